//! The automatic prover: which method runs when.

use super::SearchTree;
use crate::kernel::{ProofState, Step};
use crate::smt::Smt;
use crate::system::{Counterexample, Equation};

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Plan {
    /// Every method.
    #[default]
    Default,
    /// Only §5 and §6.1 of the paper.
    Paper,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Scope {
    #[default]
    AllGoals,
    Goal(usize),
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Options {
    pub plan: Plan,
    pub scope: Scope,
}

/// What the prover is doing now.
#[derive(Clone, Debug)]
pub struct Progress {
    pub activity: String,
    pub goal: Option<Equation>,
}

#[derive(Clone, Default, Debug)]
pub struct Report {
    /// Steps from the given state that close the goals in scope or end in Disprove. After a failure,
    /// the steps that are worth keeping, if any.
    pub steps: Vec<Step>,
    /// Why the goals in scope are still open, if they are.
    pub failure: Option<String>,
    /// Inputs on which the problem's own goal gave different results, also where that is no NO.
    pub counterexample: Option<Counterexample>,
    /// How many tested inputs gave equal results.
    pub agreeing_tests: usize,
    /// The lemmas and generalizations that `steps` use.
    pub lemmas: Vec<Equation>,
    pub search: SearchTree,
}

/// Searches until the deadline of `smt`.
pub fn auto(
    state: &ProofState,
    options: Options,
    smt: &Smt,
    progress: &(dyn Fn(Progress) + Sync),
) -> Report {
    todo!()
}
