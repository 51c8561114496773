//! How sorts and the user's names are spelt. The readers use the same tables.

use std::borrow::Cow;

use super::{Bits, Sort};

const KEYWORDS: [&str; 8] = ["true", "false", "not", "div", "mod", "xor", "forall", "exists"];

const SUBSCRIPTS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Notation {
    /// As in `.ctrs` files. Reading the text gives the term back.
    Ascii,
    /// With `∧`, `≤` and `z₂`, and without sort annotations, for the screen.
    Unicode,
}

pub(super) fn width(digits: &str) -> Option<u32> {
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

    pub(super) fn name(self, name: &str, built_in: bool) -> Cow<'_, str> {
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
