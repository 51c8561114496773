//! The slow half of a command, which can run on any thread.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{AutoExtent, Error, Reply, Task, exercise, show};
use crate::kernel::{Line, ProofState, Refusal, Step};
use crate::prover::{self, Halt};
use crate::search::moves::{self, Move};
use crate::search::tactics::{self, Want};
use crate::search::{self, Options, Progress, Report, Scope, budget, induction, retell};
use crate::session::notation::{self, Request, system_of};
use crate::session::{FailedSearch, NodeId, Session, StepError, is_one_move, unfinished};
use crate::smt::Smt;
use crate::syntax::{self, Exercise};
use crate::system::Tested;
use crate::system::eval::Evaluator;

const EVALUATION_STEPS: u64 = 100_000_000;

pub struct Job {
    from: NodeId,
    state: ProofState,
    tests: Arc<[Tested]>,
    goal: usize,
    task: Task,
    exercise: Option<Exercise>,
    /// Whether `auto` has failed, and only its own moves were taken since.
    is_hopeless: bool,
}

/// What a job found, to be added to the session that it came from.
pub struct Contribution {
    from: NodeId,
    via: String,
    line: Line,
    text: String,
    search: Option<FailedSearch>,
    /// Whether only the first move of `line` is taken. The others wait in the history.
    is_stepwise: bool,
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
            Self::Suggest => "suggest",
            Self::Invariant(_) => "invariant",
            Self::Hint(_) => "hint",
            Self::Evaluate(_) => "eval",
        }
    }
}

impl Job {
    pub fn new(session: &Session, from: NodeId, goal: usize, task: Task) -> Self {
        let (state, tests) = (session.node(from).state.clone(), session.tests().clone());
        let since_failure = session.search().and_then(|search| session.steps_since(search.origin));
        let is_hopeless =
            since_failure.is_some_and(|ids| ids.iter().all(|id| &*session.node(*id).via == "auto"));
        Self { from, state, tests, goal, task, exercise: session.exercise().cloned(), is_hopeless }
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
                tactics::simplify_helpfully(&mut line, self.known_goal()?, smt);
                if self.forbidden(&line).is_some() {
                    line = Line::new(state);
                    tactics::simplify_fully(&mut line, self.goal, smt);
                }
                if line.is_empty() {
                    return Err(StepError::NotFound("nothing in the goal simplifies".into()).into());
                }
                line
            }
            Task::Close => self.close(smt)?,
            Task::Auto { reach: AutoExtent::OneMove, .. } if self.is_hopeless => {
                self.best_move(smt)?.line
            }
            Task::Auto { reach, plan, .. } => {
                let is_stepwise = *reach == AutoExtent::OneMove;
                let scope = match reach {
                    AutoExtent::OneGoal => Scope::Goal(self.known_goal()?),
                    AutoExtent::OneMove if self.goal > 0 => Scope::Goal(self.known_goal()?),
                    _ => Scope::AllGoals,
                };
                // The search may use up all the time there is.
                let fallback = is_stepwise.then(|| self.best_move(smt).ok()).flatten();
                let options = Options { plan: *plan, scope, is_shown: true, ..Options::default() };
                let mut found = self.outcome_of_search(search::auto(
                    state,
                    &self.tests,
                    options,
                    smt,
                    progress,
                ));
                if let Some(best) = fallback.filter(|_| found.line.is_empty()) {
                    found.line = best.line;
                }
                return Ok(Contribution { is_stepwise, ..found });
            }
            Task::Invariant(text) if text.trim_matches([';', ' ']).is_empty() => {
                let loops =
                    prover::describe_loops(state.system(), &state.goal(self.goal)?.equation);
                let list = loops.iter().map(|own| format!("\n  {own}")).collect::<String>();
                return Ok(self.saying(if loops.is_empty() {
                    "The goal has no loop of a C program.".into()
                } else {
                    format!("The loops are at{list}")
                }));
            }
            Task::Invariant(text) => prover::prove_by_invariants(text, state, self.goal, smt)?,

