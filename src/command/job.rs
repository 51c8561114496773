//! The slow half of a command, which can run on any thread.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{Error, Reach, Reply, Task};
use crate::kernel::{Line, ProofState, Refusal, Step};
use crate::prover::{self, Halt};
use crate::search::moves::{self, Move};
use crate::search::tactics::{self, Want};
use crate::search::{self, Options, Progress, Report, Scope};
use crate::session::notation::{self, Request, system_of};
use crate::session::{FailedSearch, NodeId, Session, StepError, unfinished};
use crate::smt::Smt;
use crate::syntax;
use crate::system::Tested;
use crate::system::eval::Evaluator;

const EVALUATION_STEPS: u64 = 100_000_000;

pub struct Job {
    from: NodeId,
    state: ProofState,
    tests: Arc<[Tested]>,
    goal: usize,
    task: Task,
}

/// What a job found, to be added to the session that it came from.
pub struct Contribution {
    from: NodeId,
    via: String,
    line: Line,
    text: String,
    search: Option<FailedSearch>,
}

impl Task {
    /// The word that an exercise must allow.
    pub fn word(&self) -> &str {
        match self {
            Self::Rule { word, .. } => word,
            Self::Steps { via, .. } => via,
            Self::SimplifyAll => "simplify",
            Self::Close => "close",
            Self::Auto { .. } => "auto",
            Self::Hint(_) => "hint",
            Self::Evaluate(_) => "eval",
        }
    }
}

impl Job {
    pub fn new(session: &Session, from: NodeId, goal: usize, task: Task) -> Self {
        let (state, tests) = (session.node(from).state.clone(), session.tests().clone());
        Self { from, state, tests, goal, task }
    }

    pub fn of_steps(session: &Session, from: NodeId, via: &str, steps: Vec<Step>) -> Self {
        Self::new(session, from, 0, Task::Steps { via: via.into(), steps })
    }

