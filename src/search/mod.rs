//! Search, counterexamples and lemma discovery. Nothing here is trusted: its output is steps.

mod attempt;
mod auto;
mod cut_points;
pub mod direct;
mod divergence;
pub mod guess;
mod invariants;
pub mod moves;
mod paper;
pub mod refute;
mod schedule;
#[cfg(test)]
mod soundness_tests;
pub mod summaries;
pub mod tactics;
pub mod termination;

pub use attempt::{Attempt, Ending, SearchNode, SearchTree};
pub use auto::{Options, Plan, Progress, Report, Scope, auto};
pub use schedule::suggestions;