            Task::Suggest => {
                let goal = self.known_goal()?;
                let advice = smt.within(budget::ADVICE, || search::advice(state, goal, smt));
                return Ok(self.saying(self.with_way_round(show::advice(&advice))));
            }
            Task::Hint(_) => return Ok(self.saying(self.hint(smt)?)),
            Task::Evaluate(term) => return Ok(self.saying(self.evaluate(term, smt)?)),
        };
        Ok(Contribution { line, ..self.saying(String::new()) })
    }

    /// Closes the goal in the plainest way that the exercise allows.
    fn close(&self, smt: &Smt) -> Result<Line, Error> {
        let (state, goal, start) = (&self.state, self.known_goal()?, Line::new(&self.state));
        let mut deleted = start.clone();
        let refusal = tactics::close(&mut deleted, goal, smt).err();
        let has_facts = !state.hypotheses().is_empty()
            || !state.theorems().is_empty()
            || !state.goals()[goal].equation.constraint.is_theory();
        let deduction = || has_facts.then(|| induction::deduction(state, goal, smt).ok())?;
        let ways: [&dyn Fn() -> Option<Line>; 4] = [
            &|| refusal.is_none().then(|| deleted.clone()),
            &|| Some(tactics::chain(&start, goal, smt)?.closed),
            &|| retell::deduction(&start, &deduction()?, smt),
            &|| {
                Line::replay(state, [induction::with_fewest_facts(state, deduction()?, smt)], smt)
                    .ok()
            },
        ];
        let mut error = None;
        for line in ways.iter().filter_map(|way| way()) {
            match self.forbidden(&line) {
                Some(forbidden) => error = error.or(Some(forbidden)),
                None => return Ok(line),
            }
        }
        Err(error.or(refusal.map(Error::from)).expect("Deletion is refused or forbidden"))
    }

    /// The first step of `line` that the exercise does not allow this task.
    fn forbidden(&self, line: &Line) -> Option<Error> {
        let exercise = self.exercise.as_ref()?;
        line.steps().find_map(|step| exercise::require_step(exercise, self.task.word(), step).err())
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
            is_stepwise: false,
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
        let larger = system.extended_for([&term]).map_err(|why| Error::Usage(why.to_string()))?;
        let evaluator = Evaluator::new(larger.as_ref().unwrap_or(system), smt.deadline());
        Ok(match evaluator.without_guesses().evaluate(&term, EVALUATION_STEPS) {
            Ok(result) => result.listed().to_string(),
            Err(cause) => format!("{} {}", term.brief(), unfinished(&cause)),
        })
    }

    fn with_way_round(&self, text: String) -> String {
        show::way_round(&self.state).into_iter().fold(text, |text, way| text + "\n" + way)
    }

    fn outcome_of_search(&self, report: Report) -> Contribution {
        let search = prover::failed_search(&report, self.from);
        let text = search
            .iter()
            .map(|search| self.with_way_round(format!("auto gave up: {}", search.reason)))
            .collect();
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
        let has_stayed = session.current() == self.from;
        let joined = if self.is_stepwise { is_one_move } else { |_: &Step, _: &Step| true };
        let mut end = session.graft_in_parts(self.from, self.line, &self.via, joined);
        if has_stayed && end != self.from {
            session.visit(end);
            if self.is_stepwise {
                session.visit(self.from);
                session.redo_command();
                end = session.current();
            }
        }
        let taken = taken(session, self.from, end, &self.via);
        if let Some(search) = self.search {
            session.record_search(search);
        }
        let parts = [taken, self.text].into_iter().filter(|part| !part.is_empty());
        Reply { text: parts.collect::<Vec<String>>().join("\n"), quit: false }
    }
}

/// What the command `via` did, which led from node `from` to `end`.
pub(super) fn taken(session: &Session, from: NodeId, end: NodeId, via: &str) -> String {
    let way_back = std::iter::successors(Some(end), |id| session.node(*id).parent);
    match way_back.take_while(|id| *id != from).count() {
        0 => String::new(),
        1 if session.command(end).starts_with(char::is_numeric) => {
            format!("Step {end}, goal {}", session.command(end))
        }
        1 => format!("Step {end}: {}", session.command(end)),
        count => format!("{via} took {count} steps, up to step {end}."),
    }
}
