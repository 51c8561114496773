//! A line of steps under construction, and the record of all lines tried.

use crate::kernel::{ProofState, Refusal, Step};
use crate::smt::Smt;

/// Accepted steps with the state they lead to. Clone it to backtrack.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub state: ProofState,
    pub steps: Vec<Step>,
}

impl Attempt {
    pub fn new(state: &ProofState) -> Self {
        Self { state: state.clone(), steps: Vec::new() }
    }

    /// Takes `step`, or changes nothing.
    pub fn apply(&mut self, step: Step, smt: &Smt) -> Result<(), Refusal> {
        self.state = self.state.apply(&step, smt)?;
        self.steps.push(step);
        Ok(())
    }

    /// Goes on with `sequel`, which must have started from this attempt's state.
    pub fn append(&mut self, sequel: Attempt) {
        self.state = sequel.state;
        self.steps.extend(sequel.steps);
    }
}

/// What a search tried, for a person to browse.
#[derive(Clone, Default, Debug)]
pub struct SearchTree {
    /// Parents come before their children.
    pub nodes: Vec<SearchNode>,
    /// The node whose state is the best place to go on by hand.
    pub most_promising: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct SearchNode {
    /// `None` if the node starts from the state that the search was given.
    pub parent: Option<usize>,
    /// What was tried, in a few words.
    pub label: String,
    /// From the parent's state to this node's.
    pub steps: Vec<Step>,
    /// Why the search stopped here, if it did.
    pub ending: Option<Ending>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Ending {
    pub reason: String,
    /// Goals of one shape that keep growing, oldest first, as they are written in files.
    pub divergence: Vec<String>,
}
