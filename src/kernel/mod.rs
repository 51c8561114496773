//! The proof state and the inference rules. Nothing else can make a proof state.
//!
//! `docs/contributing/calculus.md` states each rule and argues that it is sound.

pub mod checks;
mod closing;
mod data_laws;
mod deduce;
mod define;
mod derivation;
mod expand;
mod generalize;
mod goal;
mod hypothesis;
mod induct;
mod instances;
mod lemma;
mod line;
mod partial;
mod refusal;
mod setting;
mod simplify;
mod step;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use expand::Narrowing;
pub use generalize::Matching;
pub use goal::{Goal, GoalId};
pub use hypothesis::{AddedBy, InductionHypothesis};
pub use lemma::Theorem;
pub use line::Line;
pub use refusal::{Condition, Flaw, Refusal};
pub use setting::{Groundwork, Subsystem};
pub use step::{Hypothesis, Instance, Step};

use crate::kernel::checks::summaries::Summaries;
use crate::kernel::checks::termination::Certificate;
use crate::kernel::checks::{Properties, Property};
use crate::smt::{Smt, Work};
use crate::system::{Counterexample, Equation, Problem, Rule, System};
use derivation::Derivation;
use setting::Foundation;

/// What a step costs besides its claims.
const WORK_OF_A_STEP: Work = 20;

