mod ctrs;
mod foreign;
mod fuzz;
mod generate;
mod round_trip;
mod slips;
mod terms;
mod theories;
mod tip;

use super::{Reading, Source, SyntaxError, read};
use crate::smt::{Deadline, Smt};

fn reading(name: &str, text: &str) -> Result<Reading, SyntaxError> {
    read(&Source::new(name, text), None, &Smt::new(Deadline::never()))
}

/// The rules of a file in any format, printed.
#[track_caller]
fn rules(text: &str) -> Vec<String> {
    super::fixtures::problem(text).written.rules().iter().map(ToString::to_string).collect()
}

/// Checks that each text is refused with a message that contains the phrase beside it.
#[track_caller]
fn refuses(cases: &[(&str, &str)]) {
    for (text, phrase) in cases {
        let summary = reading("f", text).err().map(|error| error.summary());
        assert!(summary.as_ref().is_some_and(|s| s.contains(phrase)), "{text:.200}: {summary:?}");
    }
}

/// Runs `test` with the stack that the program gives its own threads.
fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    crate::prover::spawn(test).unwrap().join().unwrap();
}
