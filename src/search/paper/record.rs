//! What the search tried and why it gave up, and the report made of that.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::dead_end::DeadEnd;
use crate::kernel::{Goal, Line, ProofState, Status, Step};
use crate::search::budget::rewriting::{MOST_NODES_KEPT, MOST_NODES_REPORTED};
use crate::search::tactics::with_values_inline;
use crate::session::{SearchNode, SearchTree};
use crate::system::Equation;

/// A state, and the node of the record that it is the state of.
#[derive(Clone)]
pub struct Point {
    pub state: ProofState,
    pub node: Option<usize>,
}

pub enum Setback {
    /// The goal is false, so the generalization that led to it is too.
    False,
    /// Nothing is left to try.
    Stuck,
    /// More expansions might help.
    TooDeep,
    /// The budget or the time has run out.
    Exhausted,
    Disproved(Box<Point>),
}

/// What came of the strategy.
#[derive(Default, Debug)]
pub struct StrategyRun {
    /// They close the goals in scope or end in Disprove. After an impasse, they close the earlier goals.
    pub steps: Vec<Step>,
    pub impasse: Option<Impasse>,
}

#[derive(Clone, Default, Debug)]
pub struct Impasse {
    /// One of each kind, the most telling first.
    pub dead_ends: Vec<DeadEnd>,
    /// The goal that the search was at, if it was cut off.
    pub in_hand: Option<Equation>,
    pub tree: SearchTree,
}

impl Impasse {
    /// Goals of one shape that kept growing, oldest first.
    pub fn divergence(&self) -> Vec<Equation> {
        let goals = self.dead_ends.iter().flat_map(|dead_end| match dead_end {
            DeadEnd::Divergence(goals) => goals.as_slice(),
            _ => &[],
        });
        goals.cloned().collect()
    }
}

/// Lower is better: outside any generalization, some hypothesis to work with, and few goals.
type Promise = (bool, bool, usize);

#[derive(Default)]
pub struct Logbook {
    nodes: Vec<SearchNode>,
    /// For each node, the goal that its first step worked on.
    subjects: Vec<Option<Arc<Goal>>>,
    endings: BTreeMap<usize, DeadEnd>,
    most_promising: Option<(Promise, usize)>,
    pub in_hand: Option<Arc<Goal>>,
}

impl Logbook {
    pub fn branch(&mut self, from: &Point, label: String, line: Line) -> Point {
        let goal = line.steps().next().and_then(Step::goal);
        self.subjects.push(goal.map(|goal| from.state.goals()[goal].clone()));
        self.nodes.push(SearchNode {
            parent: from.node,
            label,
            steps: line.steps().cloned().collect(),
            ending: None,
        });
        Point { state: line.state().clone(), node: Some(self.nodes.len() - 1) }
    }

    /// As [`branch`](Self::branch), but without a node if there is no step.
    pub fn extend(&mut self, from: &Point, label: &str, line: Line) -> Point {
        if line.is_empty() { from.clone() } else { self.branch(from, label.into(), line) }
    }

    pub fn give_up(&mut self, point: &Point, dead_end: DeadEnd) -> Setback {
        self.endings.extend(point.node.map(|node| (node, dead_end)));
        Setback::Stuck
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Called when the branch that began at `first_node` has failed.
    pub fn make_room(&mut self, first_node: usize) {
        let promising = self.most_promising.map_or(0, |(_, node)| node + 1);
        let kept = first_node.max(promising).max(MOST_NODES_KEPT);
        self.nodes.truncate(kept);
        self.subjects.truncate(kept);
        self.endings.split_off(&kept);
    }

    /// Notes a state where a person could take over.
    pub fn consider(&mut self, point: &Point, is_generalized: bool) {
        let promise = (
            is_generalized,
            point.state.oriented_hypotheses().is_empty(),
            point.state.goals().len(),
        );
        let candidate = point.node.map(|node| (promise, node));
        self.most_promising = self.most_promising.into_iter().chain(candidate).min();
    }

    /// `node` and its ancestors, latest first.
    fn path(&self, node: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(node, |node| self.nodes[*node].parent)
    }

    fn steps_to(&self, point: &Point) -> Vec<Step> {
        let path = self.path(point.node).collect_vec();
        path.into_iter().rev().flat_map(|node| self.nodes[node].steps.clone()).collect()
    }

    pub fn success(&self, end: &Point) -> StrategyRun {
        let mut steps = self.steps_to(end);
        if matches!(end.state.status(), Status::Proved | Status::ProvedIf(_)) {
            // Only Disprove reads the flag.
            steps.retain(|step| *step != Step::Completeness);
        }
        StrategyRun { steps, impasse: None }
    }

    /// `reached` is where the goals that were closed end.
    pub fn failure(&self, reached: &Point, failure: &Setback) -> StrategyRun {
        let since = reached.node.map_or(0, |node| node + 1);
        let dead_ends = self.endings.range(since..).map(|(_, dead_end)| dead_end);
        let dead_ends = dead_ends
            .sorted_by_key(|dead_end| dead_end.rank())
            .unique_by(|dead_end| dead_end.rank());
        let most = if matches!(failure, Setback::False) { 1 } else { usize::MAX };
        let impasse = Impasse {
            dead_ends: dead_ends.take(most).cloned().collect(),
            in_hand: self
                .in_hand
                .as_ref()
                .filter(|_| matches!(failure, Setback::Exhausted))
                .map(|goal| with_values_inline(goal)),
            tree: self.tree(since),
        };
        StrategyRun { steps: self.steps_to(reached), impasse: Some(impasse) }
    }

    /// The nodes that lead to the goal that failed, and the first of those from `since` on.
    fn tree(&self, since: usize) -> SearchTree {
        let most_promising =
            self.most_promising.map(|(_, node)| node).filter(|node| *node >= since);
        let is_divergence =
            |(_, dead_end): &(&usize, &DeadEnd)| matches!(dead_end, DeadEnd::Divergence(_));
        let divergence = self.endings.range(since..).find(is_divergence).map(|(node, _)| *node);
        let landmarks =
            [Some(since).filter(|node| *node < self.nodes.len()), most_promising, divergence];
        let first = (since..self.nodes.len()).take(MOST_NODES_REPORTED);
        let kept = landmarks
            .into_iter()
            .flat_map(|node| self.path(node))
            .chain(first)
            .sorted()
            .dedup()
            .collect_vec();
        let renumbered = |node: Option<usize>| kept.binary_search(&node?).ok();
        let nodes = kept.iter().map(|node| SearchNode {
            parent: renumbered(self.nodes[*node].parent),
            ending: self.endings.get(node).map(DeadEnd::ending),
            label: match &self.subjects[*node] {
                Some(goal) => format!("{}: {}", self.nodes[*node].label, sides(goal)),
                None => self.nodes[*node].label.clone(),
            },
            steps: self.nodes[*node].steps.clone(),
        });
        SearchTree { nodes: nodes.collect(), most_promising: renumbered(most_promising) }.folded()
    }

    /// Starts on another goal of the given state.
    pub fn forget_promise(&mut self) {
        self.most_promising = None;
    }
}

fn sides(goal: &Goal) -> String {
    let Equation { left, right, .. } = with_values_inline(goal);
    format!("{} -><- {}", left.brief(), right.brief())
}
