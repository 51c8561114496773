//! Runs searches within their time limits: for the library, the commands and the interfaces alike.

mod complete;
mod conclusion;
mod invariant;
pub mod lean;
pub mod library;
mod open;
pub mod programs;
pub mod query;
mod reapply;
mod runner;
mod solve;
mod worker;

pub use complete::complete;
pub use conclusion::{Conclusion, Prospect, Queries};
pub use invariant::{describe_loops, prove_by_invariants};
pub use open::{in_partial_meaning, load, open, start, start_on, with_included_proved};
pub use reapply::reapply;
pub use runner::{Halt, Runner};
pub use solve::{Assignment, Prepared, Solving, failed_search};
pub use worker::{Pending, Waker, Worker, crash_report, note_panic, spawn};
