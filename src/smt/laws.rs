//! True statements about the operators that neither the built-in search nor Z3 takes as primitive.
//! Every term here is closed: the callers open a quantifier before they look inside it.

use crate::term::{Bits, Int, Op, Sort, Term, Value, Var};

/// The most nodes in a power that is multiplied out.
const LARGEST_PRODUCT: usize = 128;

pub fn size(array: &Term) -> Term {
    Term::op(Op::Size, vec![array.clone()])
}

pub fn select(array: &Term, index: &Term) -> Term {
    Term::binary(Op::Select, array, index)
}

pub fn at_most(a: &Term, b: &Term) -> Term {
    Term::binary(Op::Le, a, b)
}

pub fn less(a: &Term, b: &Term) -> Term {
    Term::binary(Op::Lt, a, b)
}

pub fn between(low: &Term, term: &Term, high: &Term) -> Term {
    Term::and([at_most(low, term), at_most(term, high)])
}

pub fn plus(term: &Term, number: impl Into<Int>) -> Term {
    Term::binary(Op::Add, term, &Term::int(number))
}

pub fn ite(test: Term, then: &Term, otherwise: &Term) -> Term {
    Term::op(Op::Ite, vec![test, then.clone(), otherwise.clone()])
}

pub fn default_of(sort: &Sort) -> Option<Term> {
    Value::default_of(sort).map(Term::value)
}

pub fn power_of_two(exponent: u32) -> Int {
    Int::ONE << exponent as usize
}

fn inside(array: &Term, index: &Term) -> Term {
    Term::and([at_most(&Term::int(0), index), less(index, &size(array))])
}

fn every(low: &Term, high: &Term, body: impl FnOnce(&Term) -> Term) -> Term {
    let index = Var::internal("cell", 0, &Sort::Int);
    Term::forall(&index, low.clone(), high.clone(), &body(&Term::from(&index)))
}

/// What the quantifier `quantified` says about `index`: a consequence of a `∀`, and a sufficient
/// condition for an `∃`.
pub fn instance(quantified: &Term, index: &Term) -> Term {
    let in_range = between(&quantified.args()[0], index, &quantified.args()[1]);
    match quantified.operator() {
        Some(Op::Forall) => Term::or([in_range.negated(), quantified.body_at(index)]),
        _ => Term::and([in_range, quantified.body_at(index)]),
    }
}

/// Holds exactly if two arrays are equal.
pub fn same_cells(a: &Term, b: &Term) -> Term {
    let cells = every(&Term::int(0), &plus(&size(a), -1), |k| select(a, k).equals(&select(b, k)));
    Term::and([size(a).equals(&size(b)), cells])
}

/// Each array as its start and its last cell, if one is pushed and the other shows its end too.
pub fn last_cells(a: &Term, b: &Term) -> Option<([Term; 2], [Term; 2])> {
    let parted = |array: &Term| match array.operands(&Op::Push) {
        Some(parts) => Some([parts[0].clone(), parts[1].clone()]),
        None => {
            let array = array.as_value()?.as_array()?;
            let (last, start) = array.cells.split_last()?;
            let start = Value::array(array.element.clone(), start.to_vec());
            Some([start, last.clone()].map(Term::value))
        }
    };
    a.operands(&Op::Push).or(b.operands(&Op::Push))?;
    parted(a).zip(parted(b))
}

