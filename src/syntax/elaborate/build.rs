//! Making terms once all sorts are known.

use itertools::Itertools;

use super::infer::{Meaning, Typed};
use super::sorts::Sorts;
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::infix::bits;
use crate::system::{Equation, Generics, System};
use crate::term::{Int, Notation, Op, Real, Sort, SortMap, Specialiser, Symbol, Term, Value, Var};

pub struct Builder<'a> {
    pub sorts: &'a mut Sorts,
    pub signature: &'a System,
    pub generics: Option<&'a Generics>,
}

impl<'a> Builder<'a> {
    pub fn over(system: &'a System, sorts: &'a mut Sorts) -> Self {
        Self { sorts, signature: system, generics: system.generics().map(AsRef::as_ref) }
    }

    pub fn equation(&mut self, [left, right, constraint]: &[Typed; 3]) -> Parsed<Equation> {
        Ok(Equation::new(self.term(left)?, self.term(right)?, self.term(constraint)?))
    }

    pub fn term(&mut self, typed: &Typed) -> Parsed<Term> {
        let sort = self.sorts.resolve(typed.slot);
        let fault = |message: String| Fault::new(&typed.span, message);
        if std::iter::successors(sort.element(), |sort| sort.element()).any(|s| !s.is_theory()) {
            return Err(fault("the cells of an array must have a built-in sort".into()));
        }
        let mut args = Vec::with_capacity(typed.args.len());
        self.arguments(typed, &mut args)?;
        match &typed.meaning {
            Meaning::Variable(name) => Ok(Term::var(Var::new(name, sort))),
            Meaning::Value(value) => Ok(Term::value(value.clone())),
            Meaning::Numeral(digits) => numeral(digits, &sort)
                .map(Term::value)
                .ok_or_else(|| fault(format!("this number does not fit sort {sort}"))),
            Meaning::Array => Ok(array(&sort, args)),
            Meaning::Symbol(name) => {
                let symbol = self.symbol(name, typed, |general, map| {
                    let params = args.iter().map(|arg| arg.sort().clone()).collect_vec();
                    general.curried_sort().match_into(&Sort::function(&params, &sort), map);
                })?;
                Term::try_call(&symbol, args)
                    .ok_or_else(|| fault(format!("`{name}` does not accept these arguments")))
            }
            Meaning::Apply => (args[1..].iter())
                .try_fold(args[0].clone(), |function, arg| function.try_apply(arg))
                .ok_or_else(|| fault("this function does not accept these arguments".into())),
            Meaning::Table => {
                table(&sort, args).ok_or_else(|| fault("this table is too large".into()))
            }
            Meaning::Element(index) => Ok(Term::element(&sort, *index)),
            Meaning::Field(name, index) => {
                let constructor = self.symbol(name, typed, |general, map| {
                    general.result().match_into(args[0].sort(), map);
                })?;
                operation(Op::Field(constructor, *index), args, typed)
            }
            Meaning::Quantifier(op, name) => {
                let quantified = if *op == Op::Forall { Term::forall } else { Term::exists };
                Ok(quantified(
                    &Var::new(name, Sort::Int),
                    args[0].clone(),
                    args[1].clone(),
                    &args[2],
                ))
            }
            Meaning::Op(op) => {
                fraction(typed, &args).map_or_else(|| operation(op.clone(), args, typed), Ok)
            }
        }
    }

    /// Nested conjunctions are flattened here in one pass; level by level it would be quadratic.
    fn arguments(&mut self, typed: &Typed, built: &mut Vec<Term>) -> Parsed<()> {
        for arg in &typed.args {
            match (&typed.meaning, &arg.meaning) {
                (Meaning::Op(outer @ (Op::And | Op::Or)), Meaning::Op(inner)) if outer == inner => {
                    self.arguments(arg, built)?;
                }
                _ => built.push(self.term(arg)?),
            }
        }
        Ok(())
    }

    /// `settle` finds the sorts for the variables of a polymorphic symbol.
    fn symbol(
        &self,
        name: &str,
        typed: &Typed,
        settle: impl FnOnce(&Symbol, &mut SortMap),
    ) -> Parsed<Symbol> {
        let Some((_, general)) = self.generics.and_then(|generics| generics.get(name)) else {
            let unknown = || Fault::new(&typed.span, format!("unknown symbol `{name}`"));
            return self.signature.symbol(name).cloned().ok_or_else(unknown);
        };
        let mut map = SortMap::new();
        if !general.sort_args().is_empty() {
            settle(general, &mut map);
        }
        Ok(Specialiser::new(map).symbol(general))
    }
}

fn table(sort: &Sort, mut items: Vec<Term>) -> Option<Term> {
    let otherwise = Term::constant_table(sort.as_function()?.0, items.pop()?);
    items
        .rchunks(2)
        .try_fold(otherwise, |rest, entry| rest.with_entry(entry[0].clone(), entry[1].clone()))
}

fn operation(op: Op, args: Vec<Term>, typed: &Typed) -> Parsed<Term> {
    Term::try_op(op.clone(), args.clone()).ok_or_else(|| {
        let name =
            op.sign(Notation::Ascii).map(Into::into).or(op.call_name()).unwrap_or("-".into());
        let sorts = args.iter().map(Term::sort).join(" and ");
        let fault = Fault::new(&typed.span, format!("`{name}` does not accept {sorts}"));
        match args.last().map(Term::sort) {
            Some(Sort::Bits(_)) => {
                fault.help("bit-vectors have `bvult`, `bvslt`, `bvudiv` and so on")
            }
            _ => fault,
        }
    })
}

fn numeral(digits: &str, sort: &Sort) -> Option<Value> {
    let number: Int = digits.parse().ok()?;
    match sort {
        Sort::Real => Some(Value::real(number.into())),
        Sort::Bits(width) => bits(&number, *width),
        _ => Some(Value::Int(number)),
    }
}

/// A real literal over a whole number, as in `1.0/3`, is one value.
fn fraction(typed: &Typed, args: &[Term]) -> Option<Term> {
    let (Meaning::Op(Op::Div), [_, Typed { meaning: Meaning::Numeral(_), .. }]) =
        (&typed.meaning, typed.args.as_slice())
    else {
        return None;
    };
    match (args[0].as_value()?, args[1].as_value()?) {
        (Value::Real(a), Value::Real(b)) if **b != Real::ZERO => {
            Some(Term::value(Value::real(&**a / &**b)))
        }
        _ => None,
    }
}

/// The leading values make a literal, and the other cells are pushed onto it.
fn array(sort: &Sort, cells: Vec<Term>) -> Term {
    let values: Vec<Value> = cells.iter().map_while(Term::as_value).cloned().collect();
    let pushed = &cells[values.len()..];
    let literal = Term::value(Value::array(sort.element().unwrap_or(sort).clone(), values));
    pushed.iter().fold(literal, |array, cell| Term::binary(Op::Push, &array, cell))
}
