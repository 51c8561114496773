//! The problems in `problems/`, built into the binary.

use crate::syntax::Source;

pub struct BuiltIn {
    /// Without a folder or an extension.
    pub name: &'static str,
    pub text: &'static str,
}

impl BuiltIn {
    /// The comment on the first line.
    pub fn title(&self) -> &'static str {
        self.text.lines().next().unwrap_or("").trim_matches(['/', '*', ' ', '.'])
    }

    pub fn source(&self) -> Source {
        Source::new(format!("{}.ctrs", self.name), self.text)
    }
}

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../problems/", $name, ".ctrs")) }),*]
    };
}

/// Easiest first.
pub const PROBLEMS: &[BuiltIn] = built_in![
    "factorial",
    "factorial-wrong",
    "exercise-append",
    "reverse-twice",
    "sheet-induction",
    "map-fusion",
    "fold-up-down",
    "gauss",
    "base-cases",
    "fibonacci",
    "array-sum",
    "strlen",
    "strcpy",
    "sum-two-counters",
    "sum-downwards",
    "sum-nested",
];
