//! Search, counterexamples and lemma discovery. Nothing here is trusted: its output is steps.

mod auto;
pub mod budget;
pub mod confluence;
mod diagnosis;
mod finding;
pub mod groundwork;
pub mod guess;
pub mod induction;
pub mod moves;
mod options;
mod paper;
mod race;
pub mod refute;
pub mod retell;
mod schedule;
#[cfg(test)]
mod soundness_tests;
pub mod summaries;
pub mod tactics;
pub mod termination;

pub use auto::{Report, auto};
pub use diagnosis::Diagnosis;
pub use options::{Endless, Options, Plan, Progress, Scope};
pub use race::STACK_BYTES;
pub use schedule::advice;
