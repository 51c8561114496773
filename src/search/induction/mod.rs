//! Induction on evaluation. Sources put tested conjectures into one pool, and the engine proves a
//! conjecture once a stuck case is known to need it.

mod cases;
mod engine;
mod facts;
mod matching;
mod pool;
mod recursion;
mod script;
mod sources;
mod stuck;
#[cfg(test)]
mod tests;

use itertools::Itertools;

pub use stuck::StuckCase;

use super::finding::Finding;
use super::{budget, summaries};
use crate::kernel::{Line, ProofState, Step};
use crate::search::budget::lemmas::MOST_STUCK_CASES;
use crate::smt::{Deadline, Smt};
use crate::system::Equation;
use cases::Case;
use engine::Unfolding::{Ample, Sparing};
use engine::{Engine, Limits, Round};
use pool::{Inspiration, Pool};
use recursion::Recursion;
use sources::loops::{self, Breadth};

const HASTY: Limits = Limits {
    questions: budget::lemmas::HASTY_QUESTIONS,
    undecided: 1,
    patience: budget::HASTY_CASE_PATIENCE,
};
const PATIENT: Limits = Limits {
    questions: budget::lemmas::QUESTIONS,
    undecided: budget::lemmas::UNDECIDED_QUESTIONS,
    patience: budget::CASE_PATIENCE,
};

const WITHOUT_LEMMAS: &[Round] = &[(0, Sparing)];
const WITH_OFFERS: &[Round] = &[(1, Sparing), (2, Sparing)];
const EARLY_ROUNDS: &[Round] = &[(0, Sparing), (1, Sparing), (0, Ample), (2, Sparing)];
const LATE_ROUNDS: &[Round] = &[(3, Sparing), (2, Ample), (5, Sparing)];

/// Which sources are asked.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stage {
    /// The likeliest alignments of the loops, with the cheapest kinds of invariant.
    LikelyInvariants,
    AllInvariants,
    /// None: induction on the goal as it stands.
    WithoutLemmas,
    /// Those that look at the goal and its stuck cases, for lemmas and lemmas for those.
    WithLemmas,
    /// The same, after what failed invariants and diverging goals have put into the pool.
    Offered,
}

/// What the stages so far have learnt about one goal.
#[derive(Clone, Default, Debug)]
pub struct Record {
    pool: Pool,
    /// Those that say which lemma is missing come first.
    stuck: Vec<StuckCase>,
}

impl Record {
    pub fn stuck(&self) -> &[StuckCase] {
        &self.stuck
    }

    pub fn learn_from_divergence(&mut self, state: &ProofState, goals: &[Equation], smt: &Smt) {
        self.pool.offer(Inspiration::Divergence.of(sources::divergence::lemma(state, goals, smt)));
    }

    /// Adds what another lane found. Its proofs stay behind, since they rest on its own lemmas.
    pub fn merge(&mut self, other: Self) {
        self.pool.offer(other.pool.conjectures().iter().cloned());
        other.stuck.into_iter().for_each(|stuck| self.note(stuck));
    }

    /// The conjectures that are not theorems of `state`: first those that a stuck case needs.
    pub fn suggestions(&self, state: &ProofState) -> Vec<Equation> {
        let wanted = self.stuck.iter().flat_map(|stuck| &stuck.wanted);
        let all = wanted.chain(self.pool.conjectures()).map(|conjecture| &conjecture.equation);
        let is_new = |new: &&Equation| {
            state.theorems().iter().all(|known| !known.equation.is_variant_of(new))
        };
        all.unique_by(|equation| pool::canonical(equation)).filter(is_new).cloned().collect()
    }

    fn note(&mut self, stuck: StuckCase) {
        match self.stuck.iter_mut().find(|old| old.way == stuck.way && old.case == stuck.case) {
            Some(old) if stuck.wanted.is_empty() && !old.wanted.is_empty() => {}
            Some(old) => *old = stuck,
            None => self.stuck.push(stuck),
        }
        self.stuck.sort_by_key(|stuck| stuck.wanted.is_empty());
        self.stuck.truncate(MOST_STUCK_CASES);
    }
}

