//! The little arithmetic that guessing needs. The kernel checks whatever comes of it.

use crate::term::{Op, Sort, Term, Var};
use crate::theory::{self, Polynomial};

/// `a - b`, if that is the same small number for all values of the variables.
pub fn distance(a: &Term, b: &Term) -> Option<i64> {
    if *a.sort() != Sort::Int || *b.sort() != Sort::Int {
        return None;
    }
    i32::try_from(Polynomial::difference(a, b).as_constant()?).ok().map(i64::from)
}

pub fn shifted(term: &Term, by: i64) -> Term {
    match by {
        0 => term.clone(),
        ..0 => theory::simplify(&Term::binary(Op::Sub, term, &Term::int(-by))),
        _ => theory::simplify(&Term::binary(Op::Add, term, &Term::int(by))),
    }
}

/// Whether the terms are equal by their form or by the laws of arithmetic.
pub fn is_same(a: &Term, b: &Term) -> bool {
    a == b
        || distance(a, b) == Some(0)
        || a.head() == b.head()
            && a.args().len() == b.args().len()
            && a.args().iter().zip(b.args()).all(|(a, b)| is_same(a, b))
}

/// The term for `unknown` that makes the integers `a` and `b` equal, if that needs no division.
pub fn solve(a: &Term, b: &Term, unknown: &Var) -> Option<Term> {
    if *a.sort() != Sort::Int || unknown.sort != Sort::Int {
        return None;
    }
    Polynomial::difference(a, b).solved_for(unknown).map(|term| theory::simplify(&term))
}

/// The term that a comparison of integers says is at least 0.
pub fn slack(clause: &Term) -> Option<Term> {
    let [a, b] = clause.args() else { return None };
    let (large, small, strictness) = match clause.operator().filter(|_| *a.sort() == Sort::Int)? {
        Op::Ge => (a, b, 0),
        Op::Gt => (a, b, 1),
        Op::Le => (b, a, 0),
        Op::Lt => (b, a, 1),
        _ => return None,
    };
    Some(Term::binary(Op::Sub, &Term::binary(Op::Sub, large, small), &Term::int(strictness)))
}

pub fn without_stores(array: &Term) -> &Term {
    array.operands(&Op::Store).map_or(array, |operands| without_stores(&operands[0]))
}
