//! The one command language of the TUI, the REPL and scripts.

mod complete;
mod exercise;
mod job;
mod manual;
mod parse;
pub mod show;
#[cfg(test)]
pub mod tests;
mod why;

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

pub use complete::complete;
pub use exercise::{is_allowed, keeps_to};
pub use job::{Contribution, Job};
pub use manual::{COMMANDS, Manual, help, manual, nearest};
pub use parse::{parse, parse_seconds};
pub use why::why;

use crate::kernel::{Refusal, Step};
use crate::prover::{Halt, Runner};
use crate::search::Plan;
use crate::session::{self, NodeId, Session, StepError};
use crate::smt::Smt;

/// How long a command may search, unless it is told otherwise.
pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub enum Command {
    /// An empty line or a comment.
    Nothing,
    /// Work that needs the solver, on the given goal or else the selected one.
    Work {
        goal: Option<usize>,
        task: Task,
    },
    Goal(usize),
    Undo(Extent),
    Redo(Extent),
    Visit(NodeId),
    Save(PathBuf),
    Show(show::Section),
    Why(Option<NodeId>),
    Help(Option<String>),
    Quit,
}

impl Command {
    /// The limit that the command names, or else the `usual` one.
    pub fn time_limit(&self, usual: Duration) -> Duration {
        match self {
            Self::Work { task: Task::Auto { limit: Some(limit), .. }, .. } => *limit,
            _ => usual,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Task {
    /// A rule of the calculus, in the notation of [`session::notation`].
    Rule {
        word: &'static str,
        text: String,
    },
    /// Steps that were chosen elsewhere.
    Steps {
        via: String,
        steps: Vec<Step>,
    },
    SimplifyAll,
    Close,
    Auto {
        reach: AutoExtent,
        plan: Plan,
        limit: Option<Duration>,
    },
    Suggest,
    /// The text after the word.
    Invariant(String),
    /// Counted from 0.
    Hint(usize),
    Evaluate(String),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AutoExtent {
    AllGoals,
    OneGoal,
    OneMove,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Extent {
    Commands(usize),
    OneStep,
}

#[derive(Clone, Default, Debug)]
pub struct Reply {
    /// For the user; it may be empty or have several lines.
    pub text: String,
    pub quit: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Usage(String),
    #[error("this exercise does not allow `{word}`; it allows {allowed}")]
    Forbidden { word: String, allowed: String },
    #[error(transparent)]
    Step(#[from] StepError),
    #[error(transparent)]
    Session(#[from] session::Error),
    #[error(transparent)]
    Halted(#[from] Halt),
}

/// What is wrong with the text of a command, for an editor that keeps it.
#[derive(Clone, Debug)]
pub struct Typo {
    pub message: String,
    /// Bytes of the line; none, at its end, if something is missing.
    pub place: Range<usize>,
}

impl Error {
    /// `None` if `line`, which gave this error, was read and then refused.
    pub fn typo(&self, line: &str) -> Option<Typo> {
        let (message, place) = match self {
            Self::Step(StepError::Syntax(error)) => {
                let summary = error.summary();
                let message =
                    summary.strip_prefix("column ").and_then(|rest| rest.split_once(": "));
                let place = error.excerpt().and_then(|(excerpt, marked)| {
                    let start = line.rfind(excerpt)?;
                    Some(start + marked.start..start + marked.end)
                });
                (message.map_or(summary.as_str(), |(_, message)| message).to_owned(), place)
            }
            Self::Usage(_) if parse(line).is_ok() => return None,
            Self::Usage(message) | Self::Step(StepError::Unreadable(message)) => {
                let quoted = message.split('`').nth(1).filter(|word| !word.is_empty());
                let place =
                    quoted.and_then(|word| line.rfind(word).map(|start| start..start + word.len()));
                (message.clone(), place)
            }
            _ => return None,
        };
        Some(Typo { message, place: place.unwrap_or(line.len()..line.len()) })
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        Self::Step(refusal.into())
    }
}

pub enum Begun {
    Done(Reply),
    /// The rest may be slow, and does not need the session.
    Job(Box<Job>),
}

/// Runs a command to its end. After an error the session is as it was.
pub fn execute(session: &mut Session, command: Command, smt: &Smt) -> Result<Reply, Error> {
    Ok(match begin(session, command)? {
        Begun::Done(reply) => reply,
        Begun::Job(job) => job.run(smt, &|_| ())?.commit(session),
    })
}

/// As [`execute`], but work that overruns `limit`, or the command's own, is abandoned.
pub fn execute_within(
    session: &mut Session,
    command: Command,
    limit: Duration,
    runner: &mut Runner,
) -> Result<Reply, Error> {
    let limit = command.time_limit(limit);
    Ok(match begin(session, command)? {
        Begun::Done(reply) => reply,
        Begun::Job(job) => runner.run(limit, |smt| job.run(smt, &|_| ()))??.commit(session),
    })
}

/// Does the part of a command that is always quick.
pub fn begin(session: &mut Session, command: Command) -> Result<Begun, Error> {
    let quit = matches!(command, Command::Quit);
    let text = match command {
        Command::Work { task: Task::Hint(index), .. } if exercise::has_hints(session) => {
            exercise::hint(session, index)?
        }
        Command::Work { goal, task } => {
            exercise::require_allowed(session, task.word())?;
            let goal = goal.unwrap_or(session.selected());
            let (from, is_move) =
                (session.current(), matches!(task, Task::Auto { reach: AutoExtent::OneMove, .. }));
            if !(is_move && goal == session.selected() && session.follow_auto()) {
                return Ok(Begun::Job(Box::new(Job::new(session, from, goal, task))));
            }
            job::taken(session, from, session.current(), "auto")
        }
        Command::Nothing | Command::Quit => String::new(),
        Command::Goal(goal) => {
            let count = session.state().goals().len();
            if goal >= count {
                return Err(Refusal::NoSuchGoal { goal, count }.into());
            }
            session.select(goal);
            String::new()
        }
        Command::Undo(extent) => travel(session, extent, Session::undo, Session::undo_command)
            .ok_or_else(|| Error::Usage("there is nothing to undo".into()))?,
        Command::Redo(extent) => travel(session, extent, Session::redo, Session::redo_command)
            .ok_or_else(|| Error::Usage("there is nothing to redo".into()))?,
        Command::Visit(id) => {
            session.visit(known_node(session, id)?);
            position(session)
        }
        Command::Save(path) => {
            session.save(&path)?;
            format!("Saved to {}.", path.display())
        }
        Command::Show(topic) => show::topic(session, topic),
        Command::Why(id) => why(session, known_node(session, id.unwrap_or(session.current()))?),
        Command::Help(topic) => help(topic.as_deref())?,
    };
    Ok(Begun::Done(Reply { text, quit }))
}

fn known_node(session: &Session, id: NodeId) -> Result<NodeId, Error> {
    let missing = || Error::Usage(format!("there is no step {id}; `show history` lists the steps"));
    (id < session.nodes().len()).then_some(id).ok_or_else(missing)
}

/// `None` if there is nowhere to go.
fn travel(
    session: &mut Session,
    extent: Extent,
    by_step: fn(&mut Session) -> bool,
    by_command: fn(&mut Session) -> bool,
) -> Option<String> {
    let has_moved = match extent {
        Extent::OneStep => by_step(session),
        Extent::Commands(count) => (0..count).take_while(|_| by_command(session)).count() > 0,
    };
    has_moved.then(|| position(session))
}

fn position(session: &Session) -> String {
    match session.current() {
        0 => "At the start.".into(),
        id => format!("At step {id}."),
    }
}
