//! Proofs about recursive functions and data structures: induction on evaluation, with lemmas that
//! are guessed by testing and proved only once they are known to help.

mod cases;
mod conjecture;
mod facts;
mod matching;
mod recursion;
mod search;
#[cfg(test)]
mod tests;

use std::time::Duration;

use super::Attempt;
use crate::kernel::{ProofState, Step};
use crate::smt::Smt;
use crate::system::Equation;
use cases::Case;
use conjecture::Guesser;
use recursion::Recursion;
use search::Unfolding::{Ample, Sparing};
use search::{Limits, Proof, Prover, Unfolding};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Depth {
    /// Induction on the goal as it stands.
    Shallow,
    /// With lemmas, and lemmas for those.
    Deep,
}

const HASTY: Limits = Limits { questions: 30, undecided: 1, patience: Duration::from_millis(80) };
const PATIENT: Limits =
    Limits { questions: 4_000, undecided: 40, patience: Duration::from_millis(250) };

const LAST_PATIENCE: Duration = Duration::from_millis(1_500);

const WITHOUT_LEMMAS: [(usize, Unfolding); 1] = [(0, Sparing)];
const EARLY_ROUNDS: [(usize, Unfolding); 4] =
    [(0, Sparing), (1, Sparing), (0, Ample), (2, Sparing)];
const LATE_ROUNDS: [(usize, Unfolding); 3] = [(3, Sparing), (2, Ample), (5, Sparing)];
/// Summaries may take one of so many parts of the remaining time.
const PARTS_FOR_SUMMARIES: u32 = 5;

/// Closes the goal, or changes nothing.
pub fn prove(attempt: &mut Attempt, goal: usize, depth: Depth, smt: &Smt) -> bool {
    let state = &attempt.state;
    let Some(equation) = state.goals().get(goal).map(|goal| &goal.equation) else {
        return false;
    };
    if !state.system().is_constructor_system() || !state.system().has_pure_theories() {
        return false;
    }
    let recursion = Recursion::of(state);
    let limits = if depth == Depth::Shallow { HASTY } else { PATIENT };
    let mut prover = Prover::new(state, &recursion, limits, smt);
    let by_rounds = |prover: &mut Prover<'_>, rounds: &[_]| {
        replay(attempt, goal, &prover.prove(equation, rounds)?, smt)
    };
    let done = match depth {
        Depth::Shallow => by_rounds(&mut prover, &WITHOUT_LEMMAS),
        Depth::Deep => by_rounds(&mut prover, &EARLY_ROUNDS)
            .or_else(|| with_summaries(attempt, goal, &recursion, smt))
            .or_else(|| by_rounds(&mut prover, &LATE_ROUNDS))
            .or_else(|| {
                prover.reconsider(LAST_PATIENCE).then(|| by_rounds(&mut prover, &EARLY_ROUNDS))?
            }),
    };
    done.map(|done| *attempt = done).is_some()
}

/// A proof without lemmas that rests on what summaries say about results.
fn with_summaries(
    attempt: &Attempt,
    goal: usize,
    recursion: &Recursion<'_>,
    smt: &Smt,
) -> Option<Attempt> {
    let deadline = smt.deadline().within(smt.deadline().remaining() / PARTS_FOR_SUMMARIES);
    let summarize = smt.until(deadline, || super::summaries::results(&attempt.state, smt))?;
    let mut attempt = attempt.clone();
    attempt.apply(summarize, smt).ok()?;
    let equation = &attempt.state.goals()[goal].equation;
    let proof =
        Prover::new(&attempt.state, recursion, PATIENT, smt).prove(equation, &WITHOUT_LEMMAS)?;
    replay(&attempt, goal, &proof, smt)
}

fn replay(attempt: &Attempt, goal: usize, proof: &Proof, smt: &Smt) -> Option<Attempt> {
    let mut attempt = attempt.clone();
    let target = attempt.state.goals()[goal].clone();
    // A derivation that has other goals or hypotheses must stay free to use the paper's rules.
    let stands_alone = attempt.state.goals().len() == 1
        && attempt.state.hypotheses().is_empty()
        && !target.is_in_induction();
    let opening = |equation: &Equation| Step::Lemma { equations: vec![equation.clone()] };
    let lemmas = proof.lemmas.iter();
    let lemmas =
        lemmas.flat_map(|(lemma, steps)| [opening(lemma)].into_iter().chain(steps.clone()));
    let own = (!stands_alone).then(|| opening(&target.equation));
    for step in lemmas.chain(own).chain(proof.steps.clone()) {
        attempt.apply(step, smt).ok()?;
    }
    Some(attempt)
}

/// A Deduce step that closes the goal, with its unfoldings and instances chosen.
pub fn deduction(state: &ProofState, goal: usize, smt: &Smt) -> Option<Step> {
    let case = Case::at(state, goal)?;
    let recursion = Recursion::of(state);
    let facts = Prover::new(state, &recursion, PATIENT, smt).deduce(&case)?;
    let step = facts.into_step(goal);
    state.apply(&step, smt).is_ok().then_some(step)
}

/// Equations that pass testing and may help with the goal, the likeliest first.
pub fn conjectures(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Equation> {
    let Some(case) = Case::at(state, goal) else {
        return Vec::new();
    };
    let recursion = Recursion::of(state);
    let mut guesser = Guesser::new(state.system(), &recursion, smt);
    let mut found = guesser.about(&case.goal().equation).to_vec();
    found.extend(guesser.for_case(&case));
    found.retain(|new| state.theorems().iter().all(|known| !known.equation.is_variant_of(new)));
    conjecture::distinct(found)
}
