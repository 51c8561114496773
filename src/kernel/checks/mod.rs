//! The checkers of the restrictions that rewriting induction puts on a system, of confluence, and of
//! summaries. Whatever takes a guess is handed to them as evidence.
//!
//! `docs/contributing/checkers.md` describes each method and argues that it is sound.

pub mod confluence;
mod coverage;
pub mod narrow;
mod prune;
mod sorts;
pub mod summaries;
pub mod termination;
#[cfg(test)]
pub mod tests;
pub mod total;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

pub use coverage::{Incomplete, quasi_reductivity};
pub use narrow::general_call;
pub use prune::prune;
pub use sorts::{EmptySort, empty_sort};

use crate::smt::Smt;
use crate::system::System;
use confluence::{Conflict, Confluence, Joins, Overlaps};
use summaries::Summaries;
use termination::Certificate;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Property {
    Termination,
    QuasiReductivity,
    InhabitedSorts,
    Confluence,
}

impl Property {
    /// What a proof by rewriting induction needs.
    pub const RESTRICTIONS: [Self; 3] =
        [Self::Termination, Self::QuasiReductivity, Self::InhabitedSorts];
    pub const ALL: [Self; 4] =
        [Self::Termination, Self::QuasiReductivity, Self::InhabitedSorts, Self::Confluence];
}

impl fmt::Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Termination => "termination",
            Self::QuasiReductivity => "quasi-reductivity",
            Self::InhabitedSorts => "inhabited sorts",
            Self::Confluence => "confluence",
        })
    }
}

/// What a search for the properties of one system found.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Evidence {
    pub termination: Option<Certificate>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub joins: Option<Joins>,
    /// Why the search found no proof of a property. No verdict rests on these.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub remarks: BTreeMap<Property, String>,
}

impl Evidence {
    fn termination(
        &self,
        system: &System,
        summaries: &Summaries,
        smt: &Smt,
    ) -> Result<(), termination::Failure> {
        let certificate = self.termination.as_ref().ok_or(termination::Failure::NoCertificate)?;
        termination::check(system, &[], summaries, certificate, smt)
    }

    /// Why `system` is confluent. The other properties are checked only as far as that needs them.
    pub fn confluence(&self, system: &System, smt: &Smt) -> Result<Confluence, Conflict> {
        let terminates = || self.termination(system, &Summaries::default(), smt).is_ok();
        let is_total = || is_total(system, smt);
        Overlaps::of(system, smt).confluence(system, self.joins.as_ref(), terminates, is_total, smt)
    }

    /// The remark on `property`, or else the checker's `objection`.
    pub fn obstacle(&self, property: Property, objection: String) -> String {
        // A remark may come from a file, and must not pass for a line of the verdict.
        self.remarks.get(&property).map_or(objection, |remark| remark.replace(['\n', '\r'], " "))
    }
}

/// What is known about one system. Only the checkers can make it.
#[derive(Debug)]
pub struct Properties {
    evidence: Evidence,
    termination: Result<(), termination::Failure>,
    incomplete: Option<Incomplete>,
    empty_sort: Option<EmptySort>,
    confluence: Result<Confluence, Conflict>,
    is_deterministic: bool,
}

impl Properties {
    pub fn check(system: &System, summaries: &Summaries, evidence: Evidence, smt: &Smt) -> Self {
        let empty_sort = empty_sort(system);
        let incomplete = quasi_reductivity(system, smt).err();
        let termination = evidence.termination(system, summaries, smt);
        let overlaps = Overlaps::of(system, smt);
        let (terminates, is_total) =
            (termination.is_ok(), incomplete.is_none() && empty_sort.is_none());
        let confluence =
            overlaps.confluence(system, evidence.joins.as_ref(), || terminates, || is_total, smt);
        let is_deterministic = overlaps.is_deterministic(system);
        Self { evidence, termination, incomplete, empty_sort, confluence, is_deterministic }
    }

    pub fn holds(&self, property: Property) -> bool {
        match property {
            Property::Termination => self.termination.is_ok(),
            Property::QuasiReductivity => self.incomplete.is_none(),
            Property::InhabitedSorts => self.empty_sort.is_none(),
            Property::Confluence => self.confluence.is_ok(),
        }
    }

    pub fn termination(&self) -> &Result<(), termination::Failure> {
        &self.termination
    }

    /// Whether this is a constructor system in which all rules that apply to a call give the same
    /// term up to calculation, whatever their fresh variables are.
    pub fn is_deterministic(&self) -> bool {
        self.is_deterministic
    }

    /// One sentence on why `property` is not proved, with the rules at fault.
    pub fn obstacle(&self, property: Property) -> Option<String> {
        let objection = match property {
            Property::Termination => self.termination.as_ref().err().map(ToString::to_string),
            Property::QuasiReductivity => self.incomplete.as_ref().map(ToString::to_string),
            Property::InhabitedSorts => self.empty_sort.as_ref().map(ToString::to_string),
            Property::Confluence => self.confluence.as_ref().err().map(ToString::to_string),
        };
        objection.map(|objection| self.evidence.obstacle(property, objection))
    }

    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }
}

/// Whether every term has ground instances, and every ground normal form is a constructor term.
fn is_total(system: &System, smt: &Smt) -> bool {
    empty_sort(system).is_none() && quasi_reductivity(system, smt).is_ok()
}
