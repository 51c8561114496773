//! Starting and loading sessions. Each has its goals tested, since no YES is given without that.

use std::sync::Arc;

use super::programs;
use crate::kernel::checks::Evidence;
use crate::kernel::{Line, ProofState, Step};
use crate::search::{self, Options, Scope, budget, groundwork, refute};
use crate::session::{Error, Opening, Saved, Session, Statement, is_saved_session};
use crate::smt::{Smt, Work};
use crate::syntax::Source;
use crate::system::Problem;

/// For one query of a saved proof. The solver has seen other queries than when the proof was found, and
/// may be another version, so it may need longer.
const REPLAY_PATIENCE: Work = 15_000_000;

/// Starts on a problem or loads a saved session, whichever `source` holds.
pub fn open(source: Source, goal: Option<String>, smt: &Smt) -> Result<Session, Error> {
    match (is_saved_session(&source), goal) {
        (true, None) => load(&source, smt),
        (true, Some(_)) => Err(Error::GoalForSession { name: source.name }),
        (false, goal) => Ok(with_included_proved(start(Statement::new(source, goal), smt)?, smt)),
    }
}

/// Reads the problem and starts a proof of its goals.
pub fn start(statement: Statement, smt: &Smt) -> Result<Session, Error> {
    let problem = statement.read(smt)?;
    Ok(programs::confirm(start_on(statement, problem, smt)?, smt))
}

/// Starts a proof of `problem`, which must be what `statement` reads as.
pub fn start_on(statement: Statement, problem: Arc<Problem>, smt: &Smt) -> Result<Session, Error> {
    let refused = |refusal| Error::of_start(&statement.source.name, &refusal);
    ProofState::require_provable(&problem).map_err(refused)?;
    // The tests are short, and a termination search may take all the time there is.
    let tests = refute::test_problem(&problem, smt);
    let root = groundwork::start(problem, smt).map_err(refused)?;
    Ok(Session::new(statement, root, tests))
}

/// Hands each step of a saved session to the kernel. Format 1 lacks some of the evidence that the kernel
/// needs, so only there does this search.
pub fn load(source: &Source, smt: &Smt) -> Result<Session, Error> {
    let saved = Saved::parse(source)?;
    let problem = saved.problem(smt)?;
    let tests = refute::test_problem(&problem, smt);
    let replayed = smt.with_patience(REPLAY_PATIENCE, || match saved.opening() {
        Opening::Whole(groundwork) => {
            let root = ProofState::start(problem, groundwork, smt);
            saved.replay(root, tests, &|_, step| Ok(step), smt)
        }
        Opening::Format1(certificate) => {
            let root = groundwork::restart(problem, certificate.as_ref(), smt);
            let migrate = |state: &ProofState, step| match step {
                Step::Restrict { evidence: Evidence { termination, .. } } => {
                    groundwork::restriction(state, termination.as_ref(), smt)
                }
                step => Ok(step),
            };
            saved.replay(root, tests, &migrate, smt)
        }
    });
    Ok(programs::confirm(replayed?, smt))
}

/// Proves the goals of included files, as far as that is quick, so that a person starts at their own.
pub fn with_included_proved(mut session: Session, smt: &Smt) -> Session {
    let problem = session.problem().clone();
    let included = &problem.goals()[..problem.listing.included];
    let is_due =
        |state: &ProofState| state.is_open() && included.contains(&state.goals()[0].equation);
    let mut line = Line::new(session.state());
    while is_due(line.state()) {
        let options = Options { scope: Scope::Goal(0), ..Options::default() };
        let search = || search::auto(line.state(), &[], options, smt, &|_| {});
        let report = smt.within(budget::INCLUDED_GOAL, search);
        if report.diagnosis.is_some() || report.line.steps().len() == 0 {
            break;
        }
        line.append(report.line);
    }
    if line.steps().len() > 0 {
        let end = session.graft(0, line, Session::VIA_INCLUDE);
        session.visit(end);
    }
    session
}

/// Takes the step Partial, unless the rules are proved to terminate or lack more than that.
pub fn in_partial_meaning(mut session: Session, smt: &Smt) -> Session {
    let (state, origin) = (session.state(), session.current());
    let line = groundwork::partial(state, smt).and_then(|step| Line::replay(state, [step], smt));
    if let Ok(line) = line {
        let end = session.graft(origin, line, "partial");
        session.visit(end);
    }
    session
}
