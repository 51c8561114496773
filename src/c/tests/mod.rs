mod against_gcc;
mod compiled;
mod files;
mod generator;
mod meaning;
mod preprocessor;
mod reading;
mod shape;

use std::time::Duration;

use super::{Explainer, Function, Integers, Question, Settings};
use crate::smt::Deadline;
use crate::syntax::Source;
use compiled::{gcc, rounds};

fn function(code: &str, name: &str) -> Function {
    Function { source: Source::new("a.c", code), name: name.into() }
}

fn with(integers: Integers) -> Settings {
    Settings { integers, ..Settings::default() }
}

fn ample_time() -> Deadline {
    Deadline::after(Duration::from_secs(120))
}

/// What `f` does on zeros and empty arrays, or why it is refused.
fn outcome(code: &str, settings: &Settings) -> String {
    outcome_of(function(code, "f"), settings)
}

fn outcome_of(function: Function, settings: &Settings) -> String {
    let code = function.source.text.clone();
    let question = Question::Rules(function);
    match Explainer::new(&question, settings) {
        Ok(explainer) => {
            let explanation = explainer.explain(&Default::default(), ample_time());
            explanation.unwrap_or_else(|| panic!("no result for {code}")).outcomes.remove(0)
        }
        Err(error) => error.to_string(),
    }
}

/// Each outcome must end with the expected text.
#[track_caller]
fn expect(integers: Integers, cases: &[(&str, &str)]) {
    let found =
        cases.iter().map(|(code, expected)| (code, expected, outcome(code, &with(integers))));
    let wrong: Vec<_> = found.filter(|(_, expected, found)| !found.ends_with(**expected)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// The example programs, each with a `left` and a `right`.
fn examples() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/problems/c")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    paths.sort();
    let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.filter(|text| text.contains(" left(")).collect()
}

fn pair(code: &str) -> Question {
    Question::Equivalence(function(code, "left"), function(code, "right"))
}

fn on_large_stack(work: impl FnOnce() + Send + 'static) {
    crate::prover::spawn(work).unwrap().join().unwrap();
}