/// Tries to settle the goal at `index`. The search ends at `slice`; a proof is still checked after it.
pub fn attempt(
    state: &ProofState,
    index: usize,
    stage: Stage,
    slice: &Deadline,
    record: &mut Record,
    smt: &Smt,
) -> Option<Finding> {
    let goal = &state.goals().get(index)?.equation;
    let line = Line::new(state);
    let summarized = || {
        let step = smt.within(budget::RESULT_SUMMARIES, || summaries::results(state, smt))?;
        Line::replay(state, vec![step], smt).ok()
    };
    let offered =
        record.pool.conjectures().iter().filter(|_| stage == Stage::Offered).cloned().collect_vec();
    match stage {
        Stage::LikelyInvariants => {
            return loops::prove(&line, index, Breadth::Likely, slice, record, smt);
        }
        Stage::AllInvariants => {
            let line =
                loops::calls_functions(state, goal).then(summarized).flatten().unwrap_or(line);
            return loops::prove(&line, index, Breadth::Everything, slice, record, smt);
        }
        Stage::Offered if offered.is_empty() => return None,
        _ if !state.system().is_constructor_system() || !state.system().has_pure_theories() => {
            return None;
        }
        _ => {}
    }
    let recursion = Recursion::of(state.system(), goal);
    let limits = if stage == Stage::WithoutLemmas { HASTY } else { PATIENT };
    let mut engine = Engine::new(state, &recursion, limits, record, smt).preferring(offered);
    let run = |engine: &mut Engine, line: &Line, rounds: &[Round]| {
        let script = smt.until(slice.clone(), || engine.prove(goal, rounds))?;
        script.replay(line, index, smt).ok()
    };
    let with_summaries = || {
        let (line, mut apart) = (summarized()?, Record::default());
        run(
            &mut Engine::new(line.state(), &recursion, PATIENT, &mut apart, smt),
            &line,
            WITHOUT_LEMMAS,
        )
    };
    let proof = match stage {
        Stage::WithoutLemmas => run(&mut engine, &line, WITHOUT_LEMMAS),
        Stage::Offered => run(&mut engine, &line, WITH_OFFERS),
        _ => run(&mut engine, &line, EARLY_ROUNDS)
            .or_else(with_summaries)
            .or_else(|| run(&mut engine, &line, LATE_ROUNDS))
            .or_else(|| {
                let has_doubts = engine.reconsider(budget::LAST_CASE_PATIENCE);
                if has_doubts { run(&mut engine, &line, EARLY_ROUNDS) } else { None }
            }),
    };
    proof.map(Finding::proof)
}

/// A Deduce step that closes the goal, with its unfoldings and instances chosen.
pub fn deduction(state: &ProofState, goal: usize, smt: &Smt) -> Option<Step> {
    let case = Case::at(state, goal)?;
    let recursion = Recursion::of(state.system(), &case.goal().equation);
    let facts =
        Engine::new(state, &recursion, PATIENT, &mut Record::default(), smt).deduce(&case)?;
    let step = facts.into_step(goal);
    state.apply(&step, smt).is_ok().then_some(step)
}

/// Puts into the pool what the sources make of the goal as it stands, and proves none of it.
pub fn conjecture(state: &ProofState, goal: usize, record: &mut Record, smt: &Smt) {
    if let Some(case) = Case::at(state, goal) {
        let recursion = Recursion::of(state.system(), &case.goal().equation);
        let mut guesser = sources::laws::Guesser::new(state.system(), &recursion, smt);
        record.pool.offer(guesser.about(&case.goal().equation).iter().cloned());
        record.pool.offer(guesser.for_case(&case));
    }
}
