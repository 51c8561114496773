//! The system that a proof runs on, and the steps that change what is known about it.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::checks::summaries::{Summaries, Summary};
use super::checks::termination::Certificate;
use super::checks::total::Totalised;
use super::checks::{Evidence, Properties, Property, prune};
use super::goal::require_valid;
use super::{Condition, ProofState, Refusal};
use crate::smt::{Claim, Smt};
use crate::system::{Equation, Problem, System};
use crate::term::{Symbol, Term};

/// All that a proof starts from besides its problem: the rules that it runs on, and the evidence for
/// their properties.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Groundwork {
    /// About all rules. Beside a `part` it serves only to show them confluent.
    pub whole: Evidence,
    /// Present if the proof runs on just the rules that the goals can reach.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Subsystem>,
}

#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Subsystem {
    /// Indices of rules whose guards cannot hold.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub dead_rules: BTreeSet<usize>,
    pub evidence: Evidence,
}

#[derive(Clone, Debug)]
pub(super) struct Foundation {
    pub groundwork: Arc<Groundwork>,
    /// Why all the problem's rules together are not proved confluent.
    pub conflict: Option<Arc<str>>,
    pub system: Arc<System>,
    pub properties: Arc<Properties>,
    pub summaries: Arc<Summaries>,
    pub is_restricted: bool,
    /// Whether steps before Restriction may have chosen among rules that it then dropped.
    pub hides_choices: bool,
    /// Whether every derivation must fit induction on evaluation.
    pub needs_evaluation: bool,
    pub is_functional: bool,
    /// In the partial meaning, the functions that are not proved to end.
    pub may_not_end: Option<Arc<FxHashSet<Symbol>>>,
}

impl Foundation {
    pub fn of(problem: &Problem, groundwork: Groundwork, smt: &Smt) -> Result<Self, Refusal> {
        let whole = &problem.system;
        let (system, evidence) = match &groundwork.part {
            Some(part) => (part.of(problem, smt)?, &part.evidence),
            None => (whole.clone(), &groundwork.whole),
        };
        let properties = Properties::check(&system, &Summaries::default(), evidence.clone(), smt);
        let conflict = match &groundwork.part {
            Some(_) => (groundwork.whole.confluence(whole, smt).err()).map(|conflict| {
                groundwork.whole.obstacle(Property::Confluence, conflict.to_string())
            }),
            None => properties.obstacle(Property::Confluence),
        };
        Ok(Self {
            groundwork: Arc::new(groundwork),
            conflict: conflict.map(Arc::from),
            properties: Arc::new(properties),
            summaries: Arc::default(),
            is_restricted: false,
            hides_choices: false,
            needs_evaluation: false,
            may_not_end: None,
            is_functional: is_functional(&system),
            system,
        })
    }
}

pub(super) fn is_functional(system: &System) -> bool {
    system.is_constructor_system() && system.has_pure_theories()
}

impl Subsystem {
    fn of(&self, problem: &Problem, smt: &Smt) -> Result<Arc<System>, Refusal> {
        let whole = &problem.system;
        for rule in self.dead_rules.iter().filter_map(|index| whole.rules().get(*index)) {
            require_valid(
                Condition::NeverApplies,
                &Claim::new(&rule.guard, &Term::bool(false)),
                smt,
            )?;
        }
        let part = prune(whole, problem.goals(), |index| self.dead_rules.contains(&index));
        Ok(part.map_or_else(|| whole.clone(), Arc::new))
    }
}

impl ProofState {
    pub(super) fn unproved(&self, property: Property) -> Refusal {
        let obstacle = self.properties().obstacle(property);
        let obstacle = obstacle.or_else(|| self.conflict().map(String::from));
        Refusal::Unproved { property, obstacle: obstacle.unwrap_or_default() }
    }

    /// Fails unless `property` is proved or assumed.
    pub fn require(&self, property: Property) -> Result<(), Refusal> {
        let holds = self.properties().holds(property) || self.assumed.contains(&property);
        if holds { Ok(()) } else { Err(self.unproved(property)) }
    }

    /// Fails unless all of `properties` are proved. An assumption does not count.
    pub(super) fn require_proved(
        &self,
        properties: impl IntoIterator<Item = Property>,
    ) -> Result<(), Refusal> {
        let unproved = properties.into_iter().find(|property| !self.properties().holds(*property));
        unproved.map_or(Ok(()), |property| Err(self.unproved(property)))
    }

    pub(super) fn require_restrictions(&self) -> Result<(), Refusal> {
        self.needed_properties().try_for_each(|property| self.require(property))
    }

    /// Summaries: record calling and result conditions that hold rule by rule.
    pub(super) fn summarize(&mut self, summaries: &[Summary], smt: &Smt) -> Result<(), Refusal> {
        let checked =
            Summaries::check(self.system(), summaries, smt).map_err(Refusal::BadSummaries)?;
        self.setting.summaries = Arc::new(checked);
        Ok(())
    }

