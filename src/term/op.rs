//! The built-in operators and their sorts. `theory` says what they mean.

use super::{Bits, Sort, Symbol};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Op {
    Not,
    /// Two or more operands, none of them a conjunction.
    And,
    /// Two or more operands, none of them a disjunction.
    Or,
    Xor,
    Implies,
    /// On a user sort this compares constructor terms, and is evaluated like a call.
    Eq,
    Ne,
    /// On a user sort this is no calculation: it is for statements about evaluation.
    Ite,
    Lt,
    Le,
    Gt,
    Ge,
    Add,
    Sub,
    Neg,
    Mul,
    /// Euclidean on integers and exact on reals; 0 for a zero divisor.
    Div,
    Mod,
    /// 0 for a negative exponent.
    Exp,
    Abs,
    ToReal,
    Floor,
    Size,
    Select,
    Store,
    /// `allocate(n, v)`: an array of `n` copies of `v`.
    Allocate,
    /// `push(a, v)`: the array `a` with one more cell.
    Push,
    Nonzero,
    Correspond,
    /// The operands are inclusive bounds and a body; see [`Term::forall`](super::Term::forall).
    Forall,
    Exists,
    BitNot,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    UnsignedDiv,
    UnsignedRem,
    SignedDiv,
    SignedRem,
    UnsignedLt,
    UnsignedLe,
    SignedLt,
    SignedLe,
    /// An integer modulo two to this width.
    ToBits(u32),
    Unsigned,
    Signed,
    /// An argument, counted from 0, of a result built by this constructor; on other results it is
    /// unspecified. No calculation: it is for statements about evaluation.
    Field(Symbol, usize),
}

impl Op {
    pub fn is_quantifier(&self) -> bool {
        matches!(self, Self::Forall | Self::Exists)
    }

    /// The sort of this operator on operands of these sorts, if it accepts them.
    pub fn result_sort(&self, operands: &[&Sort]) -> Option<Sort> {
        use Sort::{Array, Bool, Int, Real};
        let number = |sort: &Sort| matches!(sort, Int | Real);
        let bits = |sort: &Sort| matches!(sort, Sort::Bits(_));
        let same = |sort: &Sort| Some(sort.clone());
        match (self, operands) {
            (Self::And | Self::Or, [_, _, ..]) if operands.iter().all(|s| **s == Bool) => {
                Some(Bool)
            }
            (Self::Not, [Bool]) | (Self::Xor | Self::Implies, [Bool, Bool]) => Some(Bool),
            (Self::Eq | Self::Ne, [a, b]) if a == b => Some(Bool),
            (Self::Ite, [Bool, a, b]) if a == b => same(a),
            (Self::Lt | Self::Le | Self::Gt | Self::Ge, [a, b]) if a == b && number(a) => {
                Some(Bool)
            }
            (Self::Add | Self::Sub | Self::Mul, [a, b]) if a == b && (number(a) || bits(a)) => {
                same(a)
            }
            (Self::Neg, [a]) if number(a) || bits(a) => same(a),
            (Self::Div, [a, b]) if a == b && number(a) => same(a),
            (Self::Abs, [a]) if number(a) => same(a),
            (Self::Mod | Self::Exp, [Int, Int]) | (Self::Floor, [Real]) => Some(Int),
            (Self::ToReal, [Int]) => Some(Real),
            (Self::Size, [Array(_)]) => Some(Int),
            (Self::Select, [Array(element), Int]) => same(element),
            (Self::Store, [a, Int, v]) | (Self::Push, [a, v]) if a.element() == Some(v) => same(a),
            (Self::Allocate, [Int, v]) if v.is_theory() => Some(Sort::array(Sort::clone(v))),
            (Self::Nonzero, [a, Int, Int]) if a.element() == Some(&Int) => Some(Bool),
            (Self::Correspond, [a @ Array(_), b, Int, Int]) if a == b => Some(Bool),
            (Self::Forall | Self::Exists, [Int, Int, Bool]) => Some(Bool),
            (Self::BitNot, [a]) if bits(a) => same(a),
            (
                Self::BitAnd
                | Self::BitOr
                | Self::BitXor
                | Self::ShiftLeft
                | Self::ShiftRight
                | Self::ShiftRightSigned
                | Self::UnsignedDiv
                | Self::UnsignedRem
                | Self::SignedDiv
                | Self::SignedRem,
                [a, b],
            ) if a == b && bits(a) => same(a),
            (Self::UnsignedLt | Self::UnsignedLe | Self::SignedLt | Self::SignedLe, [a, b])
                if a == b && bits(a) =>
            {
                Some(Bool)
            }
            (Self::ToBits(width @ 1..=Bits::MAX_WIDTH), [Int]) => Some(Sort::Bits(*width)),
            (Self::Unsigned | Self::Signed, [a]) if bits(a) => Some(Int),
            (Self::Field(constructor, index), [a]) if constructor.result() == *a => {
                constructor.params().get(*index).cloned()
            }
            _ => None,
        }
    }
}
