//! The terminal interfaces.

pub mod repl;
pub mod tui;