/// (E, H, flag), with the system it is about. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct ProofState {
    problem: Arc<Problem>,
    setting: Foundation,
    assumed: BTreeSet<Property>,
    theorems: Vec<Arc<Theorem>>,
    derivation: Derivation,
    /// The derivations that wait for a lemma, outermost first.
    suspended: Vec<Arc<Derivation>>,
    disproof: Option<Arc<Disproof>>,
    goals_made: u32,
    lemmas_opened: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Flag {
    Complete,
    Incomplete,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Status {
    Open,
    /// Every goal is an inductive theorem, perhaps [only where it ends](ProofState::is_partial): the
    /// verdict is YES.
    Proved,
    /// A goal is false: the verdict is NO.
    Disproved(Counterexample),
    /// No goal is left, but the proof rests on these properties, which are assumed or unproved.
    ProvedIf(Vec<Property>),
    /// Disprove applied, but on an assumption or without inputs for the problem's own goal.
    DisprovedIf(Vec<Property>),
}

#[derive(Debug)]
struct Disproof {
    counterexample: Option<Counterexample>,
}

impl ProofState {
    /// The state (the problem's goals, ∅, flag), with the properties that `groundwork` shows.
    pub fn start(
        problem: Arc<Problem>,
        groundwork: Groundwork,
        smt: &Smt,
    ) -> Result<Self, Refusal> {
        Self::require_provable(&problem)?;
        let setting = Foundation::of(&problem, groundwork, smt)?;
        let mut state = Self {
            derivation: Derivation::new(problem.goals().into(), "", setting.conflict.is_none()),
            problem: problem.clone(),
            setting,
            assumed: BTreeSet::new(),
            theorems: Vec::new(),
            suspended: Vec::new(),
            disproof: None,
            goals_made: 0,
            lemmas_opened: 0,
        };
        state.open_with(problem.goals())?;
        state.grant_assumptions();
        Ok(state)
    }

    fn grant_assumptions(&mut self) {
        let system = self.system().clone();
        system.assumptions().iter().for_each(|assumed| self.add_theorem(assumed, true));
    }

    /// What a problem must be like for a proof to start, whatever the properties of its rules.
    pub fn require_provable(problem: &Problem) -> Result<(), Refusal> {
        if let Some(feature) = &problem.unsupported {
            return Err(Refusal::Unsupported(feature.clone()));
        }
        if problem.goals().is_empty() {
            return Err(Refusal::NothingToProve);
        }
        // Only evaluation gives a meaning to the others.
        let claims = problem.goals().iter().chain(problem.system.assumptions());
        let mut odd = claims.filter(|goal| !goal::is_plain(goal));
        let odd = odd.next().filter(|_| !setting::is_functional(&problem.system));
        odd.map_or(Ok(()), |goal| Err(Refusal::NotPlain(goal.clone())))
    }

    /// Checks the side conditions of `step` and returns the next state.
    pub fn apply(&self, step: &Step, smt: &Smt) -> Result<Self, Refusal> {
        if !self.is_open() {
            return Err(Refusal::Finished);
        }
        smt.spend(WORK_OF_A_STEP);
        let mut next = self.clone();
        match step {
            Step::Simplify { goal, at, rule, with } => next.simplify(*goal, at, rule, with, smt),
            Step::Calculate { goal, at, result } => next.calculate(*goal, at, result, smt),
            Step::Expand { goal, at, hypothesis } => next.expand(*goal, at, hypothesis, smt),
            Step::Delete { goal } => next.delete(*goal, smt),
            Step::EqDelete { goal } => next.eq_delete(*goal),
            Step::Constructor { goal } => next.constructor(*goal),
            Step::Postulate { equations } => next.postulate(equations),
            Step::Generalize { goal, to, with } => next.generalize(*goal, to, with, smt),
            Step::Disprove { goal, values, original } => {
                next.disprove(*goal, values, original.as_ref(), smt)
            }
            Step::Completeness => next.completeness(),
            Step::CaseConstraint { goal, on } => next.case_on_constraint(*goal, on),
            Step::CaseVariable { goal, on } => next.case_on_variable(*goal, on),
            Step::Alter { goal, to } => next.alter(*goal, to, smt),
            Step::Assume { property } => next.assume(*property),
            Step::Summarize { summaries } => next.summarize(summaries, smt),
            Step::Restrict { evidence } => next.restrict(evidence, smt),
            Step::Measure { certificate, .. } => next.measure(certificate, smt),
            Step::Partial { certificate } => next.go_partial(certificate, smt),
            Step::Totalize { evidence } => next.totalize(evidence, smt),
            Step::Extend { symbols, evidence } => next.extend(symbols, evidence, smt),
            Step::Define { rules, evidence } => next.define(rules, evidence, smt),
            Step::Abstract { goal, at } => next.abstract_call(*goal, at, smt),
            Step::Lemma { equations } => next.lemma(equations),
            Step::Adopt { rule, certificate } => next.adopt(rule, certificate.as_ref(), smt),
            Step::Induct { goal, on } => next.induct(*goal, on),
            Step::InductOnData { goal, on } => next.induct_on_data(*goal, on),
            Step::Name { goal, at, name } => next.name_call(*goal, at, name),
            Step::Deduce { goal, unfold, using } => next.deduce(*goal, unfold, using, smt),
        }?;
        if next.setting.needs_evaluation {
            next.rest_on_evaluation()?;
        }
        next.check_uses(self.derivation.unchecked.len(), smt)?;
        next.conclude_lemmas();
        next.conclude_goals();
        Ok(next)
    }

    pub fn is_open(&self) -> bool {
        self.disproof.is_none() && !self.goals().is_empty()
    }

    pub fn status(&self) -> Status {
        let unproved = self.needed_properties().filter(|p| !self.properties().holds(*p));
        if let Some(disproof) = &self.disproof {
            return match &disproof.counterexample {
                Some(found) if self.is_confluent() => Status::Disproved(found.clone()),
                _ => Status::DisprovedIf(self.assumed.iter().copied().collect()),
            };
        }
        if !self.derivation.goals.is_empty() {
            return Status::Open;
        }
        let gaps: BTreeSet<Property> = unproved.chain(self.assumed.iter().copied()).collect();
        if gaps.is_empty() { Status::Proved } else { Status::ProvedIf(gaps.into_iter().collect()) }
    }

    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    /// R: the problem's system, or what pruning and Restriction left of it.
    pub fn system(&self) -> &Arc<System> {
        &self.setting.system
    }

    /// What is proved about [`system`](Self::system).
    pub fn properties(&self) -> &Properties {
        &self.setting.properties
    }

    /// Whether all of the problem's rules are proved confluent, as a NO needs.
    pub fn is_confluent(&self) -> bool {
        self.conflict().is_none()
    }

    /// Why they are not proved confluent.
    pub fn conflict(&self) -> Option<&str> {
        self.setting.conflict.as_deref()
    }

    /// Whether sides that the steps show to be convertible give the same result.
    pub fn has_unique_results(&self) -> bool {
        self.is_confluent()
            || self.properties().holds(Property::Confluence) && !self.setting.hides_choices
    }

    pub fn groundwork(&self) -> &Groundwork {
        &self.setting.groundwork
    }

    pub fn is_restricted(&self) -> bool {
        self.setting.is_restricted
    }

    pub fn summaries(&self) -> &Summaries {
        &self.setting.summaries
    }

    pub fn assumptions(&self) -> &BTreeSet<Property> {
        &self.assumed
    }

    /// E, in the innermost open derivation.
    pub fn goals(&self) -> &[Arc<Goal>] {
        &self.derivation.goals
    }

    /// H.
    pub fn hypotheses(&self) -> &[Arc<InductionHypothesis>] {
        &self.derivation.hypotheses
    }

    /// The part of H that terminates together with R.
    pub fn oriented_hypotheses(&self) -> &[Rule] {
        &self.derivation.oriented
    }

    /// Whether the paper's induction still fits every step, so that it is of use to orient a hypothesis.
    pub fn fits_termination(&self) -> bool {
        self.derivation.by_termination
    }

    /// The argument that R ∪ H terminates.
    pub fn certificate(&self) -> Option<Certificate> {
        let latest = self.derivation.certificate.as_deref().cloned();
        latest.or_else(|| self.properties().evidence().termination.clone())
    }

    /// The lemmas proved so far.
    pub fn theorems(&self) -> &[Arc<Theorem>] {
        &self.theorems
    }

    pub fn flag(&self) -> Flag {
        self.derivation.flag
    }

    /// How many lemmas are open.
    pub fn lemma_depth(&self) -> usize {
        self.suspended.len()
    }

    /// What the innermost open derivation set out to prove.
    pub fn claims(&self) -> &[Equation] {
        &self.derivation.claims
    }
}
