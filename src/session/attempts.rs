//! What a search tried before it gave up.

use itertools::Itertools;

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

impl SearchTree {
    /// The tree in which a node that only simplifies and closes goals is part of its only child.
    pub fn folded(mut self) -> Self {
        let children = self.nodes.iter().filter_map(|node| node.parent).counts();
        let is_dull = |step: &Step| {
            !matches!(step, Step::Expand { .. } | Step::Generalize { .. } | Step::Disprove { .. })
        };
        let mut kept = Self::default();
        // For each old node, the new parent of its children and the steps that they start with.
        let mut handed_down: Vec<(Option<usize>, Vec<Step>)> = Vec::new();
        for (index, node) in self.nodes.drain(..).enumerate() {
            let (parent, mut steps) =
                node.parent.map(|parent| handed_down[parent].clone()).unwrap_or_default();
            let is_promising = self.most_promising == Some(index);
            let is_passed = children.get(&index) == Some(&1)
                && node.ending.is_none()
                && !is_promising
                && !node.steps.is_empty()
                && node.steps.iter().all(is_dull);
            steps.extend(node.steps);
            if is_passed {
                handed_down.push((parent, steps));
                continue;
            }
            kept.most_promising = kept.most_promising.or(is_promising.then_some(kept.nodes.len()));
            handed_down.push((Some(kept.nodes.len()), Vec::new()));
            kept.nodes.push(SearchNode { parent, steps, ..node });
        }
        kept
    }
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
