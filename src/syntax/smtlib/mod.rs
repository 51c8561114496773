//! SMT-LIB's literals and operators in terms of ours.

pub mod write;

use itertools::Itertools;

use super::sexp::Sexp;
use crate::syntax::error::{Fault, Parsed, Span};
use crate::syntax::infix::{bits, number};
use crate::syntax::tree::{Expr, Form, Phrase};
use crate::term::{Bits, Int, Op, Real, Sort, Value};

/// The operators with SMT-LIB's meaning, under its names. The first fitting row is the one written.
#[rustfmt::skip]
const NAMES: [(&str, Op); 37] = [
    ("not", Op::Not), ("and", Op::And), ("or", Op::Or), ("xor", Op::Xor), ("=>", Op::Implies),
    ("=", Op::Eq), ("distinct", Op::Ne), ("ite", Op::Ite),
    ("<", Op::Lt), ("<=", Op::Le), (">", Op::Gt), (">=", Op::Ge),
    ("+", Op::Add), ("-", Op::Sub), ("-", Op::Neg), ("*", Op::Mul), ("div", Op::Div), ("/", Op::Div),
    ("mod", Op::Mod), ("abs", Op::Abs), ("to_real", Op::ToReal), ("to_int", Op::Floor),
    ("bvadd", Op::Add), ("bvsub", Op::Sub), ("bvneg", Op::Neg), ("bvmul", Op::Mul),
    ("bvnot", Op::BitNot), ("bvand", Op::BitAnd), ("bvor", Op::BitOr), ("bvxor", Op::BitXor),
    ("bvshl", Op::ShiftLeft), ("bvlshr", Op::ShiftRight), ("bvashr", Op::ShiftRightSigned),
    ("bvult", Op::UnsignedLt), ("bvule", Op::UnsignedLe), ("bvslt", Op::SignedLt), ("bvsle", Op::SignedLe),
];

/// The name of `op` on operands of this sort.
pub fn name_of(op: &Op, operand: &Sort) -> Option<&'static str> {
    let mut names = NAMES.iter().filter(|(_, own)| own == op).map(|(name, _)| *name);
    match (op, operand) {
        (_, Sort::Bits(_)) | (Op::Div, Sort::Real) => names.next_back(),
        _ => names.next(),
    }
}

pub fn is_reserved(name: &str) -> bool {
    NAMES.iter().any(|(own, _)| *own == name)
        || name.starts_with("bv")
        || matches!(
            name,
            "let" | "forall" | "exists" | "_" | "!" | "as" | "->" | "^" | "!=" | "is_int"
        )
        || literal(name, &(0..0)).is_some()
}

pub fn literal(text: &str, span: &Span) -> Option<Parsed<Form>> {
    let vector = |digits: &str, radix: u32| {
        let width = u32::try_from(digits.len()).ok()?.checked_mul(radix.ilog2())?;
        let bits = u64::from_str_radix(digits, radix).ok().filter(|_| width <= Bits::MAX_WIDTH)?;
        Some(Form::Value(Value::Bits(Bits::new(width, bits))))
    };
    let too_wide =
        || Fault::new(span, format!("expected a bit-vector of at most {} bits", Bits::MAX_WIDTH));
    let digits = text.strip_prefix(['-', '−']).unwrap_or(text);
    let is_number =
        digits.split('.').all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()));
    match (text.parse(), text.split_at_checked(2)) {
        (Ok(truth), _) => Some(Ok(Form::Value(Value::Bool(truth)))),
        (_, Some(("#b", digits))) => Some(vector(digits, 2).ok_or_else(too_wide)),
        (_, Some(("#x", digits))) => Some(vector(digits, 16).ok_or_else(too_wide)),
        _ => is_number.then(|| number(&text.replace('−', "-"), span)),
    }
}

/// `(_ bv5 8)`.
pub fn indexed_literal(whole: &Sexp<'_>) -> Parsed<Expr> {
    let value = match whole.items() {
        [_, digits, size] => {
            let (digits, width) =
                (digits.atom().and_then(|text| text.strip_prefix("bv")), width(size)?);
            digits.and_then(|digits| bits(&digits.parse::<u64>().ok()?.into(), width))
        }
        _ => None,
    };
    let value = value.ok_or_else(|| whole.expected("a bit-vector such as `(_ bv5 8)`"))?;
    Ok(Phrase::leaf(Form::Value(value), whole.span.clone()))
}

