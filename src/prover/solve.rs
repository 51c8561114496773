//! From a problem to its conclusion, on a thread that is left behind if it outlasts its time.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::worker::{GRACE, Pending, Waker, Worker};
use super::{Conclusion, Halt, Prospect, Queries, query, start_on};
use crate::kernel::Status;
use crate::search::{self, Diagnosis, Endless, Options, Progress, Report, budget, groundwork};
use crate::session::{self, FailedSearch, NodeId, SearchTree, Session, Statement, Verdict};
use crate::smt::{Deadline, Smt};
use crate::system::{Problem, Query};

pub type Prepared<E> = Result<(Statement, Arc<Problem>), E>;

/// Sees each conclusion on the solving thread, and may give another problem to solve in its place, in the
/// time that is left.
pub type Review<E> = Box<dyn FnMut(&Conclusion, &Smt) -> Option<Prepared<E>> + Send>;

pub type Preparation<E> = Box<dyn FnOnce(&Smt) -> Prepared<E> + Send>;

/// What the thread hands back, and when.
type Delivery<E> = (Result<Conclusion, E>, Instant);

pub struct Assignment<E> {
    /// What the output calls the problem.
    pub name: String,
    /// Reads the problem, within its time limit.
    pub prepare: Preparation<E>,
    /// Asked once the problem is read. A conclusion from here takes the place of any search.
    pub shortcut: Box<dyn FnOnce() -> Option<Conclusion> + Send>,
    pub review: Review<E>,
}

impl<E> Assignment<E> {
    /// One problem, whose conclusion is final.
    pub fn plain(name: String, prepare: Preparation<E>) -> Self {
        Self { name, prepare, shortcut: Box::new(|| None), review: Box::new(|_, _| None) }
    }
}

/// A problem that a thread works on. Dropping it cancels the work.
pub struct Solving<E> {
    name: String,
    start: Instant,
    limit: Duration,
    deadline: Deadline,
    earlier: Queries,
    news: Arc<Mutex<News>>,
    pending: Pending<Delivery<E>>,
}

/// What there is to show for a problem whose search never returns.
#[derive(Default)]
struct News {
    session: Option<Session>,
    progress: Option<Progress>,
}

fn read(news: &Mutex<News>) -> MutexGuard<'_, News> {
    news.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<E: From<session::Error> + Send + 'static> Solving<E> {
    /// `wake` is called when the work has ended.
    pub fn start(
        assignment: Assignment<E>,
        options: Options,
        limit: Duration,
        wake: Waker,
    ) -> std::io::Result<Self> {
        let (start, deadline, earlier) =
            (Instant::now(), Deadline::after(limit), Queries::so_far());
        let Assignment { name, prepare, shortcut, mut review } = assignment;
        let news = Arc::<Mutex<News>>::default();
        let shared = news.clone();
        let pending = Worker::start(wake)?.run(limit, move |smt| {
            let mut prepared = prepare(smt);
            if let (Ok((statement, _)), Some(found)) = (&prepared, shortcut()) {
                return (
                    Ok(Conclusion { notes: statement.notes.clone(), ..found }),
                    Instant::now(),
                );
            }
            loop {
                let found = prepared.and_then(|(statement, problem)| {
                    Ok(solve(statement, problem, options, smt, &shared)?)
                });
                match found.as_ref().ok().and_then(|found| review(found, smt)) {
                    Some(next) => prepared = next,
                    None => return (found, Instant::now()),
                }
            }
        });
        Ok(Self { name, start, limit, deadline, earlier, news, pending })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn progress(&self) -> Option<Progress> {
        read(&self.news).progress.clone()
    }

    /// The conclusion, if there is one or if it is overdue.
    pub fn poll(&self) -> Option<Result<Conclusion, E>> {
        let ending = self.pending.finished();
        let is_overdue = self.start.elapsed() > self.limit.saturating_add(GRACE);
        (ending.is_some() || is_overdue).then(|| self.conclude(ending))
    }

    pub fn wait(self) -> Result<Conclusion, E> {
        self.conclude(self.pending.wait(&self.deadline))
    }

    fn conclude(&self, ending: Option<Result<Delivery<E>, String>>) -> Result<Conclusion, E> {
        let (found, end) = match ending {
            Some(Ok((found, end))) => (found?, end),
            Some(Err(crash)) => (self.given_up(Halt::Crash(crash).to_string()), Instant::now()),
            None => {
                let found = self.given_up(format!("{} {}", Halt::TimeLimit, self.whereabouts()));
                (Conclusion { is_out_of_time: true, ..found }, Instant::now())
            }
        };
        let (seconds, queries) = ((end - self.start).as_secs_f64(), Queries::since(self.earlier));
        Ok(Conclusion { name: self.name.clone(), seconds, queries, ..found })
    }

    fn whereabouts(&self) -> String {
        let news = read(&self.news);
        match (&news.progress, &news.session) {
            (Some(Progress { activity, goal: Some(goal) }), _) => format!("at {goal} ({activity})"),
            (Some(Progress { activity, .. }), _) => format!("in the search ({activity})"),
            (None, Some(_)) => "in the search".into(),
            (None, None) => "while the rules were read and analysed".into(),
        }
    }

    fn given_up(&self, reason: String) -> Conclusion {
        let Some(mut session) = read(&self.news).session.clone() else {
            return Conclusion::new(Verdict::Maybe, reason);
        };
        let (origin, tree) = (session.current(), SearchTree::default());
        session.record_search(FailedSearch {
            origin,
            reason: reason.clone(),
            counterexample: None,
            tree,
        });
        Conclusion { reason, ..Conclusion::of_session(session) }
    }
}

