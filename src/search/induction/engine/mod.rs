//! The search for a proof and its lemmas.
//!
//! A case that does not follow from what is known is tried again with conjectures assumed. Only if
//! it then follows are the conjectures that it needs proved, in the same way.

mod advise;
mod deduce;

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Record;
use super::cases::{Case, Split};
use super::facts::{Depth, Facts, Gathering};
use super::pool::{Conjecture, canonical};
use super::recursion::Recursion;
use super::script::Script;
use super::sources::laws::Guesser;
use super::stuck::{Approach, StuckCase};
use crate::kernel::{ProofState, Step};
use crate::search::budget;
use crate::smt::{Claim, Smt, Work};
use crate::system::Equation;
use crate::term::{Op, Term, Valuation};

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// For the solver.
    pub questions: usize,
    /// How many of them it may give up on.
    pub undecided: usize,
    pub patience: Work,
}

/// How readily the measured call is expanded again before the hypothesis is used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Unfolding {
    /// Only where the equation divides, so that the hypothesis may fit every second or third call.
    Sparing,
    Ample,
}

/// How deeply lemmas may rest on lemmas, and how readily calls are unfolded.
pub(super) type Round = (usize, Unfolding);

/// What may still be spent on one case.
#[derive(Clone, Copy)]
struct Allowance {
    lemma_depth: usize,
    expansions: usize,
    splits: usize,
}

#[derive(Clone, PartialEq, Eq)]
enum Support {
    Follows,
    DoesNot(Rc<Valuation>),
    Undecided,
}

pub(super) struct Engine<'a> {
    base: &'a ProofState,
    recursion: &'a Recursion<'a>,
    smt: &'a Smt,
    limits: Limits,
    guesser: Guesser<'a>,
    record: &'a mut Record,
    /// Conjectures to try on every case, before the case's own.
    preferred: Vec<Conjecture>,
    /// The latest facts that fell short of a case, and why.
    shortfall: Option<(Facts, Rc<Valuation>)>,
    /// The equations whose proofs are under way, in canonical form.
    pending: Vec<Equation>,
    /// The lemma depth that was not enough for an equation, by its canonical form.
    failed: FxHashMap<(Equation, Unfolding), usize>,
    unfolding: Unfolding,
    undecided: usize,
    answers: FxHashMap<Claim, Support>,
    cases_seen: usize,
}

impl<'a> Engine<'a> {
    pub fn new(
        base: &'a ProofState,
        recursion: &'a Recursion<'a>,
        limits: Limits,
        record: &'a mut Record,
        smt: &'a Smt,
    ) -> Self {
        Self {
            guesser: Guesser::new(base.system(), recursion, smt),
            record,
            preferred: Vec::new(),
            shortfall: None,
            pending: Vec::new(),
            failed: FxHashMap::default(),
            answers: FxHashMap::default(),
            cases_seen: 0,
            unfolding: Unfolding::Sparing,
            undecided: 0,
            base,
            recursion,
            smt,
            limits,
        }
    }

    pub fn preferring(self, preferred: Vec<Conjecture>) -> Self {
        Self { preferred, ..self }
    }

    /// Later rounds build on earlier ones. Each first goes on from `own`, the goal in its derivation.
    pub fn prove(
        &mut self,
        equation: &Equation,
        own: Option<&Case>,
        rounds: &[Round],
    ) -> Option<Script> {
        let (steps, is_sequel) = rounds.iter().find_map(|(lemma_depth, unfolding)| {
            self.unfolding = *unfolding;
            let sequel = own.and_then(|own| self.close_first(own, *lemma_depth));
            sequel
                .map(|steps| (steps, true))
                .or_else(|| Some((self.establish(equation, *lemma_depth)?, false)))
        })?;
        Some(Script::of(&self.record.pool.proved, steps, is_sequel))
    }

    /// Lets later rounds ask again, with this patience, what the solver gave up on. False if that is
    /// nothing.
    pub fn reconsider(&mut self, patience: Work) -> bool {
        self.limits.patience = patience;
        self.answers.retain(|_, answer| *answer != Support::Undecided);
        self.failed.clear();
        std::mem::take(&mut self.undecided) > 0
    }

    fn is_spent(&self) -> bool {
        self.answers.len() >= self.limits.questions
            || self.undecided >= self.limits.undecided
            || self.cases_seen >= budget::lemmas::CASES
            || self.smt.must_stop()
    }

    fn establish(&mut self, equation: &Equation, lemma_depth: usize) -> Option<Vec<Step>> {
        let case = Case::opening(self.base, equation, self.smt)?;
        let steps = self.close_first(&case, lemma_depth);
        if steps.is_none() {
            self.failed.insert((canonical(equation), self.unfolding), lemma_depth);
        }
        steps
    }

    /// Closes a case that no other leads to.
    fn close_first(&mut self, case: &Case, lemma_depth: usize) -> Option<Vec<Step>> {
        let equation = case.hypothesis().map_or(&case.goal().equation, |own| &own.equation);
        let mut parts = equation.parts().into_iter().flat_map(Term::subterms);
        let divides = parts.any(|part| matches!(part.operator(), Some(Op::Div | Op::Mod)));
        let expansions = if divides || self.unfolding == Unfolding::Ample {
            budget::lemmas::EXTRA_EXPANSIONS
        } else {
            0
        };
        self.pending.push(canonical(equation));
        let steps = self.close(
            case,
            Allowance { lemma_depth, expansions, splits: budget::lemmas::NESTED_SPLITS },
        );
        self.pending.pop();
        steps
    }

