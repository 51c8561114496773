//! Trying the readings of a question in turn, until one gives a verdict.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};

use super::verdict::Verdict;
use crate::c::{Inquiry, Integers, Question, Reading, Settings};
use crate::cli::Failure;
use crate::cli::prove::{Prepared, Task};
use crate::prover::Conclusion;
use crate::prover::programs::{self, Judgement, stated};
use crate::smt::Smt;

/// Receives what the thread of a task makes of its answers.
pub struct Pending(Receiver<Judgement>);

struct Attempt {
    /// The reading that is being solved.
    inquiry: Option<Inquiry>,
    judgements: Sender<Judgement>,
}

/// `question` is read on the task's own thread.
pub fn task(
    name: &str,
    question: impl FnOnce() -> Result<Question, Failure> + Send + 'static,
    settings: Settings,
) -> (Task, Pending) {
    let (judgements, pending) = mpsc::channel();
    let first = Arc::new(Mutex::new(Attempt { inquiry: None, judgements }));
    let later = first.clone();
    let prepare = move |smt: &Smt| {
        let (inquiry, translation) = Inquiry::literal(question()?, settings).easiest(smt)?;
        let mut attempt = first.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(stated(attempt.inquiry.insert(inquiry), translation))
    };
    let review = move |answer: &Conclusion, smt: &Smt| later.lock().ok()?.review(answer, smt);
    (
        Task { name: name.into(), prepare: Box::new(prepare), review: Box::new(review) },
        Pending(pending),
    )
}

impl Attempt {
    fn review(&mut self, answer: &Conclusion, smt: &Smt) -> Option<Prepared> {
        let inquiry = self.inquiry.take()?;
        let is_proved = answer.verdict == crate::session::Verdict::Yes;
        let mut next = (inquiry.reading == Reading::General && !is_proved && !smt.must_stop())
            .then_some(Reading::Literal);
        if next.is_none()
            && let Some(judgement) = programs::judge(answer, &inquiry, smt)
        {
            // Where both overflow, the compiled programs may still be told apart, or be proved equal.
            let is_in_doubt = matches!(judgement, Judgement::Doubtful { .. }) && !is_proved;
            let is_exact =
                inquiry.reading == Reading::Literal && inquiry.settings.integers == Integers::Exact;
            next = (is_in_doubt && is_exact && !smt.must_stop()).then_some(Reading::Wrapping);
            // Nobody listens once the task is overdue.
            self.judgements.send(judgement).ok()?;
        }
        let inquiry = self.inquiry.insert(inquiry.read_as(next?));
        Some(Ok(stated(inquiry, inquiry.translate().ok()?)))
    }
}

impl Pending {
    pub fn verdict(&self, answer: Conclusion, is_safety: bool) -> Verdict {
        // A task that is overdue has no verdict, whatever its thread has found since.
        let is_settled = answer.verdict != crate::session::Verdict::Maybe;
        let judgement = self
            .0
            .try_iter()
            .last()
            .filter(|last| is_settled || matches!(last, Judgement::Doubtful { .. }));
        Verdict::new(answer, is_safety, judgement)
    }
}
