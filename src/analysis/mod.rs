//! The restrictions that rewriting induction puts on a system, confluence, and summaries.

pub mod summaries;
pub mod termination;

use serde::{Deserialize, Serialize};

use crate::smt::Smt;
use crate::system::{Equation, System};
use summaries::Summaries;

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

/// What a search for properties found, so that a replay only has to check it.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Evidence {
    pub termination: Option<termination::Certificate>,
}

/// What is known about one system. Only the checkers can make it.
#[derive(Debug)]
pub struct Properties {}

impl Properties {
    /// Searches for proofs of all four properties, or only checks `evidence` if that is given.
    pub fn establish(
        system: &System,
        summaries: &Summaries,
        evidence: Option<&Evidence>,
        smt: &Smt,
    ) -> Self {
        todo!()
    }

    pub fn holds(&self, property: Property) -> bool {
        todo!()
    }

    /// Whether this is a constructor system in which all rules that apply to a call give the same
    /// term up to calculation, whatever their fresh variables are.
    pub fn is_deterministic(&self) -> bool {
        todo!()
    }

    /// One sentence on why `property` is not proved, with the rules at fault.
    pub fn obstacle(&self, property: Property) -> Option<String> {
        todo!()
    }

    pub fn evidence(&self) -> Evidence {
        todo!()
    }
}

/// Whether `system` is proved confluent, searching for termination only if that is needed.
pub fn is_confluent(system: &System, smt: &Smt) -> bool {
    todo!()
}

/// The part of `system` that `goals` depend on, or `None` if that is all of it.
pub fn prune(system: &System, goals: &[Equation], smt: &Smt) -> Option<System> {
    todo!()
}
