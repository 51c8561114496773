//! An answer about the rules, as a verdict on C.

use itertools::Itertools;
use serde_json::{Value as Json, json};

use crate::c::{Call, Question, Settings};
use crate::kernel::Status;
use crate::kernel::checks::Property;
use crate::prover::programs::{Caveat, Judgement, Remark};
use crate::prover::{Conclusion, Prospect};
use crate::session::{Session, Verdict};
use crate::system::Counterexample;
use crate::term::Symbol;

/// A reason names at most this many lines.
const MOST_PLACES: usize = 4;

/// What a verdict is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CodeClaim {
    Safety,
    Postcondition,
    Equivalence { is_about_main: bool, refines: bool },
}

impl CodeClaim {
    pub fn of(question: &Question, settings: &Settings) -> Self {
        match question {
            Question::Safety(_) if settings.postcondition.is_some() => Self::Postcondition,
            Question::Safety(_) => Self::Safety,
            _ => Self::Equivalence {
                is_about_main: question.is_about_main(),
                refines: settings.refines,
            },
        }
    }

    /// What YES says, and what NO says.
    fn claims(self) -> [String; 2] {
        match self {
            Self::Safety => ["no error can occur", "an error can occur"].map(Into::into),
            Self::Postcondition => [
                "no error can occur, and the postcondition holds",
                "the function does not meet its specification",
            ]
            .map(Into::into),
            Self::Equivalence { is_about_main, refines } => {
                let noun = if is_about_main { "program" } else { "function" };
                let holds = match refines {
                    true => format!(
                        "the second {noun} does what the first does, wherever that has no error"
                    ),
                    false => format!("the {noun}s are equivalent"),
                };
                [holds, format!("the {noun}s differ")]
            }
        }
    }
}

pub struct CodeVerdict {
    pub answer: Conclusion,
    /// The input behind a NO, or behind the doubt of a MAYBE.
    pub call: Option<Call>,
    pub remarks: Vec<Remark>,
}

