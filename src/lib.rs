//! A proof assistant for constrained rewriting induction.

mod analysis;
mod c;
mod cli;
mod command;
mod kernel;
mod session;
mod smt;
mod strategy;
mod syntax;
mod system;
mod term;
mod theory;
mod ui;

pub use cli::run;
