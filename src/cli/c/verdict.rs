//! An answer about C, with its failing input written as a call.

use std::time::Duration;

use serde_json::{Value as Json, json};

use crate::c::{self, Integers, Question, Settings};
use crate::cli::prove::Answer;
use crate::search::refute::{self, Effort};
use crate::session;
use crate::smt::{Deadline, Satisfiability, Smt};
use crate::term::Substitution;

const TIME_TO_EXPLAIN: Duration = Duration::from_secs(1);
const TIME_FOR_NOTE: Duration = Duration::from_millis(250);

pub struct Verdict {
    pub answer: Answer,
    pub failing: Option<FailingCall>,
    /// A call that fails only once integers are bounded.
    overflow: Option<FailingCall>,
}

pub struct FailingCall {
    setup: Vec<String>,
    arguments: String,
    /// Each function, with its file if the other has the same name.
    functions: Vec<String>,
    pub outcomes: Vec<String>,
    /// The first function.
    name: String,
}

impl FailingCall {
    fn new(question: &Question, settings: &Settings, inputs: &Substitution) -> Option<Self> {
        let explainer = c::Explainer::new(question, settings).ok()?;
        let explanation = explainer.explain(inputs, Deadline::after(TIME_TO_EXPLAIN))?;
        let functions = question.functions();
        let are_namesakes = matches!(&functions[..], [a, b] if a.name == b.name);
        let label = |f: &&c::Function| {
            if are_namesakes { format!("{}: {}", f.source.name, f.name) } else { f.name.clone() }
        };
        let (name, functions) = (functions[0].name.clone(), functions.iter().map(label).collect());
        let c::Explanation { setup, arguments, outcomes } = explanation;
        Some(Self { setup, arguments, functions, outcomes, name })
    }

    fn lines(&self) -> Vec<String> {
        let calls: Vec<String> =
            self.functions.iter().map(|name| format!("{name}({})", self.arguments)).collect();
        let width = calls.iter().map(|call| call.chars().count()).max().unwrap_or(0);
        let calls = calls
            .iter()
            .zip(&self.outcomes)
            .map(|(call, outcome)| format!("{call:width$}  {outcome}"));
        self.setup.iter().cloned().chain(calls).map(|line| format!("  {line}")).collect()
    }

    /// The setup and the first function's call.
    pub fn code(&self) -> String {
        let setup: String = self.setup.iter().map(|line| format!("{line} ")).collect();
        format!("{setup}{}({})", self.name, self.arguments)
    }

    fn json(&self) -> Json {
        json!({"call": self.code(), "outcomes": self.outcomes})
    }
}

fn is_vacuous(answer: &Answer) -> bool {
    let is_untested = answer.verdict == session::Verdict::Yes && answer.agreeing_tests == 0;
    let mut goals = answer.session.iter().flat_map(|session| session.problem().goals());
    is_untested
        && goals.any(|goal| {
            Smt::new(Deadline::after(TIME_FOR_NOTE)).satisfy(&goal.constraint)
                == Satisfiability::Unsat
        })
}

impl Verdict {
    pub fn new(mut answer: Answer, question: &Question, settings: &Settings) -> Self {
        let found = answer.counterexample.as_ref();
        let failing = found.and_then(|found| FailingCall::new(question, settings, &found.inputs));
        let reason = match (answer.verdict, question) {
            (session::Verdict::Yes, Question::Safety(_)) => "no error can occur",
            (session::Verdict::Yes, _) => "the functions are equivalent",
            (session::Verdict::No, Question::Safety(_)) => "an error can occur",
            (session::Verdict::No, _) => "the functions differ",
            (session::Verdict::Maybe, _) => &answer.reason,
        };
        answer.reason = reason.to_owned();
        if settings.precondition.is_some() && is_vacuous(&answer) {
            answer.notes.push("Warning: no input satisfies the precondition.".into());
        }
        Self { answer, failing, overflow: None }
    }

    /// After a YES for unbounded integers, tests briefly whether it holds for real ones.
    pub fn with_overflow_note(self, question: &Question, settings: &Settings) -> Self {
        let applies = self.answer.verdict == session::Verdict::Yes
            && matches!(settings.integers, Integers::Unbounded | Integers::Exact);
        let checked = Settings { integers: Integers::Checked, ..settings.clone() };
        let find = || {
            let problem = c::translate(question, &checked).ok()?.problem;
            let smt = Smt::new(Deadline::after(TIME_FOR_NOTE));
            let tested =
                refute::test(&problem.system, problem.goals().first()?, Effort::Quick, &smt);
            FailingCall::new(question, &checked, &tested.difference?.inputs)
        };
        Self { overflow: applies.then(find).flatten(), ..self }
    }

    pub fn text(&self) -> String {
        let mut answer = self.answer.clone();
        let mut details: Vec<String> = self.failing.iter().flat_map(FailingCall::lines).collect();
        if self.failing.is_some() {
            (answer.counterexample, answer.agreeing_tests) = (None, 0);
        }
        details.append(&mut answer.notes);
        if let Some(overflow) = &self.overflow {
            details.push("Note: with --ints checked the answer is NO.".into());
            details.extend(overflow.lines());
        }
        Answer { notes: details, lemmas: Vec::new(), ..answer }.text()
    }

    pub fn json(&self) -> Json {
        let mut line = self.answer.json();
        line["failing"] = self.failing.as_ref().map(FailingCall::json).into();
        line["failing_when_checked"] = self.overflow.as_ref().map(FailingCall::json).into();
        line["agreeing_tests"] = self.answer.agreeing_tests.into();
        line
    }
}
