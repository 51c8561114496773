//! What a search tried before it gave up.

use super::NodeId;
use crate::kernel::Step;
use crate::system::Counterexample;

/// What `auto` tried when it last left goals open.
#[derive(Clone, Debug)]
pub struct FailedSearch {
    /// The node whose state the search was given.
    pub origin: NodeId,
    pub reason: String,
    /// Inputs with different results that are no NO, because the rules may not be confluent.
    pub counterexample: Option<Counterexample>,
    pub tree: SearchTree,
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
