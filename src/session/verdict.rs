//! What a session amounts to.

use std::fmt;

use itertools::Itertools;

use super::Session;
use crate::kernel::Status;
use crate::kernel::checks::Property;
use crate::system::Counterexample;

/// The answer to a problem.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    /// Proved.
    Yes,
    /// Refuted.
    No,
    /// Neither.
    Maybe,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Yes => "YES",
            Self::No => "NO",
            Self::Maybe => "MAYBE",
        })
    }
}

impl Session {
    /// The verdict of the current state.
    pub fn verdict(&self) -> Verdict {
        match self.state().status() {
            Status::Proved => Verdict::Yes,
            Status::Disproved(_) => Verdict::No,
            Status::Open | Status::ProvedIf(_) | Status::DisprovedIf(_) => Verdict::Maybe,
        }
    }

    /// What the verdict means, or why it is MAYBE.
    pub fn reason(&self) -> String {
        let state = self.state();
        let goals = if self.problem().goals().len() == 1 { "the goal" } else { "every goal" };
        match state.status() {
            Status::Proved
                if state.is_confluent() || state.properties().holds(Property::Confluence) =>
            {
                format!("{goals} is an inductive theorem")
            }
            Status::Proved => format!(
                "{goals} is an inductive theorem; the rules are not proved confluent, so this \
                 means that the sides can give the same result, not that they must"
            ),
            Status::Disproved(_) => "the sides give different results".into(),
            Status::ProvedIf(gaps) => format!("no goal is left, but {}", self.gaps(&gaps)),
            Status::DisprovedIf(gaps) if gaps.is_empty() => {
                "a goal is false, but no inputs are known that refute the problem's own".into()
            }
            Status::DisprovedIf(gaps) => format!("a goal is false, but {}", self.gaps(&gaps)),
            Status::Open => match state.goals().len() {
                1 => "1 goal is open".into(),
                count => format!("{count} goals are open"),
            },
        }
    }

    fn gaps(&self, gaps: &[Property]) -> String {
        let state = self.state();
        let gap = |property: &Property| match state.properties().obstacle(*property) {
            _ if state.assumptions().contains(property) => format!("this assumes {property}"),
            Some(obstacle) => format!("there is no proof of {property} ({obstacle})"),
            None => format!("there is no proof of {property}"),
        };
        gaps.iter().map(gap).join(" and ")
    }

    /// Inputs on which the sides of a goal of the problem are known to give different results.
    pub fn counterexample(&self) -> Option<Counterexample> {
        match self.state().status() {
            Status::Disproved(found) => Some(found),
            _ => self.search().and_then(|search| search.counterexample.clone()),
        }
    }
}
