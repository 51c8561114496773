//! Testing a question, and then trying its readings in turn until one gives a verdict.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::verdict::CodeVerdict;
use crate::c::{self, Inquiry, Integers, Question, Reading, Settings};
use crate::cli::Failure;
use crate::cli::prove::{Flags, Prepared, ProofJob};
use crate::prover::Conclusion;
use crate::prover::programs::{self, Judge, Judgement, Stamina, stated};
use crate::session::Verdict;
use crate::smt::Smt;

/// Receives what the thread of a task finds out beside its answer.
pub struct Inbox(Receiver<News>);

enum News {
    Refused(c::Error),
    /// So many inputs showed no difference when the code itself was run.
    Agreed(usize),
    Judged(Box<Judgement>),
}

struct Succession {
    /// The reading that is being solved, unless a test has settled the question.
    inquiry: Option<Inquiry>,
    findings: Sender<News>,
}

fn lock(attempt: &Mutex<Succession>) -> MutexGuard<'_, Succession> {
    attempt.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `question` is read on the task's own thread.
pub fn task(
    name: &str,
    question: impl FnOnce() -> Result<Question, Failure> + Send + 'static,
    settings: Settings,
    flags: &Flags,
) -> (ProofJob, Inbox) {
    let (findings, pending) = mpsc::channel();
    let attempt = Arc::new(Mutex::new(Succession { inquiry: None, findings }));
    let [first, second, later] = [(); 3].map(|()| attempt.clone());
    let prepare = move |smt: &Smt| {
        let mut attempt = lock(&first);
        attempt.begin(Inquiry::literal(question()?, settings), smt).map_err(|error| {
            attempt.tell(News::Refused(error.clone()));
            error.into()
        })
    };
    // A session is saved only if the search has run.
    let may_skip = flags.save.is_none();
    let shortcut = move || {
        let is_settled = may_skip && lock(&second).inquiry.is_none();
        is_settled.then(|| Conclusion::new(Verdict::No, String::new()))
    };
    let review = move |answer: &Conclusion, smt: &Smt| lock(&later).review(answer, smt);
    let (prepare, shortcut, review) = (Box::new(prepare), Box::new(shortcut), Box::new(review));
    (ProofJob { name: name.into(), prepare, shortcut, review }, Inbox(pending))
}

impl Succession {
    /// Nobody listens once the task is overdue.
    fn tell(&self, finding: News) {
        self.findings.send(finding).unwrap_or(());
    }

    fn begin(&mut self, literal: Inquiry, smt: &Smt) -> crate::prover::Prepared<c::Error> {
        let close = literal.translate()?;
        let judge = Judge::new(&literal, smt).ok().filter(Judge::needs_own_tests);
        match judge.map(|judge| judge.test(Stamina::LONG, Vec::new())) {
            Some(Ok(call)) => {
                self.tell(News::Judged(Judgement::Differs(Some(call)).into()));
                return Ok(stated(&literal, close));
            }
            Some(Err(agreeing)) => self.tell(News::Agreed(agreeing)),
            None => {}
        }
        let (inquiry, translation) = literal.easiest(close, smt);
        Ok(stated(self.inquiry.insert(inquiry), translation))
    }

    fn review(&mut self, answer: &Conclusion, smt: &Smt) -> Option<Prepared> {
        let inquiry = self.inquiry.take()?;
        let is_proved = answer.verdict == Verdict::Yes;
        if let Some(call) = programs::endless_run(answer, &inquiry, smt) {
            self.tell(News::Judged(Judgement::Differs(Some(call)).into()));
            return None;
        }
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
            self.tell(News::Judged(judgement.into()));
        }
        let inquiry = self.inquiry.insert(inquiry.read_as(next?));
        Some(Ok(stated(inquiry, inquiry.translate().ok()?)))
    }
}

impl Inbox {
    pub fn verdict(
        &self,
        mut answer: Conclusion,
        subject: super::verdict::CodeClaim,
    ) -> CodeVerdict {
        let mut judgement = None;
        for finding in self.0.try_iter() {
            match finding {
                News::Agreed(count) => answer.agreeing_tests += count,
                News::Judged(latest) => judgement = Some(*latest),
                News::Refused(_) => {}
            }
        }
        // A task that is overdue has no proof, whatever its thread has found since.
        let is_settled = answer.verdict != Verdict::Maybe;
        let judgement = judgement.filter(|last| is_settled || !matches!(last, Judgement::Holds(_)));
        CodeVerdict::new(answer, subject, judgement)
    }

    /// Why the code was not translated.
    pub fn refusal(&self) -> Option<c::Error> {
        self.0
            .try_iter()
            .find_map(|finding| if let News::Refused(error) = finding { Some(error) } else { None })
    }
}
