//! Termination by dependency pairs, and its refutation by a loop.

pub mod bounds;
mod describe;
pub mod graph;
pub mod loops;
pub mod measure;
pub mod method;
pub mod pairs;
pub mod path_order;
pub mod reach;
pub mod sizes;
#[cfg(test)]
mod sizes_tests;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::summaries::Summaries;
use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::Name;
use graph::Component;
use loops::Loop;
use method::Method;
use pairs::Setting;

/// A termination argument that can be checked without search.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Certificate {
    /// Whether only innermost evaluation is looked at, with the results that the summaries allow.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub innermost: bool,
    pub cycles: Vec<CycleProof>,
}

/// Why no endless chain of calls stays among `symbols`.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct CycleProof {
    pub symbols: BTreeSet<Name>,
    pub method: Method,
    /// For the cycles that `method` leaves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub then: Vec<CycleProof>,
}

/// Why termination is not proved. `Display` names the rules at fault.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Failure {
    Loop(Box<Loop>),
    /// No argument covers a cycle of calls through these rules.
    Cycle(Vec<Rule>),
    Unsupported(Box<Rule>),
    /// The certificate looks at innermost evaluation only, and that is not enough for these rules.
    NotInnermost,
    NoCertificate,
    /// What is claimed of the calls that the entry point leads to is not proved.
    UnknownReach,
    OutOfTime,
}

pub fn check(
    system: &System,
    hypotheses: &[Rule],
    summaries: &Summaries,
    certificate: &Certificate,
    smt: &Smt,
) -> Result<(), Failure> {
    let summaries = certificate.innermost.then_some(summaries);
    let setting = Setting::new(system, hypotheses, summaries, smt)?;
    let components = graph::components(setting.pairs()?);
    match uncovered(&setting, components, &certificate.cycles) {
        None => Ok(()),
        Some(component) => Err(setting.failure(&component)),
    }
}

/// A component for which none of `proofs` is valid.
fn uncovered(
    setting: &Setting,
    components: Vec<Component>,
    proofs: &[CycleProof],
) -> Option<Component> {
    let by_symbols = proofs.iter().into_group_map_by(|proof| &proof.symbols);
    components.into_iter().find(|component| {
        let symbols = component.symbols();
        !by_symbols
            .get(&symbols)
            .into_iter()
            .flatten()
            .any(|proof| proof.covers(setting, component))
    })
}

impl CycleProof {
    pub fn covers(&self, setting: &Setting, component: &Component) -> bool {
        let left = self.method.apply(setting, component);
        left.is_some_and(|left| uncovered(setting, left, &self.then).is_none())
    }
}
