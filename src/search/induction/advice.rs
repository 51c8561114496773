//! What stands between a goal and its proof. `suggest` and the TUI's diagnosis both read this.

use std::fmt;

use super::pool::Inspiration;
use crate::kernel::Step;
use crate::kernel::checks::Evidence;
use crate::system::{Equation, Rule, Tested};
use crate::term::Term;

#[derive(Clone, Default, Debug)]
pub struct Advice {
    /// The stuck cases of the most promising induction, smallest first.
    pub obstacles: Vec<Obstacle>,
    /// Best first.
    pub lemmas: Vec<Suggestion>,
}

#[derive(Clone, Debug)]
pub struct Obstacle {
    /// The call that the induction is on, if there is one.
    pub measure: Option<Term>,
    /// As far as the rules without guards rewrite it.
    pub case: Equation,
    /// The instances of hypotheses that hold there.
    pub known: Vec<Equation>,
    /// The call that keeps them from matching, if they do not.
    pub blocker: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Suggestion {
    pub equation: Equation,
    /// The new functions that must be defined before it can be stated.
    pub definitions: Vec<Rule>,
    pub source: Inspiration,
    pub effect: Effect,
    pub is_proved: bool,
    pub tested: Tested,
}

/// What a lemma would do for the goal, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Effect {
    ClosesGoal,
    ClosesWithOthers,
    ClosesCase,
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Standing {
    /// `auto` proves it at once.
    Proved,
    Open,
    False,
}

impl Suggestion {
    /// The command that must come before the lemma can be stated.
    pub fn preparation(&self) -> Option<Step> {
        let rules = Some(self.definitions.clone()).filter(|rules| !rules.is_empty())?;
        Some(Step::Define { rules, evidence: Evidence::default() })
    }

    pub fn standing(&self) -> Standing {
        match self.tested.difference {
            Some(_) => Standing::False,
            None if self.is_proved => Standing::Proved,
            None => Standing::Open,
        }
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::ClosesGoal => "closes the goal",
            Self::ClosesWithOthers => "closes it with others",
            Self::ClosesCase => "closes a case",
            Self::Unknown => "may help",
        })
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Proved => "proved",
            Self::Open => "open",
            Self::False => "false",
        })
    }
}
