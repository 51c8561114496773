//! From a problem to its answer.

use super::{Answer, Prepared, Task};
use crate::cli::Failure;
use crate::command::{self, Reach};
use crate::prover;
use crate::search::{Plan, Progress};
use crate::session::{self, FailedSearch, SearchTree, Session, Verdict};
use crate::smt::Smt;
use crate::system::Query;

/// What there is to show for a problem whose search never returns.
pub enum News {
    Opened(Session),
    Progress(Progress),
}

pub fn solve(
    task: Task,
    plan: Plan,
    smt: &Smt,
    send: &(dyn Fn(News) + Sync),
) -> Result<Answer, Failure> {
    let (mut prepared, mut review) = ((task.prepare)(smt), task.review);
    loop {
        let answer = solve_once(prepared, plan, smt, send)?;
        match review(&answer, smt) {
            Some(next) => prepared = next,
            None => return Ok(answer),
        }
    }
}

fn solve_once(
    prepared: Prepared,
    plan: Plan,
    smt: &Smt,
    send: &(dyn Fn(News) + Sync),
) -> Result<Answer, Failure> {
    let (statement, problem) = prepared?;
    if matches!(problem.query, Query::Termination | Query::Confluence) {
        return Ok(Answer { question: Some(statement), ..super::query::answer(&problem, smt) });
    }
    let notes = statement.notes.clone();
    let mut session = match prover::start_on(statement, problem, smt) {
        Err(session::Error::Unprovable { reason, .. }) => {
            return Ok(Answer { notes, ..Answer::new(Verdict::Maybe, reason) });
        }
        started => started?,
    };
    send(News::Opened(session.clone()));
    let task = command::Task::Auto { reach: Reach::AllGoals, plan, limit: None };
    let job = command::Job::new(&session, session.current(), 0, task);
    let outcome = match job.run(smt, &|progress| send(News::Progress(progress))) {
        Ok(outcome) => outcome,
        Err(error) => return Ok(given_up(session, error.to_string())),
    };
    let (lemmas, agreeing_tests) = (outcome.lemmas.clone(), outcome.agreeing_tests);
    outcome.commit(&mut session);
    let failure = session.search().map(|search| search.reason.clone());
    let answer = Answer { lemmas, agreeing_tests, ..Answer::of_session(session) };
    Ok(match failure.filter(|_| answer.verdict == Verdict::Maybe) {
        Some(reason) => Answer { reason, ..answer },
        None => answer,
    })
}

pub fn given_up(mut session: Session, reason: String) -> Answer {
    let (origin, tree) = (session.current(), SearchTree::default());
    session.record_search(FailedSearch {
        origin,
        reason: reason.clone(),
        counterexample: None,
        tree,
    });
    Answer { reason, ..Answer::of_session(session) }
}
