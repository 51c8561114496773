//! The answer to one problem, as text and as JSON.

use itertools::Itertools;
use serde_json::{Value as Json, json};

use crate::cli::{Exit, Failure};
use crate::command::show;
use crate::session::{Session, Statement, Verdict, assignments};
use crate::smt::statistics;
use crate::system::{Counterexample, Equation};

#[derive(Clone, Debug)]
pub struct Answer {
    pub name: String,
    pub verdict: Verdict,
    pub reason: String,
    /// Also with a MAYBE, if the rules are not proved confluent.
    pub counterexample: Option<Counterexample>,
    pub lemmas: Vec<Equation>,
    /// How many tested inputs gave equal results.
    pub agreeing_tests: usize,
    /// The assumptions behind the verdict.
    pub notes: Vec<String>,
    /// The proof or the attempt, if one was started.
    pub session: Option<Session>,
    /// What was asked, if that is a property of the rules.
    pub question: Option<Statement>,
    pub seconds: f64,
    pub effort: Effort,
    /// Why `--save` did not work.
    pub unsaved: Option<Failure>,
}

/// What the solvers were asked. With several jobs this includes the problems that ran alongside.
#[derive(Clone, Copy, Default, Debug)]
pub struct Effort {
    queries: u64,
    z3_calls: u64,
}

impl Effort {
    pub fn since(earlier: Self) -> Self {
        Self {
            queries: statistics::CLAIMS.get() - earlier.queries,
            z3_calls: statistics::Z3_CALLS.get() - earlier.z3_calls,
        }
    }

    pub fn so_far() -> Self {
        Self::since(Self::default())
    }
}

impl Answer {
    pub fn new(verdict: Verdict, reason: String) -> Self {
        Self {
            name: String::new(),
            verdict,
            reason,
            counterexample: None,
            lemmas: Vec::new(),
            agreeing_tests: 0,
            notes: Vec::new(),
            session: None,
            question: None,
            seconds: 0.0,
            effort: Effort::default(),
            unsaved: None,
        }
    }

    pub fn of_session(session: Session) -> Self {
        let verdict = session.verdict();
        Self {
            counterexample: session.counterexample().filter(|_| verdict != Verdict::Yes),
            notes: session.statement().notes.clone(),
            session: Some(session.clone()),
            ..Self::new(verdict, session.reason())
        }
    }

    pub fn exit(&self) -> Exit {
        if self.unsaved.is_some() { Exit::BadInput } else { self.verdict.into() }
    }

    /// The verdict alone on the first line, then all that is known.
    pub fn text(&self) -> String {
        let mut lines = vec![self.verdict.to_string(), sentence(&self.reason)];
        if let (Some(found), Some(session)) = (&self.counterexample, &self.session) {
            lines.push(show::counterexample(found, session.problem()));
        } else if self.verdict == Verdict::Maybe && self.agreeing_tests > 0 {
            lines.push(format!("The sides agree on all {} inputs tested.", self.agreeing_tests));
        }
        if self.verdict == Verdict::Yes && !self.lemmas.is_empty() {
            lines.push("Lemmas:".into());
            lines.extend(self.lemmas.iter().map(|lemma| format!("  {lemma}")));
        }
        lines.extend(self.notes.iter().cloned());
        lines.join("\n") + "\n"
    }

    /// One line of a table.
    pub fn line(&self) -> String {
        let detail = match (&self.counterexample, self.verdict) {
            (Some(found), Verdict::No) => assignments(&found.inputs),
            (_, Verdict::Maybe) => self.reason.split_whitespace().join(" "),
            _ => String::new(),
        };
        let line = format!("{:<5}  {}  {:.2} s  {detail}", self.verdict, self.name, self.seconds);
        line.trim_end().to_owned() + "\n"
    }

    pub fn json(&self) -> Json {
        let found = self.counterexample.as_ref();
        let inputs = |found: &Counterexample| -> Json {
            found.inputs.iter().map(|(var, input)| (var.to_string(), input.value_text())).collect()
        };
        json!({
            "file": self.name,
            "verdict": self.verdict.to_string(),
            "reason": self.reason,
            "seconds": (self.seconds * 1e4).round() / 1e4,
            "counterexample": found.map(inputs),
            "results": found.map(|found| json!({"left": found.left.value_text(), "right": found.right.value_text()})),
            "lemmas": self.lemmas.iter().map(ToString::to_string).collect_vec(),
            "assumptions": self.notes,
            "solver_queries": self.effort.queries,
            "z3_calls": self.effort.z3_calls,
        })
    }
}

/// The line for a problem that could not be read.
pub fn json_of_failure(name: &str, failure: &Failure) -> Json {
    let answer =
        Answer { name: name.into(), ..Answer::new(Verdict::Maybe, failure.message.clone()) };
    let mut line = answer.json();
    line["verdict"] = "ERROR".into();
    line
}

fn sentence(reason: &str) -> String {
    // A reason may start with one of the user's names, which must keep its case.
    const PLAIN_OPENINGS: [&str; 9] = [
        "the ",
        "every ",
        "no ",
        "a ",
        "an ",
        "termination ",
        "confluence ",
        "quasi-",
        "internal ",
    ];
    let mut text = reason.trim_end_matches('.').to_owned() + ".";
    if PLAIN_OPENINGS.iter().any(|opening| text.starts_with(opening)) {
        text[..1].make_ascii_uppercase();
    }
    text
}
