//! The answer to one problem, as text and as JSON.

use itertools::Itertools;
use serde_json::{Value as Json, json};

use crate::cli::Failure;
use crate::command::show;
use crate::prover::Conclusion;
use crate::session::{Session, Verdict, assignments};
use crate::system::{Counterexample, Rule};
use crate::term::Notation;

impl Conclusion {
    /// The verdict alone on the first line, then all that is known.
    pub fn text(&self) -> String {
        let mut lines = vec![self.verdict.to_string(), self.explanation()];
        if let (Some(found), Some(session)) = (&self.counterexample, &self.session) {
            lines.push(show::counterexample(found, session.problem()));
        } else if self.verdict == Verdict::Maybe && self.agreeing_tests > 0 {
            lines.push(format!("The sides agree on all {} inputs tested.", self.agreeing_tests));
        }
        if self.verdict == Verdict::Yes && !self.lemmas.is_empty() {
            lines.extend((!self.definitions().is_empty()).then(|| "New functions:".into()));
            lines.extend(self.definitions().iter().map(|rule| format!("  {rule}")));
            lines.push("Lemmas:".into());
            lines.extend(self.lemmas.iter().map(|lemma| format!("  {lemma}")));
        }
        lines.extend(self.notes.iter().cloned());
        lines.join("\n") + "\n"
    }

    /// The rules of the functions that the proof has defined for its lemmas.
    fn definitions(&self) -> &[Rule] {
        self.session.as_ref().map_or(&[], |session| session.state().system().auxiliary_rules())
    }

    /// A termination argument is as long as it needs to be. Other reasons fit on a screen.
    fn explanation(&self) -> String {
        match self.verdict {
            Verdict::Yes => sentence(&self.reason),
            _ => sentence(&Notation::shortened(&self.reason)),
        }
    }

    /// One line of a table.
    pub fn line(&self) -> String {
        let detail = match (&self.counterexample, self.verdict) {
            (Some(found), Verdict::No) => assignments(&found.inputs),
            (_, Verdict::Maybe) => Notation::shortened(&self.reason).split_whitespace().join(" "),
            _ if self.is_partial() => Session::PARTIALLY.into(),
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
            "partial": self.is_partial(),
            "reason": self.reason,
            "seconds": (self.seconds * 1e4).round() / 1e4,
            "counterexample": found.map(inputs),
            "results": found.map(|found| json!({"left": found.left.value_text(), "right": found.right.value_text()})),
            "definitions": self.definitions().iter().map(ToString::to_string).collect_vec(),
            "lemmas": self.lemmas.iter().map(ToString::to_string).collect_vec(),
            "assumptions": self.notes,
            "solver_queries": self.queries.claims,
            "z3_calls": self.queries.z3_calls,
        })
    }
}

/// The line for a problem that could not be read.
pub fn json_of_failure(name: &str, failure: &Failure) -> Json {
    let answer = Conclusion {
        name: name.into(),
        ..Conclusion::new(Verdict::Maybe, failure.message.clone())
    };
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
