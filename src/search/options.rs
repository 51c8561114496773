//! What a search is asked to do, and what it tells while it runs.

use crate::system::Equation;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Plan {
    /// Every method.
    #[default]
    Default,
    /// Only §5 and §6.1 of the paper.
    Paper,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Scope {
    #[default]
    AllGoals,
    Goal(usize),
}

/// What to do about rules that are not proved to terminate.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Endless {
    #[default]
    GiveUp,
    /// Give up, but say what the partial meaning would allow.
    Advise,
    /// Go on in the partial meaning.
    Tolerate,
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Options {
    pub endless: Endless,
    pub plan: Plan,
    pub scope: Scope,
    /// Whether someone will read the proof, which is then worth retelling.
    pub is_shown: bool,
}

/// What the prover is doing now.
#[derive(Clone, Debug)]
pub struct Progress {
    pub activity: String,
    pub goal: Option<Equation>,
}
