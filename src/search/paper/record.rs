//! What the search tried and why it gave up, and the report made of that.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::finding::Finding;
use super::solve::{Failure, Point};
use crate::kernel::{Status, Step};
use crate::search::tactics::with_values_inline;
use crate::search::{Attempt, Report, SearchNode, SearchTree};
use crate::smt::Smt;
use crate::system::Equation;

/// The report keeps the first nodes, as the later rounds repeat them at greater length.
const MOST_NODES_REPORTED: usize = 400;
/// Beyond this, failed branches are forgotten, so that a long search needs little memory.
const MOST_NODES_KEPT: usize = 10_000;

/// Lower is better: outside any generalization, few goals, and some hypothesis to work with.
type Promise = (bool, usize, bool);

#[derive(Default)]
pub struct Record {
    nodes: Vec<SearchNode>,
    endings: BTreeMap<usize, Finding>,
    most_promising: Option<(Promise, usize)>,
    pub in_hand: Option<Equation>,
}

impl Record {
    pub fn branch(&mut self, from: &Point, label: String, attempt: Attempt) -> Point {
        self.nodes.push(SearchNode {
            parent: from.node,
            label,
            steps: attempt.steps,
            ending: None,
        });
        Point { state: attempt.state, node: Some(self.nodes.len() - 1) }
    }

    /// As [`branch`](Self::branch), but without a node if there is no step.
    pub fn extend(&mut self, from: &Point, label: &str, attempt: Attempt) -> Point {
        if attempt.steps.is_empty() {
            from.clone()
        } else {
            self.branch(from, label.into(), attempt)
        }
    }

    pub fn give_up(&mut self, point: &Point, finding: Finding) -> Failure {
        self.endings.extend(point.node.map(|node| (node, finding)));
        Failure::Stuck
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Called when the branch that began at `first_node` has failed.
    pub fn make_room(&mut self, first_node: usize) {
        let promising = self.most_promising.map_or(0, |(_, node)| node + 1);
        let kept = first_node.max(promising).max(MOST_NODES_KEPT);
        self.nodes.truncate(kept);
        self.endings.split_off(&kept);
    }

    /// Notes a state where a person could take over.
    pub fn consider(&mut self, point: &Point, is_generalized: bool) {
        let promise =
            (is_generalized, point.state.goals().len(), point.state.hypotheses().is_empty());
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

    pub fn success(&self, end: &Point) -> Report {
        let mut steps = self.steps_to(end);
        let counterexample = match end.state.status() {
            Status::Disproved(found) => Some(found),
            Status::Proved | Status::ProvedIf(_) => {
                // Only Disprove reads the flag.
                steps.retain(|step| *step != Step::Completeness);
                None
            }
            _ => None,
        };
        Report { lemmas: generalizations_in(&steps), steps, counterexample, ..Report::default() }
    }

    /// `reached` is where the goals that were closed end.
    pub fn failure(&self, reached: &Point, failure: &Failure, smt: &Smt) -> Report {
        let since = reached.node.map_or(0, |node| node + 1);
        let findings = self.endings.range(since..).map(|(_, finding)| finding);
        let findings =
            findings.sorted_by_key(|finding| finding.rank()).dedup_by(|a, b| a.rank() == b.rank());
        let mut causes = findings.take(2).map(Finding::to_string).collect_vec();
        match (failure, &self.in_hand) {
            (Failure::False, _) => causes.truncate(1),
            (_, Some(goal)) if smt.out_of_time() => {
                causes.truncate(1);
                causes.insert(0, format!("the last goal in hand was {}", with_values_inline(goal)));
            }
            (_, Some(goal)) if causes.is_empty() => {
                causes.push(format!("the last goal in hand was {}", with_values_inline(goal)));
            }
            _ => {}
        }
        let divergence = self.endings.range(since..).find_map(|(_, finding)| match finding {
            Finding::Divergence(goals) => Some(goals.iter().map(with_values_inline).collect()),
            _ => None,
        });
        let steps = self.steps_to(reached);
        Report {
            divergence: divergence.unwrap_or_default(),
            lemmas: generalizations_in(&steps),
            steps,
            failure: Some(causes.join("; ")),
            search: self.tree(since),
            ..Report::default()
        }
    }

    /// The nodes that lead to the goal that failed, and the first of those from `since` on.
    fn tree(&self, since: usize) -> SearchTree {
        let most_promising =
            self.most_promising.map(|(_, node)| node).filter(|node| *node >= since);
        let is_divergence =
            |(_, finding): &(&usize, &Finding)| matches!(finding, Finding::Divergence(_));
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
            ending: self.endings.get(node).map(Finding::ending),
            ..self.nodes[*node].clone()
        });
        SearchTree { nodes: nodes.collect(), most_promising: renumbered(most_promising) }
    }

    /// Starts on another goal of the given state.
    pub fn forget_promise(&mut self) {
        self.most_promising = None;
    }
}

fn generalizations_in(steps: &[Step]) -> Vec<Equation> {
    let general = |step: &Step| match step {
        Step::Generalize { to, .. } => Some(to.clone()),
        _ => None,
    };
    steps.iter().filter_map(general).collect()
}
