//! Problems that are translated from C: which rules to prove, and what the answer says of the programs.

mod judgement;

use std::sync::Arc;

use super::Conclusion;
use crate::c::{self, Inquiry, Reading, Translation};
use crate::search::refute::{self, Effort};
use crate::session::{Program, Session, Statement, Verdict};
use crate::smt::Smt;
use crate::syntax::{Source, write_problem};
use crate::system::Problem;
pub use judgement::{Judgement, Remark, Topic};

const NOT_CONFIRMED: &str = "The C sources in this session were not confirmed";
/// Before each note that was saved with such sources.
const CLAIM: &str = "Unconfirmed: ";

impl Inquiry {
    /// The reading to try first: the general one, if it is another and a short test does not refute it.
    pub fn easiest(&self, smt: &Smt) -> Result<(Self, Translation), c::Error> {
        let (literal, general) = (self.read_as(Reading::Literal), self.read_as(Reading::General));
        let close = literal.translate()?;
        let is_trivial =
            |translation: &Translation| translation.starts.first() == translation.starts.get(1);
        let is_promising = |loose: &Translation| {
            let (system, goals) = (&loose.problem.system, loose.problem.goals());
            let is_same =
                goals == close.problem.goals() && system.rules() == close.problem.system.rules();
            let holds = |goal| refute::test(system, goal, Effort::Quick, smt).difference.is_none();
            !is_same && (is_trivial(loose) || !is_trivial(&close) && goals.iter().all(holds))
        };
        Ok(match general.translate().ok().filter(is_promising) {
            Some(loose) => (general, loose),
            None => (literal, close),
        })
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
    match answer.verdict {
        Verdict::Yes => Some(inquiry.judge_proof(smt)),
        Verdict::No => {
            Some(inquiry.judge_counterexample(&answer.counterexample.as_ref()?.inputs, smt))
        }
        Verdict::Maybe => None,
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
            if inquiry.reading != Reading::Literal {
                let caution =
                    "A proof on these rules holds for the C code; a counterexample need not.";
                notes.push(caution.into());
            }
            session.describe(Some(Program { vacuity: inquiry.vacuity(smt), inquiry }), notes);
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
