//! The system that a proof runs on, and the steps that change what is known about it.

use std::sync::Arc;

use super::derivation::Reading;
use super::{ProofState, Refusal};
use crate::kernel::checks::summaries::{Summaries, Summary};
use crate::kernel::checks::{self, Evidence, Properties, Property};
use crate::smt::Smt;
use crate::system::{Equation, Problem, System};

/// Up to this size, rules that the goals do not reach are kept for lemmas if they do no harm.
const MOST_RULES_KEPT_WHOLE: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Setting {
    pub system: Arc<System>,
    pub properties: Arc<Properties>,
    pub summaries: Arc<Summaries>,
    /// Of all the problem's rules, not just `system`.
    pub is_confluent: bool,
    pub is_restricted: bool,
    pub is_functional: bool,
}

impl Setting {
    pub fn of(problem: &Problem, evidence: Option<&Evidence>, smt: &Smt) -> Self {
        let whole = &problem.system;
        let analysed = |system: Arc<System>| Self::analysed(system, Arc::default(), evidence, smt);
        let Some(pruned) = checks::prune(whole, problem.goals(), smt) else {
            return analysed(whole.clone());
        };
        let drops_a_function =
            whole.symbols().any(|s| whole.is_defined(s) && !pruned.is_defined(s));
        let mut is_confluent = None;
        if drops_a_function && whole.rules().len() <= MOST_RULES_KEPT_WHOLE {
            let setting = analysed(whole.clone());
            if setting.is_confluent
                && Property::RESTRICTIONS.iter().all(|p| setting.properties.holds(*p))
            {
                return setting;
            }
            is_confluent = Some(setting.is_confluent);
        }
        let is_confluent = is_confluent.unwrap_or_else(|| checks::is_confluent(whole, smt));
        Self { is_confluent, ..analysed(Arc::new(pruned)) }
    }

    fn analysed(
        system: Arc<System>,
        summaries: Arc<Summaries>,
        evidence: Option<&Evidence>,
        smt: &Smt,
    ) -> Self {
        let properties = Properties::establish(&system, &summaries, evidence, smt);
        Self {
            is_confluent: properties.holds(Property::Confluence),
            is_restricted: false,
            is_functional: system.is_constructor_system() && system.has_pure_theories(),
            properties: Arc::new(properties),
            summaries,
            system,
        }
    }
}

impl ProofState {
    pub(super) fn unproved(&self, property: Property) -> Refusal {
        let obstacle = self.properties().obstacle(property);
        let obstacle =
            obstacle.unwrap_or_else(|| "rules that the goals do not reach are at fault".into());
        Refusal::Unproved { property, obstacle }
    }

    pub(super) fn require(&self, property: Property) -> Result<(), Refusal> {
        let holds = self.properties().holds(property) || self.assumed.contains(&property);
        if holds { Ok(()) } else { Err(self.unproved(property)) }
    }

    pub(super) fn require_restrictions(&self) -> Result<(), Refusal> {
        Property::RESTRICTIONS.into_iter().try_for_each(|property| self.require(property))
    }

    /// Summaries: record calling and result conditions that hold rule by rule.
    pub(super) fn summarize(&mut self, summaries: &[Summary], smt: &Smt) -> Result<(), Refusal> {
        let checked =
            Summaries::check(self.system(), summaries, smt).map_err(Refusal::BadSummaries)?;
        self.setting.summaries = Arc::new(checked);
        Ok(())
    }

    /// Restriction: go on in a system that agrees with R on all calls that the goals lead to, and is
    /// terminating, quasi-reductive and confluent.
    pub(super) fn restrict(
        &mut self,
        evidence: Option<&Evidence>,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let has_begun = !self.hypotheses().is_empty()
            || self.derivation.reading == Reading::Evaluation
            || !self.theorems.is_empty()
            || !self.suspended.is_empty();
        if has_begun || self.is_restricted() {
            return Err(Refusal::TooLateToRestrict);
        }
        let goals: Vec<Equation> = self.goals().iter().map(|goal| goal.equation.clone()).collect();
        let system =
            self.summaries().restrict(self.system(), &goals, smt).map_err(Refusal::BadSummaries)?;
        let restricted =
            Setting::analysed(Arc::new(system), self.setting.summaries.clone(), evidence, smt);
        self.setting =
            Setting { is_confluent: self.is_confluent(), is_restricted: true, ..restricted };
        let mut needed = Property::RESTRICTIONS.into_iter().chain([Property::Confluence]);
        match needed.find(|property| !self.properties().holds(*property)) {
            Some(property) => Err(self.unproved(property)),
            None => Ok(()),
        }
    }
}
