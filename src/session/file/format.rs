//! The JSON of a saved session. Every later version of rewind must read what this one writes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::c::Record;
use crate::kernel::Groundwork;
use crate::kernel::checks::Evidence;
use crate::kernel::checks::termination::Certificate;

pub const KIND: &str = "rewind-session";
pub const NEWEST_VERSION: u64 = 2;

/// What every version of the format has.
#[derive(Deserialize)]
pub struct Header {
    pub format: String,
    pub version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    pub format: String,
    pub version: u64,
    pub problem: Text,
    /// The files that the problem includes, those of the library too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub included: Vec<Text>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub goal: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Text>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub translation: Option<Box<Record>>,
    /// Format 1 only: the termination argument for the rules that the proof ran on.
    #[serde(default, skip_serializing)]
    pub evidence: Option<Evidence>,
    #[serde(default)]
    pub groundwork: Option<Groundwork>,
    /// Names for large terms, each with its text.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub terms: Vec<(String, String)>,
    /// Node `n` of the history is at index `n - 1`.
    pub steps: Vec<Taken>,
    pub current: usize,
    /// Counted from 1.
    pub selected: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub search: Option<Search>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Text {
    pub name: String,
    pub text: String,
}

#[derive(Serialize, Deserialize)]
pub struct Taken {
    pub parent: usize,
    pub via: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub continues: bool,
    #[serde(flatten)]
    pub step: Step,
}

#[derive(Serialize, Deserialize)]
pub struct Step {
    pub command: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub certificate: Option<Certificate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evidence: Option<Evidence>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Search {
    pub origin: usize,
    pub reason: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inputs: Option<Inputs>,
    pub branches: Vec<Branch>,
    pub most_promising: Option<usize>,
}

/// Inputs on which the sides of a goal of the problem differ.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Inputs {
    /// Counted from 1.
    pub goal: usize,
    pub values: BTreeMap<String, String>,
    pub left: String,
    pub right: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Branch {
    pub parent: Option<usize>,
    pub label: String,
    pub steps: Vec<Step>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ending: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub divergence: Vec<String>,
}