    /// Measure: R terminates, by an argument that the proof did not start with.
    pub(super) fn measure(&mut self, certificate: &Certificate, smt: &Smt) -> Result<(), Refusal> {
        self.require_total()?;
        if self.properties().holds(Property::Termination) {
            return Err(Refusal::AlreadyHolds(Property::Termination));
        }
        let evidence = Evidence {
            termination: Some(certificate.clone()),
            ..self.properties().evidence().clone()
        };
        let properties = Properties::check(self.system(), &Summaries::default(), evidence, smt);
        properties.termination().clone().map_err(Refusal::MayNotTerminate)?;
        self.setting.properties = Arc::new(properties);
        Ok(())
    }

    /// The system that Restriction would go on in, by the known summaries.
    pub fn restricted_system(&self, smt: &Smt) -> Result<System, Refusal> {
        self.require_total()?;
        let has_begun = !self.hypotheses().is_empty()
            || !self.derivation.by_termination
            || !self.theorems.is_empty()
            || !self.suspended.is_empty();
        if has_begun || self.is_restricted() {
            return Err(Refusal::TooLateToRestrict);
        }
        let goals = self.goals_to_restrict();
        self.summaries().restrict(self.system(), &goals, smt).map_err(Refusal::BadSummaries)
    }

    /// A claim that becomes a theorem must hold of the new rules, even if it was rewritten by the old.
    fn goals_to_restrict(&self) -> Vec<Equation> {
        let claims = self.claims().iter().filter(|_| self.problem.listing.are_lemmas);
        self.goals().iter().map(|goal| &goal.equation).chain(claims).unique().cloned().collect()
    }

    /// Restriction: go on in a system that agrees with R on all calls that the goals lead to, and is
    /// terminating, quasi-reductive and confluent.
    pub(super) fn restrict(&mut self, evidence: &Evidence, smt: &Smt) -> Result<(), Refusal> {
        let (system, goals) = (self.restricted_system(smt)?, self.goals_to_restrict());
        let covers_claims = self.claims().iter().all(|claim| goals.contains(claim));
        self.setting = Foundation {
            properties: Arc::new(Properties::check(
                &system,
                self.summaries(),
                evidence.clone(),
                smt,
            )),
            is_restricted: true,
            hides_choices: !covers_claims && !self.has_unique_results(),
            is_functional: is_functional(&system),
            system: Arc::new(system),
            ..self.setting.clone()
        };
        self.require_proved(Property::ALL)
    }

    /// The system that Totalization would go on in.
    pub fn totalised_system(&self, smt: &Smt) -> Result<Totalised, Refusal> {
        if self.properties().holds(Property::QuasiReductivity) {
            return Err(Refusal::AlreadyHolds(Property::QuasiReductivity));
        }
        if !self.setting.is_functional {
            return Err(Refusal::NotFunctional);
        }
        let is_assumed = self.assumed.contains(&Property::QuasiReductivity);
        if is_assumed || !self.hypotheses().is_empty() || !self.suspended.is_empty() {
            return Err(Refusal::TooLateToRestrict);
        }
        let parts: Vec<&Term> =
            self.goals().iter().flat_map(|goal| goal.equation.parts()).collect();
        Totalised::of(self.system(), &parts, smt).map_err(Refusal::StaysPartial)
    }

    /// Totalization: go on in a system whose missing cases give unknown results, with further goals that
    /// say that evaluation reaches none of those cases.
    pub(super) fn totalize(&mut self, evidence: &Evidence, smt: &Smt) -> Result<(), Refusal> {
        let total = self.totalised_system(smt)?;
        let obligations = self.goals().iter().flat_map(|goal| {
            let Equation { left, right, constraint } = &goal.equation;
            let conditions = Term::and([left, right].map(|side| total.is_defined(side)));
            let obligation =
                |test: &Term| Equation::new(test.clone(), Term::bool(true), constraint.clone());
            conditions.conjuncts().iter().map(obligation).collect::<Vec<Equation>>()
        });
        let obligations: Vec<Equation> = obligations.unique().collect();
        let properties =
            Properties::check(&total.system, &Summaries::default(), evidence.clone(), smt);
        self.setting = Foundation {
            // Otherwise a predicate could choose other rules than its function does.
            needs_evaluation: !properties.holds(Property::Confluence),
            properties: Arc::new(properties),
            summaries: Arc::default(),
            system: Arc::new(total.system),
            ..self.setting.clone()
        };
        self.require_proved(Property::RESTRICTIONS)?;
        let count = self.goals().len();
        self.open_with(&obligations)?;
        for goal in &mut self.derivation.goals[..obligations.len()] {
            Arc::make_mut(goal).is_about_missing_cases = true;
        }
        self.derivation.goals.rotate_right(count);
        self.derivation.claims = self.claims().iter().chain(&obligations).cloned().collect();
        Ok(())
    }
}