/// `((_ extract 7 4) x)`, `((_ int2bv 8) n)` and `((_ divisible 2) n)`.
pub fn indexed(indices: &[Sexp<'_>], operands: Vec<Expr>, span: &Span) -> Parsed<Expr> {
    let numeral =
        |number: Int| Phrase::leaf(Form::Numeral(number.to_string().into()), span.clone());
    let numbers: Option<Vec<u32>> =
        indices.iter().skip(1).map(|index| index.atom()?.parse().ok()).collect();
    match (indices.first().and_then(Sexp::atom), numbers.as_deref(), operands.as_slice()) {
        (Some("int2bv" | "int_to_bv"), Some([_]), _) => {
            Phrase::op(Op::ToBits(width(&indices[1])?), operands, span)
        }
        (Some("extract"), Some(&[high, low]), _) if low <= high && high < Bits::MAX_WIDTH => {
            let whole = Phrase::op(Op::Unsigned, operands, span)?;
            let shifted =
                Phrase::op(Op::Div, vec![whole, numeral(Int::ONE << low as usize)], span)?;
            Phrase::op(Op::ToBits(high - low + 1), vec![shifted], span)
        }
        (Some("divisible"), Some(&[divisor @ 1..=u32::MAX]), [n]) => {
            let rest = Phrase::op(Op::Mod, vec![n.clone(), numeral(divisor.into())], span)?;
            Phrase::op(Op::Eq, vec![rest, numeral(Int::ZERO)], span)
        }
        _ => Err(Fault::new(span, "rewind does not have this indexed operator")),
    }
}

/// A numeral as a real value, and any other term marked as real.
pub fn real(term: Expr) -> Parsed<Expr> {
    match real_value(&term) {
        Some(value) => Ok(Phrase::leaf(Form::Value(Value::real(value)), term.span.clone())),
        None if term.bare_name().is_none() => Ok(term),
        None => Phrase::branch(Form::Sorted(Sort::Real), vec![term.clone()], term.span.clone()),
    }
}

fn real_value(term: &Phrase) -> Option<Real> {
    match &term.form {
        Form::Numeral(digits) => digits.parse::<Int>().ok().map(Real::from),
        Form::Value(Value::Real(value)) => Some(Real::clone(value)),
        _ => None,
    }
}

/// The operator `name` on any number of operands, if there is such an operator.
pub fn apply(
    name: &str,
    operands: &[Expr],
    has_only_reals: bool,
    span: &Span,
) -> Option<Parsed<Expr>> {
    let op = match (name, operands) {
        ("-" | "−", [_]) => Op::Neg,
        ("−", _) => Op::Sub,
        ("!=", _) => Op::Ne,
        ("^" | "**", _) => Op::Exp,
        ("bv2nat" | "ubv_to_int", _) => Op::Unsigned,
        _ => match NAMES.iter().find(|(own, _)| *own == name) {
            Some((_, op)) => op.clone(),
            None => return derived(name, operands, span),
        },
    };
    let is_real =
        name == "/" || has_only_reals && op.priority().is_some_and(|priority| priority >= 70);
    let operands =
        operands.iter().cloned().map(|operand| if is_real { real(operand) } else { Ok(operand) });
    Some(operands.collect::<Parsed<Vec<Expr>>>().and_then(|operands| combine(&op, operands, span)))
}

fn combine(op: &Op, operands: Vec<Expr>, span: &Span) -> Parsed<Expr> {
    const MOST_DISTINCT: usize = 1000;
    let pair = |a: &Expr, b: &Expr| Phrase::op(op.clone(), vec![a.clone(), b.clone()], span);
    let all = |clauses: Parsed<Vec<Expr>>| Phrase::junction(Op::And, clauses?, span);
    if let Some(form) = constant(op, &operands) {
        return Ok(Phrase::leaf(form, span.clone()));
    }
    match (op, operands.as_slice()) {
        (Op::And | Op::Or, _) => Phrase::junction(op.clone(), operands, span),
        (Op::Eq | Op::Lt | Op::Le | Op::Gt | Op::Ge, [_, _, ..]) => {
            all(operands.iter().tuple_windows().map(|(a, b)| pair(a, b)).collect())
        }
        (Op::Ne, [_, _, ..]) if operands.len() <= MOST_DISTINCT => {
            all(operands.iter().array_combinations().map(|[a, b]| pair(a, b)).collect())
        }
        (Op::Implies, [premises @ .., last]) => {
            premises.iter().try_rfold(last.clone(), |b, a| pair(a, &b))
        }
        (
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Xor | Op::BitAnd | Op::BitOr | Op::BitXor,
            [first, rest @ ..],
        ) => rest.iter().try_fold(first.clone(), |a, b| pair(&a, b)),
        _ => Phrase::op(op.clone(), operands, span),
    }
}

/// SMT-LIB has no other way than `(- 1)` and `(/ 1.0 3.0)` to write these values.
fn constant(op: &Op, operands: &[Expr]) -> Option<Form> {
    let as_real = |value| Form::Value(Value::real(value));
    match (op, operands) {
        (Op::Neg, [a]) => match &a.form {
            Form::Numeral(digits) => {
                Some(Form::Numeral((-digits.parse::<Int>().ok()?).to_string().into()))
            }
            _ => Some(as_real(-real_value(a)?)),
        },
        (Op::Div, [a, b]) if matches!(a.form, Form::Value(_)) => {
            Some(as_real(real_value(a)? / real_value(b).filter(|b| *b != Real::ZERO)?))
        }
        _ => None,
    }
}

/// Operators that we lack, or whose result for a zero divisor is not our 0.
fn derived(name: &str, operands: &[Expr], span: &Span) -> Option<Parsed<Expr>> {
    let op = |op: Op, args: &[&Expr]| Phrase::op(op, args.iter().copied().cloned().collect(), span);
    let [zero, one, minus_one] =
        ["0", "1", "-1"].map(|n| Phrase::leaf(Form::Numeral(n.into()), span.clone()));
    if let ("is_int", [x]) = (name, operands) {
        let whole = op(Op::Floor, &[x]).and_then(|floor| op(Op::ToReal, &[&floor]));
        return Some(whole.and_then(|whole| op(Op::Eq, &[&whole, x])));
    }
    let [a, b] = operands else {
        return None;
    };
    let unless_zero = |division: Op, otherwise: &Expr| {
        op(Op::Ite, &[&op(Op::Eq, &[b, &zero])?, otherwise, &op(division, &[a, b])?])
    };
    let inverted = |inner: Op| op(Op::BitNot, &[&op(inner, &[a, b])?]);
    Some(match name {
        "bvugt" => op(Op::UnsignedLt, &[b, a]),
        "bvuge" => op(Op::UnsignedLe, &[b, a]),
        "bvsgt" => op(Op::SignedLt, &[b, a]),
        "bvsge" => op(Op::SignedLe, &[b, a]),
        "bvnand" => inverted(Op::BitAnd),
        "bvnor" => inverted(Op::BitOr),
        "bvxnor" => inverted(Op::BitXor),
        "bvudiv" => unless_zero(Op::UnsignedDiv, &minus_one),
        "bvurem" => unless_zero(Op::UnsignedRem, a),
        "bvsrem" => unless_zero(Op::SignedRem, a),
        "bvsdiv" => op(Op::SignedLt, &[a, &zero])
            .and_then(|is_negative| op(Op::Ite, &[&is_negative, &one, &minus_one]))
            .and_then(|sign| unless_zero(Op::SignedDiv, &sign)),
        _ => return None,
    })
}

pub fn width(bits: &Sexp<'_>) -> Parsed<u32> {
    let width = bits.atom().and_then(|digits| digits.parse().ok());
    let width = width.filter(|width| (1..=Bits::MAX_WIDTH).contains(width));
    width.ok_or_else(|| bits.expected(&format!("a width from 1 to {}", Bits::MAX_WIDTH)))
}
