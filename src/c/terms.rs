//! Terms with constants folded as they are built, and C's operators in terms of ours.

use crate::term::{Int, Op, Real, Sort, Symbol, Term, Value};
use crate::theory::{self, Polynomial};

pub fn count(term: &Term) -> Option<usize> {
    usize::try_from(term.as_int()?).ok()
}

/// `k`, if `term` is two to the `k`.
pub fn exponent(term: &Term) -> Option<u32> {
    let zeros = term.as_int()?.trailing_zeros()?;
    u32::try_from(zeros).ok().filter(|_| term.as_int() == Some(&(Int::ONE << zeros)))
}

pub fn zero(sort: &Sort) -> Term {
    Term::value(Value::default_of(sort).expect("C values have theory sorts"))
}

/// An operator on operands, or a simpler term that equals it.
pub fn apply(op: Op, args: Vec<Term>) -> Term {
    let values: Option<Vec<Value>> = args.iter().map(|arg| arg.as_value().cloned()).collect();
    // Spelling out a large array would only make the rules longer.
    let values = values.filter(|_| !matches!(op, Op::Allocate | Op::Push));
    match values.and_then(|values| theory::apply(&op, &values).ok()) {
        Some(value) => Term::value(value),
        None => shortened(&op, &args).unwrap_or_else(|| Term::op(op, args)),
    }
}

fn shortened(op: &Op, args: &[Term]) -> Option<Term> {
    let is = |term: &Term, number: i32| term.as_int().is_some_and(|n| *n == Int::from(number));
    Some(match (op, args) {
        (Op::And, _) => and(args.iter().cloned()),
        (Op::Or, _) => or(args.iter().cloned()),
        (Op::Not, [a]) => not(a),
        (Op::Ite, [_, a, b]) if a == b => a.clone(),
        (Op::Ite, [test, a, b]) if *a.sort() == Sort::Bool => {
            or([and([test.clone(), a.clone()]), and([not(test), b.clone()])])
        }
        (Op::Ite, [test, a, b]) => if test.as_bool()? { a } else { b }.clone(),
        (Op::Add, [a, b]) if is(a, 0) => b.clone(),
        (Op::Add, [a, b]) => shifted(a, b.as_int()?.clone()),
        (Op::Sub, [a, b]) => shifted(a, -b.as_int()?.clone()),
        (Op::Mul, [a, b]) if is(a, 0) || is(b, 1) => a.clone(),
        (Op::Mul, [a, b]) if is(b, 0) || is(a, 1) => b.clone(),
        (Op::Mul, [a, b])
            if a == b
                && let Some(square) = radicand(a) =>
        {
            ite(&is_natural(square), square, &Term::binary(Op::Mul, a, b))
        }
        (Op::Div, [a, b]) if is(b, 1) => a.clone(),
        (Op::Eq | Op::Ne, [a, b]) if a == b => Term::bool(*op == Op::Eq),
        (Op::Eq | Op::Ne, [a, b]) if is(b, 0) && dividend_and_divisor(a).is_some() => {
            apply(op.clone(), vec![a.args()[1].clone(), b.clone()])
        }
        (Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge, [a, b]) => {
            let [test, yes, no] = a.operands(&Op::Ite)? else { return None };
            let is_choice = yes.is_ground() || no.is_ground();
            (b.is_ground() && is_choice).then_some(())?;
            ite(test, &binary(op.clone(), yes, b), &binary(op.clone(), no, b))
        }
        (Op::Store, [array, _, cell]) => {
            (array.operands(&Op::Allocate)?[1] == *cell).then(|| array.clone())?
        }
        (Op::Size, [a]) => size(a.operands(&Op::Store)?.first()?),
        (Op::Select, [a, index]) => {
            let [array, written, _] = a.operands(&Op::Store)? else { return None };
            (index.as_int()? != written.as_int()?).then(|| select(array, index))?
        }
        _ => return None,
    })
}

fn radicand(term: &Term) -> Option<&Term> {
    let root = term.operands(&Op::Abs).map_or(term, |operands| &operands[0]);
    (*root.symbol()? == super::floating::symbol("sqrt")?).then(|| &root.args()[0])
}

/// A call of a function without rules, or its value where `<math.h>` has an exact one.
pub fn call(symbol: &Symbol, args: Vec<Term>) -> Term {
    let is_math = super::floating::symbol(symbol.name()).as_ref() == Some(symbol);
    let real = |number: Real| Term::value(Value::real(number));
    let exact = match (symbol.name(), args.first().filter(|_| is_math)) {
        ("sqrt", Some(x)) if let Some([a, b]) = x.operands(&Op::Mul) => {
            (a == b).then(|| unary(Op::Abs, a))
        }
        (name, Some(x)) if let (Some(Value::Real(x)), 1) = (x.as_value(), args.len()) => {
            let is_exact = |y: &Real| match name {
                "sqrt" => y * y == **x,
                "log" | "log2" | "log10" | "acos" | "acosh" => x.is_one(),
                _ => x.is_zero(),
            };
            super::floating::value(name, &[x]).filter(is_exact).map(real)
        }
        _ => None,
    };
    exact.unwrap_or_else(|| Term::app(symbol, args))
}