/// An equal term with a more basic operator at the root.
pub fn unfold(term: &Term) -> Option<Term> {
    let zero = || Term::int(0);
    Some(match (term.operator()?, term.args()) {
        (Op::Implies, [a, b]) => Term::or([a.negated(), b.clone()]),
        (Op::Xor, [a, b]) => Term::binary(Op::Ne, a, b),
        (Op::Abs, [a]) => {
            ite(less(a, &default_of(a.sort())?), &Term::op(Op::Neg, vec![a.clone()]), a)
        }
        (Op::Exp, [base, exponent]) => return power(base, exponent),
        (Op::Nonzero, [a, low, high]) => {
            every(low, high, |k| select(a, k).equals(&zero()).negated())
        }
        (Op::Correspond, [a, b, low, high]) => {
            every(low, high, |k| select(a, k).equals(&select(b, k)))
        }
        (Op::Size, [array]) => match (array.operator(), array.args()) {
            (Some(Op::Store), [a, ..]) => size(a),
            (Some(Op::Push), [a, _]) => plus(&size(a), 1),
            (Some(Op::Allocate), [n, _]) => ite(less(n, &zero()), &zero(), n),
            (Some(Op::Ite), [test, a, b]) => ite(test.clone(), &size(a), &size(b)),
            _ => Term::int(array.as_value()?.as_array()?.cells.len()),
        },
        (Op::Select, [array, at]) => match (array.operator(), array.args()) {
            (Some(Op::Store), [a, index, cell]) => {
                ite(Term::and([at.equals(index), inside(a, index)]), cell, &select(a, at))
            }
            (Some(Op::Push), [a, cell]) => ite(at.equals(&size(a)), cell, &select(a, at)),
            (Some(Op::Allocate), [n, cell]) => {
                ite(between(&zero(), at, &plus(n, -1)), cell, &default_of(term.sort())?)
            }
            (Some(Op::Ite), [test, a, b]) => ite(test.clone(), &select(a, at), &select(b, at)),
            _ => {
                let (cells, default) =
                    (&array.as_value()?.as_array()?.cells, default_of(term.sort())?);
                ite(inside(array, at), &lookup(cells, 0, at, &default), &default)
            }
        },
        _ => return None,
    })
}

/// A balanced search for cell `at` among `cells`, the first of which has the index `first`.
fn lookup(cells: &[Value], first: usize, at: &Term, default: &Term) -> Term {
    if cells.windows(2).all(|pair| pair[0] == pair[1]) {
        return cells.first().map_or_else(|| default.clone(), |cell| Term::value(cell.clone()));
    }
    let (left, right) = cells.split_at(cells.len() / 2);
    let middle = first + left.len();
    let test = less(at, &Term::int(middle));
    ite(test, &lookup(left, first, at, default), &lookup(right, middle, at, default))
}

fn power(base: &Term, exponent: &Term) -> Option<Term> {
    if let Some(exponent) = exponent.as_int() {
        if *exponent < Int::ZERO {
            return Some(Term::int(0));
        }
        let count = usize::try_from(exponent).ok();
        let count =
            count.filter(|count| count.saturating_mul(base.size() + 1) <= LARGEST_PRODUCT)?;
        return Some((0..count).fold(Term::int(1), |all, _| Term::binary(Op::Mul, &all, base)));
    }
    let [a, b] = base.operands(&Op::Mul)? else {
        return None;
    };
    let raised = |base| Term::binary(Op::Exp, base, exponent);
    Some(if a == b {
        Term::binary(Op::Exp, a, &Term::binary(Op::Add, exponent, exponent))
    } else {
        Term::binary(Op::Mul, &raised(a), &raised(b))
    })
}

/// A fact about `term`, which is not to be unfolded.
pub fn describe(term: &Term) -> Option<Term> {
    let (zero, one) = (&Term::int(0), &Term::int(1));
    Some(match (term.operator()?, term.args()) {
        (Op::Size, _) => at_most(zero, term),
        (Op::Select, [array, index]) => {
            Term::or([inside(array, index), term.equals(&default_of(term.sort())?)])
        }
        (Op::Exp, [base, exponent]) => {
            let previous = Term::binary(Op::Exp, base, &plus(exponent, -1));
            let grows = |least: i32, bound: &Term| {
                let given = [at_most(&Term::int(least), base), at_most(zero, exponent)];
                Term::and(given).implies(&less(bound, term))
            };
            Term::and([
                less(exponent, zero).implies(&term.equals(zero)),
                exponent.equals(zero).implies(&term.equals(one)),
                exponent.equals(one).implies(&term.equals(base)),
                less(zero, exponent).implies(&term.equals(&Term::binary(Op::Mul, base, &previous))),
                grows(0, &Term::int(-1)),
                grows(1, zero),
                grows(2, exponent),
            ])
        }
        _ => return None,
    })
}

