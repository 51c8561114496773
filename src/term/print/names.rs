//! How operators, sorts and the user's names are spelt. The readers use the same tables.

use std::borrow::Cow;

use super::Notation;
use crate::term::{Bits, Op, Sort};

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

const KEYWORDS: [&str; 8] = ["true", "false", "not", "div", "mod", "xor", "forall", "exists"];

const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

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

fn width(digits: &str) -> Option<u32> {
    let canonical = !digits.starts_with(['0', '+']);
    digits.parse().ok().filter(|width| canonical && *width <= Bits::MAX_WIDTH)
}

impl Sort {
    /// The built-in sort of this name, such as `Int`, `Bits8` or `BoolArray`.
    pub fn built_in(name: &str) -> Option<Self> {
        const DEEPEST: usize = 32;
        let stem = name.trim_end_matches("Array");
        let element = match stem {
            "Bool" => Self::Bool,
            "Int" => Self::Int,
            "Real" => Self::Real,
            "String" => Self::String,
            _ => Self::Bits(width(stem.strip_prefix("Bits")?)?),
        };
        let depth = (name.len() - stem.len()) / "Array".len();
        (depth <= DEEPEST).then(|| (0..depth).fold(element, |sort, _| Self::array(sort)))
    }
}

impl Notation {
    /// The words that open a section of a `.ctrs` file.
    pub const SECTIONS: [&str; 11] = [
        "THEORY",
        "LOGIC",
        "SOLVER",
        "SIGNATURE",
        "CHAIN",
        "RULES",
        "CONTEXT-SENSITIVE",
        "NON-STANDARD",
        "IRREGULAR",
        "QUERY",
        "EXERCISE",
    ];

    /// Whether `name` is read as one name without backquotes.
    pub fn is_plain(name: &str) -> bool {
        let is_inner = |c: char| c.is_alphabetic() || c.is_ascii_digit() || matches!(c, '_' | '\'');
        name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(is_inner)
    }

    pub fn variable(self, name: &str) -> Cow<'_, str> {
        if self == Self::Ascii || !Self::is_plain(name) {
            return self.name(name, false);
        }
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        let lowered = |c: char| match c.to_digit(10) {
            Some(_) if stem.ends_with('_') => c,
            Some(digit) => SUBSCRIPTS[digit as usize],
            None => '′',
        };
        stem.chars().chain(name[stem.len()..].chars().map(lowered)).collect::<String>().into()
    }

    pub fn symbol(self, name: &str) -> Cow<'_, str> {
        let is_section = Self::SECTIONS.iter().any(|word| word.eq_ignore_ascii_case(name));
        self.name(name, is_section || Op::called(name).is_some())
    }

    pub fn sort(self, sort: &Sort) -> Cow<'_, str> {
        sort.written(&|name| self.name(name, Sort::built_in(name).is_some()).into()).into()
    }

    /// A sort as it stands after a colon in a term.
    pub fn annotation(self, sort: &Sort) -> String {
        let text = self.sort(sort);
        if sort.as_function().is_some() { format!("({text})") } else { text.into() }
    }

    /// Whether `name` is like `a`, `f'` or `t2`, and so is taken for a variable without being declared.
    pub fn is_letter(name: &str) -> bool {
        let mut stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'').chars();
        stem.next().is_some_and(char::is_lowercase) && stem.next().is_none()
    }

    fn name(self, name: &str, built_in: bool) -> Cow<'_, str> {
        let readable = match self {
            Self::Ascii => {
                let reserved = KEYWORDS.contains(&name) || Self::SECTIONS.contains(&name);
                Self::is_plain(name) && !built_in && !reserved
            }
            Self::Unicode => {
                let splits = |c: char| c.is_whitespace() || "(),[]`".contains(c);
                !name.is_empty() && !name.contains(splits) && !name.contains(is_invisible)
            }
        };
        if readable { name.into() } else { Self::quoted(name, '`').into() }
    }

    /// `text` between two `quote` characters, with escapes for whatever a terminal would not show.
    pub fn quoted(text: &str, quote: char) -> String {
        let mut out = String::from(quote);
        for c in text.chars() {
            match c {
                _ if c == quote || c == '\\' => out.extend(['\\', c]),
                '\n' => out.push_str("\\n"),
                _ if is_invisible(c) => out.extend(c.escape_unicode()),
                _ => out.push(c),
            }
        }
        out.push(quote);
        out
    }
}

/// Control characters, and those that reorder or hide the text around them.
fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}
