//! C to constrained rewriting. Verdicts about C trust this translation.
//!
//! `reader` parses, `lower` makes control-flow graphs, `memory` replaces memory by variables,
//! `flow` merges the code between loop heads into transitions, and `rules` writes those as rules.
//! `machine` runs the graphs themselves, which is how inputs are tested and explained.

mod assumptions;
mod error;
mod floating;
mod flow;
pub mod formula;
mod inquiry;
mod lower;
mod machine;
mod memory;
mod plain;
mod program;
mod reader;
mod report;
mod rules;
mod streams;
mod terms;
#[cfg(test)]
mod tests;
mod translation;
mod types;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::syntax::Source;
pub use error::Error;
pub use inquiry::{Inquiry, Record};
pub use lower::Purpose;
pub use machine::{Manner, Mileage};
pub use program::Fault;
pub use reader::{Preprocessing, read_program};
pub use report::{Call, Ending, Explainer, Run, Trial};
pub use translation::Translation;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Integers {
    /// The widths of 64-bit Linux, but signed arithmetic is exact
    #[default]
    Exact,
    /// Mathematical integers, which casts do not change
    Unbounded,
    /// The widths of 64-bit Linux; signed overflow is an error
    Checked,
    /// The widths of 64-bit Linux; all arithmetic wraps
    Wrap,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Output {
    /// Nothing
    Ignore,
    /// Its bytes
    Exact,
    /// The numbers in it
    Numbers,
}

/// How closely the rules and the goal follow the settings.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reading {
    /// A simpler goal that implies the literal one. Its counterexamples mean nothing.
    General,
    Literal,
    /// Signed arithmetic wraps, which makes no difference to a run without overflow.
    Wrapping,
}

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub integers: Integers,
    /// Whether pointer parameters may overlap.
    pub aliasing: bool,
    /// A C expression over the first function's parameters and its file's globals.
    pub precondition: Option<String>,
    /// The same for safety, which may also speak of `result` and `old(...)`.
    pub postcondition: Option<String>,
    /// Whether only the inputs count on which the first function returns.
    pub refines: bool,
    /// Whether only the inputs count on which both functions end.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_partial: bool,
    /// What is compared of standard output, if that is not left to the question.
    pub output: Option<Output>,
    /// The results that are compared, unless all are.
    pub compared: Vec<String>,
    /// The functions without a body that may be any function of their arguments.
    pub pure: BTreeSet<String>,
    /// The constant results of functions whose bodies are missing or not to be used.
    pub stubs: BTreeMap<String, i64>,
    pub preprocessing: Preprocessing,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub source: Source,
    pub name: String,
}

#[derive(Clone, Debug)]
pub enum Question {
    Equivalence(Function, Function),
    Safety(Function),
    /// No goal: only the rules.
    Rules(Function),
}

impl Question {
    /// Whether it is about whole programs.
    pub fn is_about_main(&self) -> bool {
        self.functions()[0].name == "main"
    }

    pub fn functions(&self) -> Vec<&Function> {
        match self {
            Self::Equivalence(left, right) => vec![left, right],
            Self::Safety(only) | Self::Rules(only) => vec![only],
        }
    }
}