/// A fact about `term` that Z3 knows without being told.
pub fn describe_primitive(term: &Term) -> Option<Term> {
    let zero = &Term::int(0);
    Some(match (term.operator()?, term.args()) {
        (Op::Div | Op::Mod, [a, b]) if *a.sort() == Sort::Int => {
            let (quotient, remainder) = (Term::binary(Op::Div, a, b), Term::binary(Op::Mod, a, b));
            let rest = Term::binary(Op::Sub, a, &Term::binary(Op::Mul, b, &quotient));
            let divided = |sign: Term, size: Term| {
                Term::and([sign, remainder.equals(&rest), at_most(zero, &rest), less(&rest, &size)])
            };
            Term::or([
                divided(less(zero, b), b.clone()),
                divided(less(b, zero), Term::op(Op::Neg, vec![b.clone()])),
                Term::and([b, &quotient, &remainder].map(|part| part.equals(zero))),
            ])
        }
        (Op::Unsigned, [bits]) => between(zero, term, &Term::int(modulus(bits)? - 1)),
        _ => return None,
    })
}

fn modulus(bits: &Term) -> Option<Int> {
    match bits.sort() {
        Sort::Bits(width) => Some(power_of_two(*width)),
        _ => None,
    }
}

/// An equal term in which the operator on bit-vectors at the root has become one on integers.
pub fn as_integers(term: &Term) -> Option<Term> {
    let first = term.args().first()?;
    let whole = modulus(first)?;
    let unsigned = |bits: &Term| Term::op(Op::Unsigned, vec![bits.clone()]);
    let signed = |bits: &Term| Term::op(Op::Signed, vec![bits.clone()]);
    let by = |op, number: &Term, divisor: Int| Term::binary(op, number, &Term::int(divisor));
    let wrapped = |number: &Term| by(Op::Mod, number, whole.clone());
    let number = |bits: &Term| match bits.as_value()? {
        Value::Bits(bits) => Some(bits.unsigned()),
        _ => None,
    };
    let scale = |shift| Some(power_of_two(number(shift)?.min(Bits::MAX_WIDTH.into()) as u32));
    let mask = |bits| number(bits).filter(|mask| mask & mask.wrapping_add(1) == 0);
    Some(match (term.operator()?, term.args()) {
        (Op::Eq, [a, b]) => unsigned(a).equals(&unsigned(b)),
        (Op::UnsignedLt, [a, b]) => less(&unsigned(a), &unsigned(b)),
        (Op::UnsignedLe, [a, b]) => at_most(&unsigned(a), &unsigned(b)),
        (Op::SignedLt, [a, b]) => less(&signed(a), &signed(b)),
        (Op::SignedLe, [a, b]) => at_most(&signed(a), &signed(b)),
        (Op::Signed, _) => plus(&wrapped(&plus(&unsigned(first), &whole / 2)), -&whole / 2),
        (Op::Unsigned, _) => match (first.operator()?, first.args()) {
            (Op::ToBits(_), [a]) => wrapped(a),
            (op @ (Op::Add | Op::Sub | Op::Mul | Op::Neg), args) => {
                wrapped(&Term::op(op.clone(), args.iter().map(unsigned).collect()))
            }
            (Op::BitNot, [a]) => Term::binary(Op::Sub, &Term::int(&whole - 1), &unsigned(a)),
            (Op::Ite, [test, a, b]) => ite(test.clone(), &unsigned(a), &unsigned(b)),
            (Op::UnsignedDiv, [a, b]) => Term::binary(Op::Div, &unsigned(a), &unsigned(b)),
            (Op::UnsignedRem, [a, b]) => Term::binary(Op::Mod, &unsigned(a), &unsigned(b)),
            (Op::ShiftLeft, [a, b]) => wrapped(&by(Op::Mul, &unsigned(a), scale(b)?)),
            (Op::ShiftRight, [a, b]) => by(Op::Div, &unsigned(a), scale(b)?),
            (Op::ShiftRightSigned, [a, b]) => wrapped(&by(Op::Div, &signed(a), scale(b)?)),
            (Op::BitAnd, [a, b]) => {
                let (mask, other) =
                    mask(b).map(|mask| (mask, a)).or(mask(a).map(|mask| (mask, b)))?;
                by(Op::Mod, &unsigned(other), Int::from(mask) + 1)
            }
            _ => return None,
        },
        _ => return None,
    })
}

/// The first atom or negated atom of a formula in normal form.
pub fn first_test(formula: &Term) -> &Term {
    match formula.operator() {
        Some(Op::And | Op::Or) => first_test(&formula.args()[0]),
        _ => formula,
    }
}
