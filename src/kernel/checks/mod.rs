//! The restrictions that rewriting induction puts on a system, confluence, and summaries.
//!
//! `docs/analyses.md` describes each method and argues that it is sound.

pub mod confluence;
mod coverage;
pub mod narrow;
mod prune;
pub mod sorts;
pub mod summaries;
pub mod termination;
#[cfg(test)]
pub mod tests;

use std::fmt;

use serde::{Deserialize, Serialize};

pub use coverage::{Incomplete, quasi_reductivity};
pub use narrow::general_call;
pub use prune::prune;
pub use sorts::{EmptySort, empty_sort};

use crate::smt::Smt;
use crate::system::System;
use confluence::{Conflict, Confluence, Overlaps};
use summaries::Summaries;
use termination::Certificate;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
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

/// What a search for properties found, so that a replay only has to check it.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Evidence {
    pub termination: Option<Certificate>,
}

/// What is known about one system. Only the checkers can make it.
#[derive(Debug)]
pub struct Properties {
    termination: Result<Certificate, termination::Failure>,
    incomplete: Option<Incomplete>,
    empty_sort: Option<EmptySort>,
    confluence: Result<Confluence, Conflict>,
    is_deterministic: bool,
}

impl Properties {
    /// Searches for proofs of all four properties, or only checks `evidence` if that is given.
    pub fn establish(
        system: &System,
        summaries: &Summaries,
        evidence: Option<&Evidence>,
        smt: &Smt,
    ) -> Self {
        let empty_sort = empty_sort(system);
        let incomplete = quasi_reductivity(system, smt).err();
        let overlaps = Overlaps::of(system, smt);
        // Counterexamples and restrictions need their time most where this search fails.
        let search = || {
            let share = smt.deadline().within(smt.deadline().remaining() / 3);
            smt.until(share, || crate::search::termination::find(system, &[], summaries, None, smt))
        };
        let termination = match evidence.map(|evidence| &evidence.termination) {
            None => search(),
            Some(None) => Err(termination::Failure::NoCertificate),
            Some(Some(certificate)) => termination::check(system, &[], summaries, certificate, smt)
                .map(|()| certificate.clone()),
        };
        let terminates = || termination.is_ok() || evidence.is_some() && search().is_ok();
        let is_total = || incomplete.is_none() && empty_sort.is_none();
        let confluence = overlaps.confluence(system, terminates, is_total, smt);
        let is_deterministic = overlaps.is_deterministic(system);
        Self { termination, incomplete, empty_sort, confluence, is_deterministic }
    }

    pub fn holds(&self, property: Property) -> bool {
        match property {
            Property::Termination => self.termination.is_ok(),
            Property::QuasiReductivity => self.incomplete.is_none(),
            Property::InhabitedSorts => self.empty_sort.is_none(),
            Property::Confluence => self.confluence.is_ok(),
        }
    }

    /// Whether this is a constructor system in which all rules that apply to a call give the same
    /// term up to calculation, whatever their fresh variables are.
    pub fn is_deterministic(&self) -> bool {
        self.is_deterministic
    }

    /// One sentence on why `property` is not proved, with the rules at fault.
    pub fn obstacle(&self, property: Property) -> Option<String> {
        match property {
            Property::Termination => self.termination.as_ref().err().map(ToString::to_string),
            Property::QuasiReductivity => self.incomplete.as_ref().map(ToString::to_string),
            Property::InhabitedSorts => self.empty_sort.as_ref().map(ToString::to_string),
            Property::Confluence => self.confluence.as_ref().err().map(ToString::to_string),
        }
    }

    pub fn evidence(&self) -> Evidence {
        Evidence { termination: self.termination.as_ref().ok().cloned() }
    }
}

/// Why `system` is confluent, searching for termination only if that is needed.
pub fn confluence(system: &System, smt: &Smt) -> Result<Confluence, Conflict> {
    let terminates =
        || crate::search::termination::find(system, &[], &Summaries::default(), None, smt).is_ok();
    Overlaps::of(system, smt).confluence(system, terminates, || is_total(system, smt), smt)
}

/// Whether `system` is proved confluent, at least on ground terms.
pub fn is_confluent(system: &System, smt: &Smt) -> bool {
    confluence(system, smt).is_ok()
}

/// Whether every term has ground instances, and every ground normal form is a constructor term.
fn is_total(system: &System, smt: &Smt) -> bool {
    empty_sort(system).is_none() && quasi_reductivity(system, smt).is_ok()
}
