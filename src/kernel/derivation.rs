//! One derivation: its goals, its hypotheses, its flag, and how its equations are read.

use std::sync::Arc;

use super::{BoundedHypothesis, Flag, Goal, ProofState, Refusal};
use crate::kernel::checks::Property;
use crate::kernel::checks::termination::Certificate;
use crate::system::{Equation, Rule};

#[derive(Clone, Debug)]
pub(super) struct Derivation {
    pub claims: Arc<[Equation]>,
    pub goals: Vec<Arc<Goal>>,
    pub hypotheses: Vec<Rule>,
    pub certificate: Option<Arc<Certificate>>,
    pub bounded: Vec<Arc<BoundedHypothesis>>,
    pub reading: Interpretation,
    pub flag: Flag,
    /// The goals when the flag was last COMPLETE.
    last_complete: Option<Vec<Arc<Goal>>>,
}

/// The two forms of induction rest on different orders, so a derivation commits to one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Interpretation {
    /// Every step so far is sound in both readings.
    Either,
    /// `s ≈ t` says that the sides are convertible, as in the paper.
    Conversion,
    /// `s ≈ t` says that innermost evaluation gives one result, under a fixed choice among rules.
    Evaluation,
}

impl Derivation {
    pub fn new(claims: Arc<[Equation]>, is_confluent: bool) -> Self {
        Self {
            claims,
            goals: Vec::new(),
            hypotheses: Vec::new(),
            certificate: None,
            bounded: Vec::new(),
            reading: Interpretation::Either,
            flag: if is_confluent { Flag::Complete } else { Flag::Incomplete },
            last_complete: None,
        }
    }

    /// Call before the goals change.
    pub fn clear_flag(&mut self) {
        if self.flag == Flag::Complete {
            self.last_complete = Some(self.goals.clone());
            self.flag = Flag::Incomplete;
        }
    }

    pub fn read_as(&mut self, reading: Interpretation) -> Result<(), Refusal> {
        if self.reading != Interpretation::Either && self.reading != reading {
            return Err(Refusal::MixedReadings);
        }
        self.reading = reading;
        Ok(())
    }
}

impl ProofState {
    /// Postulate (§4.2.4): add any equations to E, and clear the flag.
    pub(super) fn postulate(&mut self, equations: &[Equation]) -> Result<(), Refusal> {
        self.derivation.clear_flag();
        self.add_goals(equations)
    }

    /// Completeness (§4.2.9): restore the flag if every goal was there when it was last COMPLETE.
    pub(super) fn completeness(&mut self) -> Result<(), Refusal> {
        if self.flag() == Flag::Complete {
            return Err(Refusal::AlreadyComplete);
        }
        let Some(earlier) = &self.derivation.last_complete else {
            return Err(self.unproved(Property::Confluence));
        };
        let is_new = |goal: &&Arc<Goal>| earlier.iter().all(|old| old.equation != goal.equation);
        if let Some(goal) = self.goals().iter().find(is_new) {
            return Err(Refusal::NewGoal(goal.equation.clone()));
        }
        self.derivation.flag = Flag::Complete;
        Ok(())
    }

    /// Takes a property on trust; the result then says so. Termination covers R ∪ H as well.
    pub(super) fn assume(&mut self, property: Property) -> Result<(), Refusal> {
        let is_known = match property {
            Property::Termination => false,
            Property::Confluence => self.is_confluent(),
            _ => self.properties().holds(property),
        };
        if is_known || !self.assumed.insert(property) {
            return Err(Refusal::AlreadyHolds(property));
        }
        if property == Property::Confluence && self.derivation.last_complete.is_none() {
            // Only the opening goals are sure to stand or fall with the claims.
            let opening = |goal: &&Arc<Goal>| self.claims().contains(&goal.equation);
            self.derivation.last_complete =
                Some(self.goals().iter().filter(opening).cloned().collect());
            let _ = self.completeness();
        }
        Ok(())
    }

    /// Whether every ground term has one result under a fixed choice among rules, as the reading by
    /// evaluation needs.
    pub(super) fn require_functional(&self) -> Result<(), Refusal> {
        self.require_restrictions()?;
        if self.setting.is_functional { Ok(()) } else { Err(Refusal::NotFunctional) }
    }

    pub(super) fn read_as_evaluation(&mut self) -> Result<(), Refusal> {
        self.require_functional()?;
        self.derivation.read_as(Interpretation::Evaluation)
    }
}
