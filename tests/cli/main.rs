//! Tests that drive the real binary.

mod analyze;
mod c;
mod check;
mod export;
mod formats;
mod lean;
mod limits;
mod loops;
mod manual;
mod partial;
mod prove;
mod repl;
mod smtlib;
mod support;
mod theories;
mod tui;
mod verdicts;
