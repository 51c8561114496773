//! Making terms once all sorts are known.

use itertools::Itertools;

use super::infer::{Meaning, Typed};
use super::sorts::Sorts;
use crate::syntax::error::{Fault, Parsed};
use crate::syntax::infix::bits;
use crate::system::{Equation, System};
use crate::term::{Int, Notation, Op, Real, Sort, Symbol, Term, Value, Var};

pub struct Builder<'a> {
    pub sorts: &'a mut Sorts,
    pub signature: &'a System,
}

impl Builder<'_> {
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
            Meaning::Symbol(name) => Term::try_app(self.symbol(name, typed)?, args)
                .ok_or_else(|| fault(format!("`{name}` does not accept these arguments"))),
            Meaning::Field(name, index) => {
                operation(Op::Field(self.symbol(name, typed)?.clone(), *index), args, typed)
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

    fn symbol(&self, name: &str, typed: &Typed) -> Parsed<&Symbol> {
        let unknown = || Fault::new(&typed.span, format!("unknown symbol `{name}`"));
        self.signature.symbol(name).ok_or_else(unknown)
    }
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
            Some(Sort::User(_)) if op == Op::Ite => fault.help("write two rules with guards"),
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
