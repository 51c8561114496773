//! The prover for programs that use this crate.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::{Assignment, Solving};
use crate::search::Options;
use crate::session::{Statement, Verdict};
use crate::syntax::Source;

/// What the prover found.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The verdict.
    pub verdict: Verdict,
    /// Why, in words for people; they may change between releases.
    pub reason: String,
    /// Inputs on which the sides differ, by variable. A MAYBE can have these too.
    pub counterexample: Option<BTreeMap<String, String>>,
}

/// The problem could not be read. The message names the place and the cause.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Works on `problem`, in any format that `rewind prove` reads, for at most about `time_limit`.
pub fn prove(problem: &str, time_limit: Duration) -> Result<Answer, Error> {
    let statement = Statement::new(Source::new("problem", problem), None);
    let name = statement.source.name.clone();
    let prepare = move |smt: &_| statement.read(smt).map(|problem| (statement, problem));
    let assignment = Assignment::plain(name, Box::new(prepare));
    let solving = Solving::start(assignment, Options::default(), time_limit, Arc::new(|| ()));
    let solving = solving.map_err(|error| Error(format!("cannot start a thread: {error}")))?;
    let found = solving.wait().map_err(|error| Error(error.to_string()))?;
    let counterexample = found.counterexample.map(|counterexample| {
        counterexample
            .inputs
            .iter()
            .map(|(var, input)| (var.to_string(), input.value_text()))
            .collect()
    });
    Ok(Answer { verdict: found.verdict, reason: found.reason, counterexample })
}
