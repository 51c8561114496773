//! Readers for unit tests. They panic on a syntax error.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Source, SyntaxError, read_equation, read_problem, read_term};
use crate::smt::{Deadline, Smt};
use crate::system::{Equation, Problem, Rule, System};
use crate::term::{Side, Term};

#[track_caller]
fn read<T>(result: Result<T, SyntaxError>) -> T {
    match result {
        Ok(read) => read,
        Err(error) => panic!("{error}"),
    }
}

#[track_caller]
pub fn problem(text: &str) -> Arc<Problem> {
    Arc::new(read(read_problem(&Source::new("test", text), None, &Smt::new(Deadline::never()))))
}

#[track_caller]
pub fn equation(system: &System, text: &str) -> Equation {
    read(read_equation(text, system, &BTreeSet::new()))
}

#[track_caller]
pub fn term(system: &System, text: &str) -> Term {
    read(read_term(text, system, &BTreeSet::new(), None))
}

#[track_caller]
pub fn rule(system: &System, text: &str) -> Rule {
    equation(system, &text.replacen("->", "≈", 1).replacen('→', "≈", 1)).oriented(Side::Left)
}
