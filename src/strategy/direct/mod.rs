//! Proofs about recursive functions and data structures: induction on evaluation, with lemmas that
//! are guessed by testing and proved only once they are known to help.

macro_rules! trace { ($($t:tt)*) => { if std::env::var_os("DIRECT").is_some() { eprintln!($($t)*) } } }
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
use search::{Limits, Proof, Prover, Unfolding};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Depth {
    /// Induction on the goal as it stands.
    Shallow,
    /// With lemmas, and lemmas for those.
    Deep,
}

impl Depth {
    fn limits(self) -> Limits {
        use Unfolding::{Ample, Sparing};
        match self {
            Self::Shallow => Limits {
                rounds: &[(0, Sparing)],
                questions: 30,
                undecided: 1,
                patience: Duration::from_millis(80),
            },
            Self::Deep => Limits {
                rounds: &[
                    (0, Sparing),
                    (1, Sparing),
                    (0, Ample),
                    (2, Sparing),
                    (3, Sparing),
                    (2, Ample),
                    (5, Sparing),
                ],
                questions: 4_000,
                undecided: 40,
                patience: Duration::from_millis(250),
            },
        }
    }
}

/// Closes the goal, or changes nothing.
pub fn prove(attempt: &mut Attempt, goal: usize, depth: Depth, smt: &Smt) -> bool {
    let state = &attempt.state;
    let Some(equation) = state.goals().get(goal).map(|goal| goal.equation.clone()) else {
        return false;
    };
    if !state.system().is_constructor_system() || !state.system().has_pure_theories() {
        return false;
    }
    let recursion = Recursion::of(state);
    let proof = Prover::new(state, &recursion, depth.limits(), smt).prove(&equation);
    let done = proof.and_then(|proof| replay(attempt, goal, &proof, smt));
    done.map(|done| *attempt = done).is_some()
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
    let facts = Prover::new(state, &recursion, Depth::Deep.limits(), smt).deduce(&case)?;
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
