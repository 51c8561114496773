//! Problems that are translated from C: which rules to prove, and what the answer says of the programs.

mod judgement;
mod notes;
mod tester;

use std::sync::Arc;

use super::Conclusion;
use crate::c::{Call, Inquiry, Question, Reading, Settings, Translation};
use crate::kernel::Status;
use crate::kernel::checks::Property;
use crate::search::refute;
use crate::session::{Program, Session, Statement, Verdict};
use crate::smt::{Deadline, Smt};
use crate::syntax::{Source, write_problem};
use crate::system::Problem;
pub use judgement::{Judge, Judgement};
pub use notes::{Remark, Topic};
pub use tester::Effort;

const NOT_CONFIRMED: &str = "The C sources in this session were not confirmed";
/// Before each note that was saved with such sources.
const CLAIM: &str = "Unconfirmed: ";

impl Inquiry {
    /// The reading to try first: the general one, if it is another and a short test does not refute
    /// it. `close` is the literal translation.
    pub fn easiest(&self, close: Translation, smt: &Smt) -> (Self, Translation) {
        let (literal, general) = (self.read_as(Reading::Literal), self.read_as(Reading::General));
        // The general goal also asks that the second function fails where the first does.
        let fails_alike = || {
            let settings = Settings { refines: false, ..self.settings.clone() };
            let strict = Inquiry::literal(self.question.clone(), settings);
            Judge::new(&strict, smt).is_ok_and(|own| own.test(Effort::LONG, Vec::new()).is_err())
        };
        let is_promising = |loose: &Translation| {
            let (system, goals) = (&loose.problem.system, loose.problem.goals());
            let is_same =
                goals == close.problem.goals() && system.rules() == close.problem.system.rules();
            let holds =
                |goal| refute::test(system, goal, refute::Effort::Quick, smt).difference.is_none();
            let may_hold = || goals.iter().all(holds) && (!close.runs_the_first || fails_alike());
            !is_same && (loose.is_trivial() || !close.is_trivial() && may_hold())
        };
        match general.translate().ok().filter(is_promising) {
            Some(loose) => (general, loose),
            None => (literal, close),
        }
    }
}

pub fn stated(inquiry: &Inquiry, translation: Translation) -> (Statement, Arc<Problem>) {
    let name = format!("{}.ctrs", inquiry.question.functions()[0].name);
    let plain = Statement::new(Source::new(name, write_problem(&translation.problem)), None);
    let (attachments, notes) = (inquiry.sources(&translation), translation.notes());
    let statement =
        Statement { attachments, notes, record: Some(inquiry.record().into()), ..plain };
    (statement, Arc::new(translation.problem))
}

/// What the answer is worth, if it is YES or NO.
pub fn judge(answer: &Conclusion, inquiry: &Inquiry, smt: &Smt) -> Option<Judgement> {
    (answer.verdict != Verdict::Maybe).then_some(())?;
    Some(match (Judge::new(inquiry, smt), answer.verdict) {
        (Err(error), _) => judgement::doubtful(error.to_string(), None),
        (Ok(judge), Verdict::Yes) if answer.is_partial() => judge.partial_proof(),
        (Ok(judge), Verdict::Yes) => judge.proof(),
        (Ok(judge), _) => judge.counterexample(&answer.counterexample.as_ref()?.inputs),
    })
}

/// The rules show no difference where one function ends and the other does not, but a run of the code may.
pub fn endless_run(answer: &Conclusion, inquiry: &Inquiry, smt: &Smt) -> Option<Call> {
    let state = answer.session.as_ref()?.state();
    let is_in_question = answer.verdict == Verdict::Maybe
        && state.status() == Status::Open
        && !state.properties().holds(Property::Termination)
        && matches!(inquiry.question, Question::Equivalence(..))
        && !inquiry.settings.is_partial;
    is_in_question.then_some(())?;
    let literal = inquiry.read_as(Reading::Literal);
    let test = |effort| Judge::new(&literal, smt).ok()?.test(effort, Vec::new()).ok();
    // The search for a proof of termination may have taken all the time.
    match smt.must_stop() {
        true => smt.until(Deadline::never(), || test(Effort::SHORT)),
        false => test(Effort::LONG),
    }
}

/// Why a proof of the goal would say nothing about the programs, if so.
fn vacuity(inquiry: &Inquiry, smt: &Smt) -> Option<String> {
    match Judge::new(inquiry, smt) {
        Ok(judge) => Some(judge.substance().err()?.reason),
        Err(error) => Some(error.to_string()),
    }
}

/// Lets a session speak of its C sources only if they translate to exactly its rules.
pub fn confirm(mut session: Session, smt: &Smt) -> Session {
    let statement = session.statement();
    if statement.attachments.is_empty() {
        return session;
    }
    match translated_again(statement) {
        Ok((inquiry, mut notes)) => {
            let has_own_tests =
                Judge::new(&inquiry, smt).is_ok_and(|judge| judge.needs_own_tests());
            let is_exact = inquiry.reading == Reading::Literal && !has_own_tests;
            if !is_exact {
                let caution =
                    "A proof on these rules holds for the C code; a counterexample need not.";
                notes.push(caution.into());
            }
            session.describe(Some(Program { vacuity: vacuity(&inquiry, smt), inquiry }), notes);
        }
        Err(cause) => {
            let warning =
                format!("{NOT_CONFIRMED}: {cause}, so the verdict is about the rules alone.");
            let saved = statement.notes.iter().filter(|note| !note.starts_with(NOT_CONFIRMED));
            let claims = saved.map(|note| format!("{CLAIM}{}", note.trim_start_matches(CLAIM)));
            let notes = [warning].into_iter().chain(claims).collect();
            session.describe(None, notes);
        }
    }
    session
}

/// The inquiry with its notes, or why the statement is not its translation.
fn translated_again(statement: &Statement) -> Result<(Inquiry, Vec<String>), String> {
    let record = statement.record.as_ref().ok_or("it does not record how they were translated")?;
    let refused = |error| format!("they cannot be translated ({error})");
    let inquiry = record.inquiry(&statement.attachments).map_err(refused)?;
    let (own, _) = stated(&inquiry, inquiry.translate().map_err(refused)?);
    let is_same = own.source.text == statement.source.text
        && own.attachments == statement.attachments
        && statement.goal.is_none();
    is_same
        .then_some((inquiry, own.notes))
        .ok_or_else(|| "the rules are not their translation".into())
}
