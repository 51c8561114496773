//! The C sources in a session: putting them there, and confirming that its rules are theirs.

use std::sync::Arc;

use super::judge::Judge;
use crate::c::{Inquiry, Reading, Translation};
use crate::session::{Session, Statement, TranslatedCode};
use crate::smt::Smt;
use crate::syntax::{Source, write_problem};
use crate::system::Problem;

const NOT_CONFIRMED: &str = "The C sources in this session were not confirmed";
/// Before each note that was saved with such sources.
const CLAIM: &str = "Unconfirmed: ";

pub fn stated(inquiry: &Inquiry, translation: Translation) -> (Statement, Arc<Problem>) {
    let name = format!("{}.ctrs", inquiry.question.functions()[0].name);
    let plain = Statement::new(Source::new(name, write_problem(&translation.problem)), None);
    let (attachments, notes) = (inquiry.sources(&translation), translation.notes());
    let statement =
        Statement { attachments, notes, record: Some(inquiry.record().into()), ..plain };
    (statement, Arc::new(translation.problem))
}

/// Lets a session speak of its C sources only if they translate to exactly its rules.
pub fn confirm(mut session: Session, smt: &Smt) -> Session {
    let statement = session.statement();
    if statement.attachments.is_empty() {
        return session;
    }
    match translated_again(statement) {
        Ok((inquiry, mut notes)) => {
            let judge = Judge::new(&inquiry, smt);
            let has_own_tests = judge.as_ref().is_ok_and(Judge::needs_own_tests);
            let vacuity = match judge {
                Ok(judge) => judge.substance().err().map(|vacuity| vacuity.reason),
                Err(error) => Some(error.to_string()),
            };
            let is_exact = inquiry.reading == Reading::Literal && !has_own_tests;
            if !is_exact {
                let caution =
                    "A proof on these rules holds for the C code; a counterexample need not.";
                notes.push(caution.into());
            }
            session.describe(Some(TranslatedCode { vacuity, inquiry }), notes);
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