fn solve(
    statement: Statement,
    problem: Arc<Problem>,
    options: Options,
    smt: &Smt,
    news: &Mutex<News>,
) -> Result<Conclusion, session::Error> {
    if matches!(problem.query, Query::Termination | Query::Confluence) {
        return Ok(Conclusion { question: Some(statement), ..query::answer(&problem, smt) });
    }
    let notes = statement.notes.clone();
    let mut session = match start_on(statement, problem, smt) {
        Err(session::Error::Unprovable { reason, .. }) => {
            return Ok(Conclusion { notes, ..Conclusion::new(Verdict::Maybe, reason) });
        }
        started => started?,
    };
    read(news).session = Some(session.clone());
    let origin = session.current();
    let tell = |progress| read(news).progress = Some(progress);
    let report = search::auto(session.state(), session.tests(), options, smt, &tell);
    let failure = failed_search(&report, origin);
    let is_out_of_time = report.diagnosis.as_ref().is_some_and(Diagnosis::is_out_of_time);
    let Report { line, lemmas, agreeing_tests, .. } = report;
    let end = session.graft(origin, line, "auto");
    session.visit(end);
    let reason = failure
        .as_ref()
        .filter(|_| session.verdict() == Verdict::Maybe)
        .map(|search| search.reason.clone());
    failure.into_iter().for_each(|search| session.record_search(search));
    let mut reason = reason.unwrap_or_else(|| session.reason());
    let is_undecided = session.verdict() == Verdict::Maybe && session.counterexample().is_none();
    let with_partial = (options.endless == Endless::Advise && is_undecided)
        .then(|| prospect(&session, options, smt))
        .flatten();
    reason.extend(with_partial.map(|prospect| format!("; {}", prospect.advice())));
    Ok(Conclusion {
        lemmas,
        agreeing_tests,
        reason,
        is_out_of_time,
        with_partial,
        ..Conclusion::of_session(session)
    })
}

/// None unless the proof has not begun for want of termination.
fn prospect(session: &Session, options: Options, smt: &Smt) -> Option<Prospect> {
    let state = session.state();
    state.may_go_partial().ok()?;
    let is_proved = || {
        let partial = state.apply(&groundwork::partial(state, smt).ok()?, smt).ok()?;
        let options = Options { is_shown: false, ..options };
        let report = search::auto(&partial, session.tests(), options, smt, &|_| ());
        (report.line.state().status() == Status::Proved).then_some(Prospect::Proved)
    };
    Some(smt.within(budget::PARTIAL_TRIAL, is_proved).unwrap_or(Prospect::Open))
}

/// What a session keeps of a search from `origin`, if that left goals open.
pub fn failed_search(report: &Report, origin: NodeId) -> Option<FailedSearch> {
    report.diagnosis.as_ref().map(|diagnosis| FailedSearch {
        origin,
        reason: diagnosis.to_string(),
        counterexample: diagnosis.counterexample(),
        tree: diagnosis.tree(report.line.steps().cloned().collect()),
    })
}