fn shifted(term: &Term, by: Int) -> Term {
    let (base, by) = match (term.operator(), term.args().last().and_then(Term::as_int)) {
        (Some(Op::Add), Some(earlier)) => (&term.args()[0], by + earlier),
        (Some(Op::Sub), Some(earlier)) => (&term.args()[0], by - earlier),
        _ => (term, by),
    };
    match by.cmp(&Int::ZERO) {
        std::cmp::Ordering::Less => Term::binary(Op::Sub, base, &Term::int(-by)),
        std::cmp::Ordering::Equal => base.clone(),
        std::cmp::Ordering::Greater => Term::binary(Op::Add, base, &Term::int(by)),
    }
}

pub fn and(clauses: impl IntoIterator<Item = Term>) -> Term {
    let all = Term::and(clauses);
    let clauses = all.conjuncts();
    let is_false = |clause: &Term| clause.as_bool() == Some(false);
    if clauses.iter().any(is_false) { Term::bool(false) } else { all }
}

pub fn or(cases: impl IntoIterator<Item = Term>) -> Term {
    let any = Term::or(cases);
    let cases = any.operands(&Op::Or).unwrap_or_default();
    if cases.iter().any(|case| case.as_bool() == Some(true)) { Term::bool(true) } else { any }
}

pub fn not(term: &Term) -> Term {
    match term.operator() {
        Some(Op::And) => Term::or(term.args().iter().map(not)),
        Some(Op::Or) => Term::and(term.args().iter().map(not)),
        _ => term.negated(),
    }
}

pub fn unary(op: Op, a: &Term) -> Term {
    apply(op, vec![a.clone()])
}

pub fn binary(op: Op, a: &Term, b: &Term) -> Term {
    apply(op, vec![a.clone(), b.clone()])
}

pub fn ite(test: &Term, yes: &Term, no: &Term) -> Term {
    apply(Op::Ite, vec![test.clone(), yes.clone(), no.clone()])
}

pub fn add(a: &Term, b: &Term) -> Term {
    binary(Op::Add, a, b)
}

pub fn subtract(a: &Term, b: &Term) -> Term {
    binary(Op::Sub, a, b)
}

pub fn multiply(a: &Term, b: &Term) -> Term {
    binary(Op::Mul, a, b)
}

/// Euclidean division.
pub fn divide(a: &Term, b: &Term) -> Term {
    binary(Op::Div, a, b)
}

pub fn modulo(a: &Term, b: &Term) -> Term {
    binary(Op::Mod, a, b)
}

pub fn equal(a: &Term, b: &Term) -> Term {
    binary(Op::Eq, a, b)
}

pub fn at_most(a: &Term, b: &Term) -> Term {
    binary(Op::Le, a, b)
}

pub fn is_zero(term: &Term) -> Term {
    equal(term, &zero(term.sort()))
}

pub fn is_nonzero(term: &Term) -> Term {
    binary(Op::Ne, term, &zero(term.sort()))
}

pub fn is_natural(term: &Term) -> Term {
    binary(Op::Ge, term, &zero(term.sort()))
}

pub fn is_index(index: &Term, length: &Term) -> Term {
    and([is_natural(index), binary(Op::Lt, index, length)])
}

/// For an inequality of integers, a polynomial that is at least 0 exactly when it holds.
pub fn slack(term: &Term) -> Option<Polynomial> {
    let [a, b] = term.args() else { return None };
    let (larger, smaller, strictness) = match term.operator().filter(|_| *a.sort() == Sort::Int)? {
        Op::Ge => (a, b, 0),
        Op::Gt => (a, b, 1),
        Op::Le => (b, a, 0),
        Op::Lt => (b, a, 1),
        _ => return None,
    };
    Some(Polynomial::difference(larger, smaller) - Polynomial::constant(strictness))
}

pub fn size(array: &Term) -> Term {
    unary(Op::Size, array)
}

pub fn select(array: &Term, index: &Term) -> Term {
    binary(Op::Select, array, index)
}

pub fn store(array: &Term, index: &Term, value: &Term) -> Term {
    apply(Op::Store, vec![array.clone(), index.clone(), value.clone()])
}

/// 1 if `test` holds, otherwise 0.
pub fn indicator(test: &Term) -> Term {
    ite(test, &Term::int(1), &Term::int(0))
}

/// Extends `on_natural` to negative numbers by symmetry, which makes rounding go towards zero.
pub fn symmetric(a: &Term, on_natural: impl Fn(&Term) -> Term) -> Term {
    ite(&is_natural(a), &on_natural(a), &unary(Op::Neg, &on_natural(&unary(Op::Neg, a))))
}

/// The operands of C's `%`, if `term` is one. It is zero exactly when the Euclidean one is.
fn dividend_and_divisor(term: &Term) -> Option<(&Term, &Term)> {
    let [a, b] = term.operands(&Op::Ite)?[1].operands(&Op::Mod)? else { return None };
    (*term == symmetric(a, |a| modulo(a, b))).then_some((a, b))
}

/// `value & mask` in two's complement of any width.
pub fn masked(value: &Term, mask: &Int) -> Term {
    if *mask < Int::ZERO {
        return subtract(value, &masked(value, &!mask));
    }
    let (mut sum, mut rest) = (Term::int(0), mask.clone());
    while let Some(low) = rest.trailing_zeros() {
        let length = ((&rest >> low) + Int::ONE).trailing_zeros().unwrap_or(0);
        let (unit, span) = (Term::int(Int::ONE << low), Term::int(Int::ONE << length));
        sum = add(&sum, &multiply(&modulo(&divide(value, &unit), &span), &unit));
        rest = rest >> (low + length) << (low + length);
    }
    sum
}
