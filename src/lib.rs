//! A proof assistant for constrained rewriting induction.
//!
//! [`prove`] runs the automatic prover on one problem, and [`run`] is the whole `rewind` command.
//!
//! ```
//! use std::time::Duration;
//! use rewind_prover::{Verdict, prove};
//!
//! let problem = "
//!     RULES
//!       sum(n) -> 0 [n <= 0] ;
//!       sum(n) -> n + sum(n - 1) [n > 0] ;
//!     QUERY equivalence sum(n) -><- n * (n + 1) div 2 [n >= 0]";
//! let limit = Duration::from_secs(60);
//! assert_eq!(prove(problem, limit)?.verdict, Verdict::Yes);
//!
//! let answer = prove(&problem.replace("n + 1", "n - 1"), limit)?;
//! assert_eq!(answer.verdict, Verdict::No);
//! assert_eq!(answer.counterexample, Some([("n".into(), "1".into())].into()));
//!
//! assert!(prove("RULES f(", limit).is_err());
//! # Ok::<(), rewind_prover::Error>(())
//! ```

#![warn(missing_docs)]

mod c;
mod cli;
mod command;
mod kernel;
mod prover;
mod search;
mod session;
mod smt;

mod syntax;
mod system;
mod term;
mod theory;
mod ui;

pub use cli::run;
pub use prover::library::{Answer, Error, prove};
pub use session::Verdict;
