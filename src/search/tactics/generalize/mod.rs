//! The generalizations of §5.

mod abstraction;
mod arrays;
mod initial;
mod unroll;

use itertools::Itertools;

pub use abstraction::abstraction;
use initial::History;
pub use initial::{mark_initial_value, with_values_inline};

use crate::kernel::{Goal, ProofState, Step};
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Substitution, Term};

/// An equation of which a goal should be an instance. It may well be false.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Generalization {
    pub to: Equation,
    /// What its variables stand for in the goal, where matching does not tell.
    pub with: Substitution,
}

impl Generalization {
    pub fn step(&self, goal: usize) -> Step {
        Step::Generalize { goal, to: self.to.clone(), with: self.with.clone() }
    }
}

/// Whether a loop in `goal` has come from values that [`mark_initial_value`] named.
pub fn has_initial_values(goal: &Goal) -> bool {
    History::of(goal, &[]).is_some()
}

/// The goal without the initial values that have names, best first. `guards` are those of the rules
/// that led to the goal; only its initial values may have implied them.
pub fn without_named_values(
    state: &ProofState,
    goal: &Goal,
    guards: &[Term],
) -> Vec<Generalization> {
    released(state, History::of(goal, guards))
}

/// As [`without_named_values`], but from the values alone, by running the loops again.
pub fn without_inline_values(state: &ProofState, goal: &Goal, smt: &Smt) -> Vec<Generalization> {
    released(state, unroll::with_history(state, &with_values_inline(goal), smt))
}

fn released(
    state: &ProofState,
    histories: impl IntoIterator<Item = History>,
) -> Vec<Generalization> {
    let forms = histories.into_iter().flat_map(|history| {
        [history.clone()].into_iter().chain(arrays::with_ranges(state, &history))
    });
    forms.map(|form| form.released(state)).unique().collect()
}

/// The equations that §5 suggests for the goal and that the kernel accepts in its place, best first.
pub fn generalizations(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Equation> {
    let Some(found) = state.goals().get(goal) else {
        return Vec::new();
    };
    let all = abstraction(state, &found.equation, smt)
        .into_iter()
        .chain(without_inline_values(state, found, smt))
        .chain(without_named_values(state, found, &[]));
    let is_accepted = |to: &Equation| {
        let step = Step::Generalize { goal, to: to.clone(), with: Substitution::new() };
        state.apply(&step, smt).is_ok()
    };
    all.map(|general| general.to).unique().filter(is_accepted).collect()
}