    /// Works until the deadline of `smt`. A bug in a search costs the job, not the session.
    pub fn run(
        self,
        smt: &Smt,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Contribution, Error> {
        let deadline = match self.task {
            Task::Auto { limit: Some(limit), .. } => smt.deadline().within(limit),
            _ => smt.deadline(),
        };
        let work = AssertUnwindSafe(|| self.work(smt, progress));
        match smt.until(deadline.clone(), || catch_unwind(work)) {
            Ok(Err(_)) if deadline.has_passed() => Err(Halt::at(&deadline).into()),
            Ok(outcome) => outcome,
            Err(panic) => Err(Halt::Crash(prover::crash_report(Some(panic.as_ref()))).into()),
        }
    }

    fn work(&self, smt: &Smt, progress: &(dyn Fn(Progress) + Sync)) -> Result<Contribution, Error> {
        let state = &self.state;
        if !matches!(self.task, Task::Evaluate(_)) && !state.is_open() {
            return Err(Refusal::Finished.into());
        }
        let line = match &self.task {
            Task::Rule { text, .. } => return self.apply_rule(text, smt),
            Task::Steps { steps, .. } => Line::replay(state, steps.clone(), smt)?,
            Task::SimplifyAll => {
                let mut line = Line::new(state);
                tactics::simplify_fully(&mut line, self.known_goal()?, smt);
                if line.is_empty() {
                    return Err(StepError::NotFound("nothing in the goal simplifies".into()).into());
                }
                line
            }
            Task::Close => {
                let mut line = Line::new(state);
                tactics::close(&mut line, self.known_goal()?, smt)?;
                line
            }
            Task::Auto { reach: Reach::OneMove, .. } => self.best_move(smt)?.line,
            Task::Auto { reach, plan, .. } => {
                let scope = match reach {
                    Reach::OneGoal => Scope::Goal(self.known_goal()?),
                    _ => Scope::AllGoals,
                };
                let report =
                    search::auto(state, &self.tests, Options { plan: *plan, scope }, smt, progress);
                return Ok(self.outcome_of_search(report));
            }
            Task::Hint(_) => return Ok(self.saying(self.hint(smt)?)),
            Task::Evaluate(term) => return Ok(self.saying(self.evaluate(term, smt)?)),
        };
        Ok(Contribution { line, ..self.saying(String::new()) })
    }

    fn apply_rule(&self, text: &str, smt: &Smt) -> Result<Contribution, Error> {
        let request = notation::read(text, &self.state, self.goal)?;
        let line = prover::complete(request.clone(), &self.state, smt)?;
        let note = match request {
            Request::Expand { want: Want::IfPossible, .. }
                if line.state().hypotheses().len() == self.state.hypotheses().len() =>
            {
                "The goal did not join H. To see why, undo and add `with hypothesis`."
            }
            _ => "",
        };
        Ok(Contribution { line, ..self.saying(note.into()) })
    }

    fn saying(&self, text: String) -> Contribution {
        Contribution {
            from: self.from,
            via: self.task.word().into(),
            line: Line::new(&self.state),
            text,
            search: None,
        }
    }

    fn known_goal(&self) -> Result<usize, Refusal> {
        self.state.goal(self.goal).map(|_| self.goal)
    }

    fn best_move(&self, smt: &Smt) -> Result<Move, Error> {
        let best = moves::moves(&self.state, self.known_goal()?, None, smt).into_iter().next();
        Ok(best.ok_or_else(|| StepError::NotFound("no move was found; try a lemma".into()))?)
    }

    fn hint(&self, smt: &Smt) -> Result<String, Error> {
        let Move { label, line } = self.best_move(smt)?;
        let first = line.steps().next().map(|step| notation::write(step, Some(&self.state)));
        Ok(format!("{label}\n  {}", first.unwrap_or_default()))
    }

    fn evaluate(&self, text: &str, smt: &Smt) -> Result<String, Error> {
        let system = system_of(&self.state);
        let term =
            syntax::read_term(text, system, &BTreeSet::new(), None).map_err(StepError::from)?;
        if let Some(var) = term.vars().first() {
            return Err(Error::Usage(format!("only ground terms evaluate; {var} is a variable")));
        }
        Ok(match Evaluator::new(system, smt.deadline()).evaluate(&term, EVALUATION_STEPS) {
            Ok(result) => result.listed().to_string(),
            Err(cause) => format!("{} {}", term.brief(), unfinished(&cause)),
        })
    }

    fn outcome_of_search(&self, report: Report) -> Contribution {
        let search = prover::failed_search(&report, self.from);
        let text = search.iter().map(|search| format!("auto gave up: {}", search.reason)).collect();
        Contribution { line: report.line, search, ..self.saying(text) }
    }
}

impl Contribution {
    /// Why `auto` left goals open, if it did.
    pub fn failure(&self) -> Option<&str> {
        self.search.as_ref().map(|search| search.reason.as_str())
    }

    /// If the session has moved on since the job began, the steps become a branch and it stays put.
    pub fn commit(self, session: &mut Session) -> Reply {
        let (count, has_stayed) = (self.line.steps().len(), session.current() == self.from);
        let end = session.graft(self.from, self.line, &self.via);
        if has_stayed && count > 0 {
            session.visit(end);
        }
        let taken = match count {
            0 => String::new(),
            1 if session.command(end).starts_with(char::is_numeric) => {
                format!("Step {end}, goal {}", session.command(end))
            }
            1 => format!("Step {end}: {}", session.command(end)),
            _ => format!("{} took {count} steps, up to step {end}.", self.via),
        };
        if let Some(search) = self.search {
            session.record_search(search);
        }
        let parts = [taken, self.text].into_iter().filter(|part| !part.is_empty());
        Reply { text: parts.collect::<Vec<String>>().join("\n"), quit: false }
    }
}