/// The reason for a MAYBE, with lines of C in the place of terms.
fn in_words_of_c(answer: &Conclusion) -> Option<String> {
    let (reason, session) = (&answer.reason, answer.session.as_ref()?);
    let system = &session.problem().system;
    let words = reason.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
    // A loop that needs no variables has no brackets, but its name is no English word.
    let names = words.filter(|word| word.ends_with('(') || word.contains('_'));
    let names = names.map(|word| word.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_'));
    let symbols = names.filter_map(|name| system.symbol(name)).collect_vec();
    symbols.first().filter(|_| session.state().status() == Status::Open)?;
    let place = |symbol: &&Symbol| {
        let rules = || system.rules_for(symbol);
        let at = rules().filter_map(|rule| rule.source.as_ref()).min_by_key(|at| at.line)?;
        let rounds = rules().filter(|rule| rule.right.head() == rule.left.head());
        let pairs = rounds.flat_map(|rule| rule.left.args().iter().zip(rule.right.args()));
        let changing = pairs.filter(|(old, new)| old != new).filter_map(|(old, _)| old.as_var());
        Some(match changing.unique().take(MOST_PLACES).join(", ") {
            none if none.is_empty() => format!("{}:{}", at.file, at.line),
            some => format!("{}:{} (where {some} can change)", at.file, at.line),
        })
    };
    let places = symbols.iter().filter_map(place).unique().take(MOST_PLACES).join(", ");
    let state = session.state();
    let missing = match state.is_partial() || state.properties().holds(Property::Termination) {
        true => "no proof or failing input was found",
        false => "no proof was found that the code always ends",
    };
    let places =
        if places.is_empty() { places } else { format!("; the search stopped at {places}") };
    let when = if answer.is_out_of_time { " within the time limit" } else { "" };
    let tui = "--tui shows the open goal, and takes a loop invariant";
    Some(match answer.with_partial {
        Some(proved @ Prospect::Proved) => format!("{missing}{when}{places}; {}", proved.advice()),
        Some(open) => format!("{missing}{when}{places}; {tui}; {}", open.advice()),
        None => format!("{missing}{when}{places}; {tui}"),
    })
}

impl CodeVerdict {
    pub fn new(mut answer: Conclusion, subject: CodeClaim, judgement: Option<Judgement>) -> Self {
        let (mut call, mut remarks, [holds, fails]) = (None, Vec::new(), subject.claims());
        (answer.verdict, answer.reason) = match judgement {
            Some(Judgement::Holds(found)) => {
                remarks = found;
                let meaning = answer.is_partial().then(|| format!(" {}", Session::PARTIALLY));
                (Verdict::Yes, holds + &meaning.unwrap_or_default())
            }
            Some(Judgement::Differs(found)) => {
                call = found;
                (Verdict::No, fails)
            }
            Some(Judgement::Doubtful { reason, call: found }) => {
                (call, answer.agreeing_tests) = (found, 0);
                (Verdict::Maybe, reason)
            }
            None => (Verdict::Maybe, in_words_of_c(&answer).unwrap_or(answer.reason.clone())),
        };
        // The code may have been seen to differ on another input than the rules.
        let is_shown = |found: &Counterexample| {
            let mut values = call.iter().flat_map(|call| &call.values);
            values.all(|(var, value)| found.inputs.get(var).is_none_or(|own| own == value))
        };
        answer.counterexample =
            answer.counterexample.filter(|found| answer.verdict == Verdict::No && is_shown(found));
        Self { answer, call, remarks }
    }

    /// For a NO that may rest on more than the user meant to compare.
    pub fn hint(&self) -> Option<&'static str> {
        let call = self.call.as_ref().filter(|_| self.answer.verdict == Verdict::No)?;
        if call.starts_differ {
            return Some(
                "the strings start at different places in their arrays; --compare 'string(result)' looks only at their text",
            );
        }
        (call.first_fails && call.outcomes.len() > 1).then_some(
            "the first fails here; with --refines, only inputs count on which it does not",
        )
    }

    pub fn text(&self) -> String {
        let mut answer = self.answer.clone();
        let mut details: Vec<String> = self.call.iter().flat_map(Call::lines).collect();
        if self.call.is_some() {
            answer.counterexample = None;
        }
        details.extend(self.hint().map(|hint| format!("Hint: {hint}.")));
        details.append(&mut answer.notes);
        for Remark { text, call, .. } in &self.remarks {
            details.push(format!("Note: {text}."));
            details.extend(call.lines());
        }
        Conclusion { notes: details, lemmas: Vec::new(), ..answer }.text()
    }

    pub fn json(&self) -> Json {
        let code_points =
            |bytes: &Vec<u8>| bytes.iter().copied().map(char::from).collect::<String>();
        let of_call = |call: &Call| {
            json!({
                "call": call.code(),
                "outcomes": call.outcomes,
                "input": call.input.as_ref().map(code_points).unwrap_or_default(),
                "outputs": call.printed.iter().map(|text| text.as_ref().map(code_points)).collect_vec(),
                "line": call.place.as_ref().map(|place| place.line),
            })
        };
        let mut line = self.answer.json();
        if let (Verdict::No, None, Some(call)) =
            (self.answer.verdict, &self.answer.counterexample, &self.call)
        {
            let values = call.values.iter();
            line["counterexample"] =
                values.map(|(var, value)| (var.to_string(), value.value_text())).collect();
        }
        line["failing"] = self.call.as_ref().map(of_call).into();
        for (field, topic) in [
            ("failing_when_checked", Caveat::Overflow),
            ("failing_when_rounded", Caveat::Rounding),
            ("failing_to_allocate", Caveat::Allocation),
            ("failing_often", Caveat::Failures),
            ("never_ending", Caveat::Endless),
            ("still_running", Caveat::Unfinished),
            ("printing_differently", Caveat::Output),
        ] {
            line[field] = self
                .remarks
                .iter()
                .find(|remark| remark.topic == topic)
                .map(|remark| of_call(&remark.call))
                .into();
        }
        line["agreeing_tests"] = self.answer.agreeing_tests.into();
        line
    }
}
