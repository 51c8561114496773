mod against_gcc;
mod files;
mod generator;
mod meaning;
mod preprocessor;
mod reading;
mod shape;

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::{Explainer, Function, Integers, Question, Settings};
use crate::smt::Deadline;
use crate::syntax::Source;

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

/// What gcc prints when it is given `text` as the file `a.c` in `folder`, or else its complaint.
fn gcc(folder: &Path, text: &str, flags: &[&str]) -> Result<String, String> {
    std::fs::write(folder.join("a.c"), text).unwrap();
    let output = Command::new("gcc").current_dir(folder).args(["-w", "a.c"]).args(flags).output();
    let output = output.expect("this test needs gcc");
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

fn on_large_stack(work: impl FnOnce() + Send + 'static) {
    crate::ui::spawn(work).unwrap().join().unwrap();
}

/// `usual`, times `REWIND_C_ROUNDS` for a longer run of the seeded tests.
fn rounds(usual: usize) -> usize {
    usual * std::env::var("REWIND_C_ROUNDS").map_or(1, |times| times.parse().unwrap())
}
