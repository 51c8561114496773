//! Why a session could not be opened or saved, and why a command gave no step.

use std::io;

use super::{NodeId, explain};
use crate::kernel::Refusal;
use crate::syntax::SyntaxError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Syntax(String),
    #[error("{name} has no equation to prove; give one with --goal")]
    NoGoal { name: String },
    #[error("{name}: {reason}")]
    Unprovable { name: String, reason: String },
    #[error("{name} asks about its rules and has no proof to open; `rewind check` answers it")]
    AboutRules { name: String },
    #[error("{name} is a saved session, whose goal cannot be replaced")]
    GoalForSession { name: String },
    #[error("{name} is not a whole session file: {fault}")]
    Malformed { name: String, fault: String },
    #[error(
        "{name} has session format {found}, but this rewind reads formats up to {newest}; use a newer rewind"
    )]
    NewerFormat { name: String, found: u64, newest: u64 },
    #[error("{name}: {step}")]
    Replay { name: String, step: Box<Rejected> },
    #[error(transparent)]
    Uncovered(#[from] Uncovered),
    #[error("cannot save to {path}: {cause}")]
    Save { path: String, cause: io::Error },
}

/// What a session has that Lean cannot be told.
#[derive(Debug, thiserror::Error)]
#[error("the export to Lean does not cover {0}")]
pub struct Uncovered(pub(super) String);

/// A step of a history that does not apply.
#[derive(Clone, Debug, thiserror::Error)]
#[error("step {node}, `{command}`, is refused: {cause}")]
pub struct Rejected {
    pub node: NodeId,
    pub command: String,
    pub cause: StepError,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum StepError {
    /// The text is not a command.
    #[error("{0}")]
    Unreadable(String),
    /// A term in it cannot be read.
    #[error("{}", .0.to_string().trim_start_matches("error: "))]
    Syntax(Box<SyntaxError>),
    /// The search that completes a short form found nothing.
    #[error("{0}")]
    NotFound(String),
    #[error("{}", explain(.0))]
    Refused(Box<Refusal>),
}

impl Error {
    pub fn of_start(name: &str, refusal: &Refusal) -> Self {
        let name = name.to_owned();
        match refusal {
            Refusal::NothingToProve => Self::NoGoal { name },
            _ => Self::Unprovable { name, reason: explain(refusal).what },
        }
    }
}

impl From<Refusal> for StepError {
    fn from(refusal: Refusal) -> Self {
        Self::Refused(Box::new(refusal))
    }
}

impl From<SyntaxError> for StepError {
    fn from(error: SyntaxError) -> Self {
        Self::Syntax(Box::new(error))
    }
}
