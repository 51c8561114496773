//! Names, sorts and terms in the syntax of SMT-LIB.

use dashu_base::{Abs, UnsignedAbs};
use itertools::Itertools;

use super::{is_reserved, name_of};
use crate::system::System;
use crate::term::{FreshNames, Head, Int, Notation, Op, Real, Sort, Symbol, Term, Value, Var};

/// What a format has no way to say.
#[derive(Debug, thiserror::Error)]
#[error("this format cannot express {0}")]
pub struct Inexpressible(pub String);

pub type Written = Result<String, Inexpressible>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Ari,
    Tip,
}

/// In SMT-LIB itself, bars do not set a name apart from these.
const TIP_WORDS: [&str; 10] =
    ["match", "par", "lambda", "@", "select", "store", "Int", "Bool", "Real", "Array"];

impl Format {
    pub fn name(self, text: &str) -> Written {
        let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
        if text.contains(|c: char| c == '|' || c == '\\' || c.is_control()) {
            return Err(Inexpressible(format!("the name {}", Notation::quoted(text, '`'))));
        }
        let stem = text.trim_end_matches('\'');
        if self == Self::Tip && (is_reserved(stem) || TIP_WORDS.contains(&stem)) {
            return Ok(format!("|{text}'|"));
        }
        let is_bare =
            text.starts_with(|c: char| !c.is_ascii_digit()) && text.chars().all(is_simple);
        Ok(if is_bare && !is_reserved(text) { text.into() } else { format!("|{text}|") })
    }

    pub fn sort(self, sort: &Sort) -> Written {
        match sort {
            Sort::Bool | Sort::Int | Sort::Real => Ok(sort.to_string()),
            Sort::Bits(width) => Ok(format!("(_ BitVec {width})")),
            Sort::User(own) if self == Self::Ari && Sort::built_in(&own.name).is_some() => {
                Ok(format!("|{sort}|"))
            }
            Sort::User(own) => {
                let head =
                    if sort.as_function().is_some() { "=>".into() } else { self.name(&own.name)? };
                Ok(applied(&head, own.args.iter().map(|arg| self.sort(arg)).try_collect()?))
            }
            Sort::String => Err(Inexpressible("strings".into())),
            Sort::Array(_) => Err(Inexpressible("arrays with a size".into())),
        }
    }

    /// `((x Int) (y Int))`.
    pub fn variables<'a>(self, vars: impl IntoIterator<Item = &'a Var>) -> Written {
        let pair = |var: &Var| Ok(format!("({} {})", self.name(&var.name)?, self.sort(&var.sort)?));
        Ok(format!("({})", vars.into_iter().map(pair).collect::<Result<Vec<_>, _>>()?.join(" ")))
    }
}

pub fn applied(head: &str, args: Vec<String>) -> String {
    if args.is_empty() { head.into() } else { format!("({head} {})", args.join(" ")) }
}

pub struct Writer<'a> {
    pub system: &'a System,
    pub format: Format,
    /// Those of the variables in scope.
    pub names: FreshNames,
}

impl Writer<'_> {
    pub fn term(&mut self, term: &Term) -> Written {
        self.format.sort(term.sort())?;
        let head = match term.head() {
            Head::Value(value) => return Ok(literal(value)),
            Head::Var(var) => self.format.name(&var.name)?,
            Head::Symbol(symbol) if symbol.as_partial().is_some() => return self.lambda(term),
            Head::Symbol(symbol) => self.symbol(symbol)?,
            Head::Op(op) if op.is_quantifier() => return self.quantifier(op, term),
            Head::Op(op) => match name_of(op, term.args()[0].sort()) {
                Some(name) => name.into(),
                None => {
                    term.args()
                        .iter()
                        .try_for_each(|arg| self.format.sort(arg.sort()).map(drop))?;
                    return Err(Inexpressible(format!("`{}`", op.call_name().unwrap_or_default())));
                }
            },
            Head::Bound(_) => {
                return Err(Inexpressible("a variable outside its quantifier".into()));
            }
        };
        let text = applied(&head, term.args().iter().map(|arg| self.term(arg)).try_collect()?);
        // SMT-LIB leaves open what our division by zero makes 0.
        match (term.operator(), term.args(), Value::default_of(term.sort())) {
            (Some(Op::Div | Op::Mod), [_, divisor], Some(zero))
                if self.format == Format::Tip
                    && divisor.as_value().is_none_or(|own| *own == zero) =>
            {
                Ok(format!("(ite (= {} {1}) {1} {text})", self.term(divisor)?, literal(&zero)))
            }
            _ => Ok(text),
        }
    }

    /// With its sort arguments, where the arguments do not show them.
    pub fn symbol(&self, symbol: &Symbol) -> Written {
        if symbol.is_application() {
            return Ok("@".into());
        }
        let name = self.format.name(symbol.stem())?;
        let general = self
            .system
            .generics()
            .and_then(|all| all.get(symbol.stem()))
            .map_or(symbol, |(_, own)| own);
        let is_shown =
            |variable: &Sort| general.params().iter().flat_map(Sort::parts).contains(variable);
        if general.sort_args().iter().all(is_shown) {
            return Ok(name);
        }
        let sorts = symbol.sort_args().iter().map(|sort| self.format.sort(sort));
        Ok(applied(&format!("_ {name}"), sorts.try_collect()?))
    }

    fn lambda(&mut self, function: &Term) -> Written {
        let from = function.sort().as_function().map_or(&Sort::Int, |(from, _)| from);
        let var = self.system.fresh_var(&mut self.names, &Var::new("x", from.clone()));
        let body =
            function.try_supply(&Term::from(&var)).expect("the variable was made for the function");
        Ok(format!("(lambda {} {})", self.format.variables([&var])?, self.term(&body)?))
    }

    fn quantifier(&mut self, op: &Op, term: &Term) -> Written {
        let k = self.system.fresh_var(&mut self.names, &Var::new("k", Sort::Int));
        let (low, high) = (self.term(&term.args()[0])?, self.term(&term.args()[1])?);
        let body = self.term(&term.body_at(&Term::from(&k)))?;
        let (word, link) = if *op == Op::Forall { ("forall", "=>") } else { ("exists", "and") };
        let k = self.format.name(&k.name)?;
        Ok(format!("({word} (({k} Int)) ({link} (<= {low} {k} {high}) {body}))"))
    }
}

fn literal(value: &Value) -> String {
    match value {
        Value::Int(number) if *number < Int::ZERO => format!("(- {})", number.unsigned_abs()),
        Value::Real(number) if **number < Real::ZERO => {
            format!("(- {})", literal(&Value::real(Real::clone(number).abs())))
        }
        Value::Real(number) if value.to_string().contains('/') => {
            format!("(/ {}.0 {}.0)", number.numerator(), number.denominator())
        }
        Value::Bits(bits) => format!("#b{:01$b}", bits.unsigned(), bits.width() as usize),
        _ => value.to_string(),
    }
}
