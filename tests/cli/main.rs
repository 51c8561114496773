//! Tests that drive the real binary.

mod support;
mod check;
mod manual;
mod prove;
mod repl;
