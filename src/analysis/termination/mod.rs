//! Termination by dependency pairs.
//!
//! `pairs`, `graph`, `measure`, `path_order` and `method` are the checker. `search` is not trusted,
//! except for the loops that it reports.

mod describe;
mod graph;
mod measure;
mod method;
mod pairs;
mod path_order;
mod search;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::summaries::Summaries;
use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::{Name, Term};
use graph::Component;
use method::Method;
use pairs::Setting;

/// A termination argument that can be checked without search.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Certificate {
    /// Whether only innermost evaluation is looked at, with the results that the summaries allow.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    innermost: bool,
    cycles: Vec<Proof>,
}

/// Why no endless chain of calls stays among `symbols`.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
struct Proof {
    symbols: BTreeSet<Name>,
    method: Method,
    /// For the cycles that `method` leaves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    then: Vec<Proof>,
}

/// Why termination is not proved. `Display` names the rules at fault.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Failure {
    /// The ground term `start` can be rewritten for ever by `rules`.
    Loop {
        start: Term,
        rules: Vec<Rule>,
    },
    /// No argument covers a cycle of calls through these rules.
    Cycle(Vec<Rule>),
    Unsupported(Box<Rule>),
    /// The certificate looks at innermost evaluation only, and that is not enough for these rules.
    NotInnermost,
    NoCertificate,
    OutOfTime,
}

/// Searches for a proof that `system` and `hypotheses` together terminate, trying the arguments of
/// `earlier` first.
pub fn find(
    system: &System,
    hypotheses: &[Rule],
    summaries: &Summaries,
    earlier: Option<&Certificate>,
    smt: &Smt,
) -> Result<Certificate, Failure> {
    let attempt = |innermost: bool| {
        let setting = Setting::new(system, hypotheses, innermost.then_some(summaries), smt)?;
        let cycles = search::prove(&setting, earlier.map_or(&[], |earlier| &earlier.cycles))?;
        Ok(Certificate { innermost, cycles })
    };
    // Where innermost evaluation is enough, its argument is the easier one, but it is dearer to check
    // and of no use once a hypothesis is added.
    attempt(false).or_else(|failure| match failure {
        Failure::Cycle(_) if hypotheses.is_empty() => attempt(true).map_err(|_: Failure| failure),
        _ => Err(failure),
    })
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
fn uncovered(setting: &Setting, components: Vec<Component>, proofs: &[Proof]) -> Option<Component> {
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

impl Proof {
    fn covers(&self, setting: &Setting, component: &Component) -> bool {
        let left = self.method.apply(setting, component);
        left.is_some_and(|left| uncovered(setting, left, &self.then).is_none())
    }
}
