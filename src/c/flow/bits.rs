//! Keeping arithmetic next to a bitwise operator on bit-vectors, where the solver is at home.

use crate::c::terms;
use crate::term::{Int, Op, Sort, Term};

fn width(bits: &Term) -> Option<u32> {
    if let Sort::Bits(width) = bits.sort() { Some(*width) } else { None }
}

/// The bit-vector that the integer `term` is read from.
fn source(term: &Term) -> Option<&Term> {
    matches!(term.operator()?, Op::Signed | Op::Unsigned).then(|| &term.args()[0])
}

fn to_bits(term: &Term, bits: u32) -> Term {
    let modulus = Int::ONE << bits as usize;
    match (term.operator(), term.args()) {
        (Some(Op::Add), [a, b]) if b.as_int().is_some() => {
            offset(to_bits(a, bits), to_bits(b, bits))
        }
        (Some(Op::Sub), [a, b]) if b.as_int().is_some() => {
            offset(to_bits(a, bits), to_bits(&terms::unary(Op::Neg, b), bits))
        }
        (Some(op @ (Op::Add | Op::Sub | Op::Mul | Op::Neg)), args) => {
            terms::apply(op.clone(), args.iter().map(|arg| to_bits(arg, bits)).collect())
        }
        (Some(Op::Mod), [a, b])
            if b.as_int().is_some_and(|m| !m.is_zero() && (m % &modulus).is_zero()) =>
        {
            to_bits(a, bits)
        }
        _ => match source(term).filter(|source| width(source) == Some(bits)) {
            Some(source) => source.clone(),
            None => terms::unary(Op::ToBits(bits), term),
        },
    }
}

fn offset(bits: Term, constant: Term) -> Term {
    let (base, constant) = match bits.operands(&Op::Add) {
        Some([base, earlier]) if earlier.is_ground() => {
            (base.clone(), terms::add(earlier, &constant))
        }
        _ => (bits, constant),
    };
    if constant == terms::zero(constant.sort()) { base } else { terms::add(&base, &constant) }
}

/// `term` with the conversion at its root moved to the operands of the arithmetic below.
pub fn pushed_inwards(term: &Term) -> Option<Term> {
    let Op::ToBits(bits) = term.operator()? else { return None };
    Some(to_bits(&term.args()[0], *bits))
}

/// `dividend` modulo `modulus` as a bit-vector's value, if it has one of that width inside.
pub fn remainder(dividend: &Term, modulus: &Int) -> Option<Term> {
    let mut widths = dividend.subterms().filter_map(source).filter_map(width);
    let bits = widths.find(|bits| Int::ONE << *bits as usize == *modulus)?;
    Some(terms::unary(Op::Unsigned, &to_bits(dividend, bits)))
}

/// `unsigned(b) - half` is `signed(b + half)`, where `half` is the value of the highest bit.
pub fn as_signed(term: &Term) -> Option<Term> {
    let [value, half] = term.operands(&Op::Sub)? else { return None };
    let vector = value.operands(&Op::Unsigned)?.first()?;
    let bits = width(vector)?;
    let is_half = *half.as_int()? == Int::ONE << (bits as usize - 1);
    is_half.then(|| terms::unary(Op::Signed, &offset(vector.clone(), to_bits(half, bits))))
}