    fn close(&mut self, case: &Case, allowance: Allowance) -> Option<Vec<Step>> {
        self.cases_seen += 1;
        let allowance = Allowance { splits: allowance.splits.checked_sub(1)?, ..allowance };
        if self.is_spent() {
            return None;
        }
        if self.is_trivial(case) {
            return Some(vec![Step::Delete { goal: 0 }]);
        }
        if case.goal().is_in_induction() {
            return self.close_in_induction(case, allowance);
        }
        if let Some(split) = case.wrapper(self.recursion).and_then(|at| case.expand(&at, self.smt))
        {
            return self.close_all(split, allowance);
        }
        let mut facts = self.deduce_within(case, 1);
        if facts.is_none() && allowance.lemma_depth > 0 {
            let own = self.guesser.about(&case.goal().equation).to_vec();
            facts = self.deduce_with(case, own, allowance.lemma_depth - 1).ok();
        }
        if let Some(facts) = facts {
            return Some(vec![facts.into_step(0)]);
        }
        let measures = case.measures(self.recursion);
        // Every measure gets a cheap try before any gets an expensive one.
        let tries = [0, allowance.expansions].into_iter().dedup();
        let by_induction = tries
            .cartesian_product(measures.iter().take(budget::lemmas::MEASURES))
            .find_map(|(expansions, at)| {
                let lemma_depth = if expansions == 0 { allowance.lemma_depth } else { 0 };
                let allowance = Allowance { expansions, lemma_depth, ..allowance };
                self.close_all(case.induct(at, self.smt)?, allowance)
            });
        if by_induction.is_some() || self.unfolding == Unfolding::Sparing {
            return by_induction;
        }
        let facts = self.deduce(case)?;
        Some(vec![facts.into_step(0)])
    }

    fn close_in_induction(&mut self, case: &Case, allowance: Allowance) -> Option<Vec<Step>> {
        let continuation = case.continuation(self.recursion);
        if let Some(split) = continuation.and_then(|at| case.expand(&at, self.smt)) {
            return self.close_all(split, allowance);
        }
        // Where recursion goes on and the hypothesis does not fit it, unfolding alone seldom helps.
        let goes_on = case.smaller_calls().iter().any(|call| self.recursion.is_head_call(call));
        let is_adrift = goes_on
            && self.unfolding == Unfolding::Sparing
            && !Gathering::new(
                self.recursion,
                case,
                &[],
                Depth { unfoldings: 0, instances: 0 },
                self.smt,
            )
            .has_descended;
        let is_unaided = self.record.pool.proved.is_empty() && self.base.theorems().is_empty();
        let undecided = self.undecided;
        self.shortfall = None;
        let mut facts = match (is_adrift, is_unaided) {
            (true, true) => None,
            (true, false) => self.deduce_within(case, 1),
            (false, _) => self.deduce(case),
        };
        let (shortfall, mut wanted) = (self.shortfall.take(), Vec::new());
        let hypothesis = case.hypothesis()?;
        if facts.is_none() && allowance.lemma_depth > 0 {
            let mut own = self.guesser.about(&hypothesis.equation).to_vec();
            own.extend(self.guesser.for_case(case));
            facts = self
                .deduce_with(case, own, allowance.lemma_depth - 1)
                .map_err(|missing| wanted = missing)
                .ok();
        }
        if let Some(facts) = facts {
            return Some(vec![facts.into_step(0)]);
        }
        let measure = hypothesis.measure.first()?;
        // A lemma's own cases would be no help to someone who has not seen the lemma.
        if self.pending.len() == 1 {
            let (facts, countermodel) = shortfall.unzip();
            self.record.note(StuckCase {
                approach: Approach::Induction(measure.clone()),
                way: case.way(),
                case: case.goal().equation.clone(),
                facts: facts.iter().flat_map(Facts::instances).collect(),
                countermodel: countermodel.as_deref().cloned(),
                wanted,
            });
        }
        // What is too hard for the solver now is harder still after another expansion.
        let expansions =
            allowance.expansions.checked_sub(1).filter(|_| self.undecided == undecided)?;
        let allowance = Allowance { expansions, ..allowance };
        let again = case
            .smaller_calls()
            .into_iter()
            .filter(|call| self.recursion.in_one_cycle(call, measure) && case.is_basic(call));
        let at = again.filter_map(|call| case.position_of(call)).next()?;
        self.close_all(case.expand(&at, self.smt)?, allowance)
    }

    /// The last cases have the most calls and are the likeliest to fail, so they go first.
    fn close_all(&mut self, split: Split, allowance: Allowance) -> Option<Vec<Step>> {
        let proofs = split.cases.iter().rev().map(|case| self.close(case, allowance));
        let proofs: Vec<Vec<Step>> = proofs.collect::<Option<_>>()?;
        Some(split.steps.into_iter().chain(proofs.into_iter().rev().flatten()).collect())
    }
}
