mod against_gcc;
mod compiled;
mod files;
mod generator;
mod meaning;
mod preprocessor;
mod reading;
mod shape;
mod streams;

use std::time::Duration;

use super::error::Result;
use super::memory::Aspect;
use super::{
    Call, Ending, Explainer, Function, Integers, Manner, Mileage, Purpose, Question, Reading,
};
use super::{Settings, Translation, Trial};
use crate::smt::Deadline;
use crate::syntax::Source;
use crate::system::eval::Evaluator;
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
    match Program::new(&Question::Rules(function), settings) {
        Ok(program) => program.call(&Trial::default()).outcomes.remove(0),
        Err(error) => error.to_string(),
    }
}

fn translate(question: &Question, settings: &Settings) -> Result<Translation> {
    Translation::new(question, settings, Reading::Literal)
}

/// The same code as rules, and ready to be run.
struct Program {
    translation: Translation,
    explainer: Explainer,
    rounding: Explainer,
    text: String,
}

impl Program {
    fn new(question: &Question, settings: &Settings) -> Result<Self> {
        Ok(Self {
            translation: translate(question, settings)?,
            explainer: Explainer::new(question, settings, Purpose::Run)?,
            rounding: Explainer::new(question, settings, Purpose::RoundedRun)?,
            text: question.functions()[0].source.text.to_string(),
        })
    }

    fn call(&self, trial: &Trial) -> Call {
        self.try_call(trial).unwrap_or_else(|| panic!("no result for {}", self.text))
    }

    /// What a run does. The rules must do the same.
    fn try_call(&self, trial: &Trial) -> Option<Call> {
        let Self { translation, explainer, text, .. } = self;
        let run = explainer.run(trial, Manner::within(1 << 28), &mut Mileage::new(ample_time()))?;
        let has_same_results =
            translation.interface.slots.iter().all(|slot| slot.view == Aspect::Whole);
        let is_comparable = has_same_results && !explainer.traits().has_statics;
        let inputs = explainer.goal_inputs(trial).unwrap();
        let ended = run
            .endings()
            .zip(&translation.starts)
            .filter(|(ending, _)| !matches!(ending, Ending::Endless));
        for (ending, start) in ended.filter(|_| is_comparable) {
            let mut evaluator = Evaluator::new(&translation.problem.system, ample_time());
            let result = evaluator.evaluate_with(start, &inputs, 50_000_000).unwrap();
            let mut compared = result.args().iter();
            let values = translation
                .omitted
                .iter()
                .map(|fixed| fixed.as_ref().or_else(|| compared.next())?.as_value().cloned());
            let is_error = result.symbol().unwrap().name().starts_with("error");
            let by_rules: Option<Vec<_>> = if is_error { None } else { values.collect() };
            let by_running =
                if let Ending::Returned(values) = ending { Some(values) } else { None };
            assert_eq!(by_rules.as_ref(), by_running, "{text}\non {inputs:?}");
        }
        explainer.call(&run)
    }

    fn rounded_call(&self, trial: &Trial) -> Option<Call> {
        self.try_call(trial)?;
        self.rounding.call(&self.rounding.run(
            trial,
            Manner::within(1 << 28),
            &mut Mileage::new(ample_time()),
        )?)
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
