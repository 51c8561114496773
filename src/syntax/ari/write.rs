//! Writing a system as ARI.

use std::collections::BTreeSet;

use dashu_base::{Abs, UnsignedAbs};
use itertools::Itertools;

use super::operators::{is_reserved, name_of};
use crate::syntax::ctrs::without_clashes;
use crate::system::{Rule, Runs, System};
use crate::term::{FreshNames, Head, Int, Notation, Op, Real, Sort, Symbol, Term, Value, Var};

/// What ARI has no way to say.
#[derive(Debug, thiserror::Error)]
#[error("the ARI format cannot express {0}")]
pub struct Inexpressible(String);

type Written = Result<String, Inexpressible>;

/// The signature and the rules. ARI has no place for goals or for the names of rules.
pub fn write_ari(system: &System, runs: &Runs) -> Written {
    let in_signature =
        system.symbols().flat_map(|symbol| symbol.params().iter().chain([symbol.result()]));
    let parts = system.rules().iter().flat_map(|rule| [&rule.left, &rule.right, &rule.guard]);
    let sorts: BTreeSet<&Sort> =
        in_signature.chain(parts.flat_map(Term::subterms).map(Term::sort)).collect();
    let mut lines =
        vec!["(format LCTRS :smtlib 2.6)".into(), format!("(theory {})", theory(&sorts)?)];
    for user in sorts.iter().filter(|sort| !sort.is_theory()) {
        lines.push(format!("(sort {})", sort(user)?));
    }
    for symbol in system.symbols() {
        lines.push(declaration(symbol)?);
    }
    if let Some(start) = &runs.entrypoint {
        lines.push(format!("(entrypoint {})", name(start.name())?));
    }
    for (index, written) in system.rules().iter().enumerate() {
        let text = rule(written, system)
            .map_err(|what| Inexpressible(format!("{}, in {written}", what.0)))?;
        let cost = if runs.relative.contains(&index) { " :cost 0" } else { "" };
        lines.push(format!("(rule {text}{cost})"));
    }
    Ok(lines.join("\n") + "\n")
}

fn theory(sorts: &BTreeSet<&Sort>) -> Result<&'static str, Inexpressible> {
    let has_bits = sorts.iter().any(|sort| matches!(sort, Sort::Bits(_)));
    match (sorts.contains(&Sort::Int), sorts.contains(&Sort::Real), has_bits) {
        (_, false, false) => Ok("Ints"),
        (false, true, false) => Ok("Reals"),
        (true, true, false) => Ok("Reals_Ints"),
        (false, false, true) => Ok("FixedSizeBitVectors"),
        _ => Err(Inexpressible("bit-vectors together with other numbers".into())),
    }
}

fn name(text: &str) -> Written {
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    if text.contains(|c: char| c == '|' || c == '\\' || c.is_control()) {
        return Err(Inexpressible(format!("the name {}", Notation::quoted(text, '`'))));
    }
    let is_bare = text.starts_with(|c: char| !c.is_ascii_digit()) && text.chars().all(is_simple);
    Ok(if is_bare && !is_reserved(text) { text.into() } else { format!("|{text}|") })
}

fn sort(sort: &Sort) -> Written {
    match sort {
        Sort::Bool | Sort::Int | Sort::Real => Ok(sort.to_string()),
        Sort::Bits(width) => Ok(format!("(_ BitVec {width})")),
        Sort::User(text) if Sort::built_in(text).is_some() => Ok(format!("|{text}|")),
        Sort::User(text) => name(text),
        Sort::String => Err(Inexpressible("strings".into())),
        Sort::Array(_) => Err(Inexpressible("arrays with a size".into())),
    }
}

fn declaration(symbol: &Symbol) -> Written {
    let sorts: Vec<String> =
        symbol.params().iter().chain([symbol.result()]).map(sort).try_collect()?;
    let sorts = if sorts.len() == 1 { sorts.concat() } else { format!("(-> {})", sorts.join(" ")) };
    Ok(format!("(fun {} {sorts})", name(symbol.name())?))
}

fn rule(rule: &Rule, system: &System) -> Written {
    let rule = without_clashes(&rule.to_equation(), system);
    let vars = rule.vars();
    let mut writer = Writer { system, names: FreshNames::avoiding(&vars) };
    let mut text = format!("{} {}", writer.term(&rule.left)?, writer.term(&rule.right)?);
    if rule.constraint.as_bool() != Some(true) {
        text += &format!(" :guard {}", writer.term(&rule.constraint)?);
    }
    let calls =
        rule.left.subterms().chain(rule.right.subterms()).filter(|term| term.symbol().is_some());
    let evident: BTreeSet<&Var> = calls.flat_map(Term::args).filter_map(Term::as_var).collect();
    if evident.len() < vars.len() {
        let pair = |var: &Var| Ok(format!("({} {})", name(&var.name)?, sort(&var.sort)?));
        text +=
            &format!(" :var ({})", vars.iter().map(pair).collect::<Result<Vec<_>, _>>()?.join(" "));
    }
    Ok(text)
}

struct Writer<'a> {
    system: &'a System,
    names: FreshNames,
}

impl Writer<'_> {
    fn term(&mut self, term: &Term) -> Written {
        sort(term.sort())?;
        let head = match term.head() {
            Head::Value(value) => return Ok(literal(value)),
            Head::Var(var) => name(&var.name)?,
            Head::Symbol(symbol) => name(symbol.name())?,
            Head::Op(op) if op.is_quantifier() => return self.quantifier(op, term),
            Head::Op(op) => match name_of(op, term.args()[0].sort()) {
                Some(name) => name.into(),
                None => {
                    term.args().iter().try_for_each(|arg| sort(arg.sort()).map(drop))?;
                    return Err(Inexpressible(format!("`{}`", op.call_name().unwrap_or_default())));
                }
            },
            Head::Bound(_) => {
                return Err(Inexpressible("a variable outside its quantifier".into()));
            }
        };
        let args: Vec<String> = term.args().iter().map(|arg| self.term(arg)).try_collect()?;
        Ok(if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) })
    }

    fn quantifier(&mut self, op: &Op, term: &Term) -> Written {
        let k = self.system.fresh_var(&mut self.names, &Var::new("k", Sort::Int));
        let (low, high) = (self.term(&term.args()[0])?, self.term(&term.args()[1])?);
        let body = self.term(&term.body_at(&Term::from(&k)))?;
        let (word, link) = if *op == Op::Forall { ("forall", "=>") } else { ("exists", "and") };
        let k = name(&k.name)?;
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
