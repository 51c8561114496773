//! One derivation: its goals, its hypotheses, its flag, and the inductions that it fits.

use std::sync::Arc;

use super::hypothesis::{Reliance, Use};
use super::{Flag, Goal, InductionHypothesis, ProofState, Refusal};
use crate::kernel::checks::Property;
use crate::kernel::checks::termination::Certificate;
use crate::system::{Equation, Rule};

#[derive(Clone, Debug)]
pub(super) struct Derivation {
    pub claims: Arc<[Equation]>,
    pub goals: Vec<Arc<Goal>>,
    /// What the labels of its hypotheses end in.
    pub letter: Arc<str>,
    pub hypotheses: Vec<Arc<InductionHypothesis>>,
    /// Those that terminate together with R, and the argument for that.
    pub oriented: Vec<Rule>,
    pub certificate: Option<Arc<Certificate>>,
    /// Whether every step fits the paper's induction, in which `s ≈ t` says that the sides are
    /// convertible.
    pub by_termination: bool,
    /// Whether every step but the `unchecked` ones fits induction on the steps of evaluation, in which
    /// it says that they give one result. One of the two is always left.
    pub by_evaluation: bool,
    pub unchecked: Vec<Arc<Use>>,
    pub reliances: Arc<[Reliance]>,
    pub flag: Flag,
    /// The goals when the flag was last COMPLETE.
    last_complete: Option<Vec<Arc<Goal>>>,
}

impl Derivation {
    pub fn new(claims: Arc<[Equation]>, letter: &str, is_confluent: bool) -> Self {
        Self {
            claims,
            goals: Vec::new(),
            letter: letter.into(),
            hypotheses: Vec::new(),
            oriented: Vec::new(),
            certificate: None,
            by_termination: true,
            by_evaluation: true,
            unchecked: Vec::new(),
            reliances: Arc::default(),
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

    /// Strikes out induction on evaluation.
    pub fn rest_on_termination(&mut self) -> Result<(), Refusal> {
        if !self.by_termination {
            return Err(Refusal::NoInductionFits);
        }
        self.by_evaluation = false;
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
        if property == Property::Termination {
            self.require_total()?;
        }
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

    pub(super) fn require_evaluation(&self) -> Result<(), Refusal> {
        self.require_functional()?;
        if self.derivation.by_evaluation { Ok(()) } else { Err(Refusal::NoInductionFits) }
    }

    /// Strikes out the paper's induction.
    pub(super) fn rest_on_evaluation(&mut self) -> Result<(), Refusal> {
        self.require_evaluation()?;
        self.derivation.by_termination = false;
        Ok(())
    }
}
