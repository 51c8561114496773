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

use crate::kernel::Line;
use crate::kernel::{ProofState, Step};
use crate::search::budget;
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

const HASTY: Limits = Limits { questions: 30, undecided: 1, patience: budget::HASTY_CASE_PATIENCE };
const PATIENT: Limits = Limits { questions: 4_000, undecided: 40, patience: budget::CASE_PATIENCE };

const WITHOUT_LEMMAS: [(usize, Unfolding); 1] = [(0, Sparing)];
const EARLY_ROUNDS: [(usize, Unfolding); 4] =
    [(0, Sparing), (1, Sparing), (0, Ample), (2, Sparing)];
const LATE_ROUNDS: [(usize, Unfolding); 3] = [(3, Sparing), (2, Ample), (5, Sparing)];

/// Closes the goal, or changes nothing.
pub fn prove(line: &mut Line, goal: usize, depth: Depth, smt: &Smt) -> bool {
    let state = line.state();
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
        replay(line, goal, &prover.prove(equation, rounds)?, smt)
    };
    let done = match depth {
        Depth::Shallow => by_rounds(&mut prover, &WITHOUT_LEMMAS),
        Depth::Deep => by_rounds(&mut prover, &EARLY_ROUNDS)
            .or_else(|| with_summaries(line, goal, &recursion, smt))
            .or_else(|| by_rounds(&mut prover, &LATE_ROUNDS))
            .or_else(|| {
                prover
                    .reconsider(budget::LAST_CASE_PATIENCE)
                    .then(|| by_rounds(&mut prover, &EARLY_ROUNDS))?
            }),
    };
    done.map(|done| *line = done).is_some()
}

/// A proof without lemmas that rests on what summaries say about results.
fn with_summaries(line: &Line, goal: usize, recursion: &Recursion<'_>, smt: &Smt) -> Option<Line> {
    let summarize =
        smt.within(budget::RESULT_SUMMARIES, || super::summaries::results(line.state(), smt))?;
    let mut line = line.clone();
    line.apply(summarize, smt).ok()?;
    let equation = &line.state().goals()[goal].equation;
    let proof =
        Prover::new(line.state(), recursion, PATIENT, smt).prove(equation, &WITHOUT_LEMMAS)?;
    replay(&line, goal, &proof, smt)
}

fn replay(line: &Line, goal: usize, proof: &Proof, smt: &Smt) -> Option<Line> {
    let mut line = line.clone();
    let target = line.state().goals()[goal].clone();
    // A derivation that has other goals or hypotheses must stay free to use the paper's rules.
    let stands_alone = line.state().goals().len() == 1
        && line.state().hypotheses().is_empty()
        && !target.is_in_induction();
    let opening = |equation: &Equation| Step::Lemma { equations: vec![equation.clone()] };
    let lemmas = proof.lemmas.iter();
    let lemmas =
        lemmas.flat_map(|(lemma, steps)| [opening(lemma)].into_iter().chain(steps.clone()));
    let own = (!stands_alone).then(|| opening(&target.equation));
    for step in lemmas.chain(own).chain(proof.steps.clone()) {
        line.apply(step, smt).ok()?;
    }
    Some(line)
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
