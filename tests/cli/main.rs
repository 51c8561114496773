//! Tests that drive the real binary.

mod check;
mod manual;
mod prove;
mod repl;
mod support;
