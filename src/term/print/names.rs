//! How operators are spelt, and symbols that could be taken for one. The readers use the same tables.

use std::borrow::Cow;

use crate::term::notation::width;
use crate::term::{Notation, Op};

/// Each infix operator with its ASCII sign, its Unicode sign and its priority.
const INFIX: [(Op, &str, &str, u32); 16] = [
    (Op::Implies, "=>", "⇒", 40),
    (Op::Or, "\\/", "∨", 45),
    (Op::Xor, "xor", "xor", 47),
    (Op::And, "/\\", "∧", 50),
    (Op::Eq, "=", "=", 60),
    (Op::Ne, "#", "≠", 60),
    (Op::Lt, "<", "<", 70),
    (Op::Le, "<=", "≤", 70),
    (Op::Gt, ">", ">", 70),
    (Op::Ge, ">=", "≥", 70),
    (Op::Add, "+", "+", 100),
    (Op::Sub, "-", "-", 100),
    (Op::Mul, "*", "*", 150),
    (Op::Div, "div", "div", 150),
    (Op::Mod, "mod", "mod", 150),
    (Op::Exp, "^", "^", 180),
];

const CALLS: [(Op, &str); 30] = [
    (Op::Not, "not"),
    (Op::Ite, "ite"),
    (Op::Exp, "exp"),
    (Op::Abs, "abs"),
    (Op::ToReal, "real"),
    (Op::Floor, "floor"),
    (Op::Size, "size"),
    (Op::Select, "select"),
    (Op::Store, "store"),
    (Op::Allocate, "allocate"),
    (Op::Push, "push"),
    (Op::Nonzero, "nonzero"),
    (Op::Correspond, "correspond"),
    (Op::BitNot, "bvnot"),
    (Op::BitAnd, "bvand"),
    (Op::BitOr, "bvor"),
    (Op::BitXor, "bvxor"),
    (Op::ShiftLeft, "bvshl"),
    (Op::ShiftRight, "bvlshr"),
    (Op::ShiftRightSigned, "bvashr"),
    (Op::UnsignedDiv, "bvudiv"),
    (Op::UnsignedRem, "bvurem"),
    (Op::SignedDiv, "bvsdiv"),
    (Op::SignedRem, "bvsrem"),
    (Op::UnsignedLt, "bvult"),
    (Op::UnsignedLe, "bvule"),
    (Op::SignedLt, "bvslt"),
    (Op::SignedLe, "bvsle"),
    (Op::Unsigned, "unsigned"),
    (Op::Signed, "signed"),
];

impl Op {
    /// The priority of an infix operator; a higher one binds tighter.
    pub fn priority(&self) -> Option<u32> {
        INFIX.iter().find(|row| row.0 == *self).map(|row| row.3)
    }

    pub fn sign(&self, notation: Notation) -> Option<&'static str> {
        INFIX.iter().find(|row| row.0 == *self).map(|row| notation.pick(row.1, row.2))
    }

    /// The infix operator with this ASCII sign.
    pub fn with_sign(sign: &str) -> Option<Self> {
        INFIX.iter().find(|row| row.1 == sign).map(|row| row.0.clone())
    }

    /// The name of an operator that can be written like a call.
    pub fn call_name(&self) -> Option<Cow<'static, str>> {
        match self {
            Self::ToBits(width) => Some(format!("bits{width}").into()),
            _ => CALLS.iter().find(|row| row.0 == *self).map(|row| row.1.into()),
        }
    }

    pub fn called(name: &str) -> Option<Self> {
        let listed = CALLS.iter().find(|row| row.1 == name).map(|row| row.0.clone());
        listed.or_else(|| width(name.strip_prefix("bits")?).map(Self::ToBits))
    }

    pub fn call_names() -> impl Iterator<Item = &'static str> {
        CALLS.iter().map(|row| row.1)
    }
}

impl Notation {
    pub fn symbol(self, name: &str) -> Cow<'_, str> {
        let is_section = Self::SECTIONS.iter().any(|word| word.eq_ignore_ascii_case(name));
        self.name(name, is_section || Op::called(name).is_some())
    }
}
