//! Tidying terms for people to read.

use super::{Polynomial, apply, evaluate};
use crate::term::{Int, Op, Sort, Term, Valuation, Value};

/// An equivalent term that is no larger. What cannot be shortened stays as it was written.
pub fn simplify(term: &Term) -> Term {
    let term = term.map_args(simplify);
    let Some(op) = term.operator() else {
        return term;
    };
    let is_calculation = term.is_ground() && term.is_theory();
    if let Some(Ok(value)) = is_calculation.then(|| evaluate(&term, &Valuation::new())) {
        return Term::value(value);
    }
    let shorter = logic(op, term.args()).or_else(|| data(op, term.args()));
    let shorter = shorter.or_else(|| arithmetic(op, &term).filter(|new| new.size() < term.size()));
    shorter.unwrap_or(term)
}

fn logic(op: &Op, args: &[Term]) -> Option<Term> {
    let holds_if = |term: &Term, truth| if truth { term.clone() } else { term.negated() };
    Some(match (op, args) {
        (Op::Not, [a]) => a.negated(),
        (Op::And | Op::Or, _) => {
            let decisive = Term::bool(*op == Op::Or);
            let parts: rustc_hash::FxHashSet<&Term> = args.iter().collect();
            if parts.contains(&decisive) || args.iter().any(|a| parts.contains(&a.negated())) {
                decisive
            } else if *op == Op::And {
                Term::and(args.iter().cloned())
            } else {
                Term::or(args.iter().cloned())
            }
        }
        (Op::Implies, [a, b]) => match (a.as_bool(), b.as_bool()) {
            (Some(false), _) | (_, Some(true)) => Term::bool(true),
            (Some(true), _) => b.clone(),
            (_, Some(false)) => a.negated(),
            _ => (a == b).then(|| Term::bool(true))?,
        },
        (Op::Eq | Op::Le | Op::Ge, [a, b]) if a == b => Term::bool(true),
        (Op::Ne | Op::Xor | Op::Lt | Op::Gt, [a, b]) if a == b => Term::bool(false),
        (Op::Eq | Op::Ne | Op::Xor, [a, b]) => {
            let (truth, other) = a.as_bool().map(|t| (t, b)).or(b.as_bool().map(|t| (t, a)))?;
            holds_if(other, truth == (*op == Op::Eq))
        }
        (Op::Ite, [_, a, b]) if a == b => a.clone(),
        (Op::Ite, [test, a, b]) => match test.as_bool() {
            Some(truth) => if truth { a } else { b }.clone(),
            None => holds_if(test, b.as_bool().and(a.as_bool())?),
        },
        (Op::Forall | Op::Exists, [low, high, body]) => {
            let unit = *op == Op::Forall;
            (body.as_bool() == Some(unit) || is_empty(low, high)).then(|| Term::bool(unit))?
        }
        (Op::Nonzero | Op::Correspond, [.., low, high]) if is_empty(low, high) => Term::bool(true),
        _ => return None,
    })
}

fn gap(a: &Term, b: &Term) -> Option<Int> {
    Polynomial::difference(a, b).as_constant()
}

fn is_empty(low: &Term, high: &Term) -> bool {
    gap(low, high).is_some_and(|gap| gap > Int::ZERO)
}

fn data(op: &Op, args: &[Term]) -> Option<Term> {
    let inner = args.first()?;
    if let Op::Field(constructor, index) = op {
        return (inner.symbol() == Some(constructor)).then(|| inner.args()[*index].clone());
    }
    if let (Op::Store, [array, index, cell]) = (op, args)
        && matches!(cell.operands(&Op::Select), Some([a, i]) if a == array && i == index)
    {
        return Some(array.clone());
    }
    let [array, index, _] = inner.operands(&Op::Store)? else {
        return None;
    };
    let sees_through = match op {
        Op::Size => true,
        Op::Select => !gap(index, &args[1])?.is_zero(),
        Op::Store => gap(index, &args[1])?.is_zero(),
        _ => false,
    };
    let operands = || std::iter::once(array).chain(&args[1..]).cloned().collect();
    sees_through.then(|| simplify(&Term::op(op.clone(), operands())))
}

fn arithmetic(op: &Op, term: &Term) -> Option<Term> {
    let args = term.args();
    if *args.first()?.sort() != Sort::Int {
        return None;
    }
    let by_one = args.last()?.as_int().is_some_and(Int::is_one);
    match op {
        Op::Add | Op::Sub | Op::Neg | Op::Mul => Some(Polynomial::of(term).to_term()),
        Op::Div | Op::Exp if by_one => Some(args[0].clone()),
        Op::Mod if by_one => Some(Term::int(0)),
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
            let difference = Polynomial::difference(&args[0], &args[1]);
            if let Some(gap) = difference.as_constant() {
                return apply(op, &[Value::Int(gap), Value::int(0)]).ok().map(Term::value);
            }
            let (left, right) = difference.sides();
            Some(Term::op(op.clone(), vec![left.to_term(), right.to_term()]))
        }
        _ => None,
    }
}
