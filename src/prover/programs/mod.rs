//! Problems that are translated from C: which rules to prove, and what the answer says of the programs.

mod differences;
mod judge;
mod judgement;
mod notes;
mod sources;
mod tester;
mod vacuity;

use super::Conclusion;
use crate::c::{Call, Inquiry, Question, Reading, Settings, Translation};
use crate::kernel::Status;
use crate::kernel::checks::Property;
use crate::search::refute;
use crate::session::Verdict;
use crate::smt::{Deadline, Smt};
pub use judge::Judge;
pub use judgement::{Caveat, Judgement, Remark};
pub use sources::{confirm, stated};
pub use tester::Stamina;

impl Inquiry {
    /// The reading to try first: the general one, if it is another and a short test does not refute
    /// it. `close` is the literal translation.
    pub fn easiest(&self, close: Translation, smt: &Smt) -> (Self, Translation) {
        let (literal, general) = (self.read_as(Reading::Literal), self.read_as(Reading::General));
        // The general goal also asks that the second function fails where the first does.
        let fails_alike = || {
            let settings = Settings { refines: false, ..self.settings.clone() };
            let strict = self.under(settings);
            Judge::new(&strict, smt).is_ok_and(|own| own.test(Stamina::LONG, Vec::new()).is_err())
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
        true => smt.until(Deadline::never(), || test(Stamina::SHORT)),
        false => test(Stamina::LONG),
    }
}
