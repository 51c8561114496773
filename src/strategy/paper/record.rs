//! What the search tried and why it gave up, and the report made of that.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;

use super::solve::{Failure, Point};
use crate::kernel::{Status, Step};
use crate::smt::Smt;
use crate::strategy::tactics::with_values_inline;
use crate::strategy::{Attempt, Ending, Report, SearchNode, SearchTree};
use crate::system::{Equation, Rule};
use crate::term::{Substitution, Term};

/// The report keeps the first nodes, as the later rounds repeat them at greater length.
const MOST_NODES_REPORTED: usize = 400;
const SHORTEST_DIVERGENCE: usize = 3;

/// Why a branch was given up.
#[derive(Clone)]
pub enum Finding {
    /// Goals of one shape, oldest first.
    Divergence(Vec<Equation>),
    TooDeep(Equation),
    /// A test refuted this generalization.
    Refuted {
        equation: Equation,
        values: Substitution,
    },
    False {
        equation: Equation,
        values: Substitution,
        is_generalized: bool,
    },
    Undecided(Equation),
    Unorientable(Rule),
    NoMove(Equation),
    Endless,
}

impl Finding {
    /// For a line that was cut off after these goals, of which there is at least one.
    pub fn too_deep(goals: &[Equation]) -> Self {
        let last = &goals[goals.len() - 1];
        let roots = |goal: &Equation| {
            [&goal.left, &goal.right].map(|side| side.symbols().unique().cloned().collect_vec())
        };
        let alike = goals.iter().filter(|goal| roots(goal) == roots(last)).cloned().collect_vec();
        if alike.len() >= SHORTEST_DIVERGENCE {
            Self::Divergence(alike)
        } else {
            Self::TooDeep(last.clone())
        }
    }

    /// Findings of a lower rank say more about why there is no proof.
    fn rank(&self) -> usize {
        match self {
            Self::False { is_generalized: false, .. } => 0,
            Self::Undecided(_) => 1,
            Self::Divergence(_) => 2,
            Self::Refuted { .. } | Self::False { .. } => 3,
            Self::Unorientable(_) => 4,
            Self::Endless => 5,
            Self::NoMove(_) => 6,
            Self::TooDeep(_) => 7,
        }
    }

    fn ending(&self) -> Ending {
        match self {
            Self::Divergence(goals) => Ending {
                reason: "the goals diverge".into(),
                divergence: goals.iter().map(|goal| with_values_inline(goal).to_string()).collect(),
            },
            _ => Ending { reason: self.to_string(), divergence: Vec::new() },
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = with_values_inline;
        let inputs = |equation: &Equation, values: &Substitution| {
            let vars = equation.vars();
            let relevant = values.iter().filter(|(var, _)| vars.contains(var));
            match relevant.map(|(var, value)| format!("{var} = {value}")).join(", ") {
                none if none.is_empty() => none,
                some => format!(" for {some}"),
            }
        };
        match self {
            Self::Divergence(goals) => {
                let sides = |goal| Equation { constraint: Term::bool(true), ..shown(goal) };
                let first = goals.iter().take(SHORTEST_DIVERGENCE).map(sides).join(", then ");
                write!(out, "the goals diverge: {first}, and so on")
            }
            Self::TooDeep(goal) => write!(out, "{} needs more expansions", shown(goal)),
            Self::Refuted { equation, values } => {
                write!(out, "the generalization {equation} is false{}", inputs(equation, values))
            }
            Self::False { equation, values, is_generalized } => {
                let origin =
                    if *is_generalized { "a generalization leads to" } else { "the proof needs" };
                let equation = shown(equation);
                write!(out, "{origin} {equation}, whose sides differ{}", inputs(&equation, values))
            }
            Self::Undecided(goal) => write!(out, "the solver cannot decide {}", shown(goal)),
            Self::Unorientable(rule) => {
                let rule = shown(&rule.to_equation());
                let rule = Rule::new(rule.left, rule.right, rule.constraint);
                write!(out, "the hypothesis {rule} is not proved to terminate with the rules")
            }
            Self::NoMove(goal) => write!(out, "no step applies to {}", shown(goal)),
            Self::Endless => out.write_str("simplification does not come to an end"),
        }
    }
}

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
                causes.insert(
                    0,
                    format!("the time ran out on the goal {}", with_values_inline(goal)),
                );
            }
            (_, Some(goal)) if causes.is_empty() => {
                causes.push(format!("the search ended on the goal {}", with_values_inline(goal)));
            }
            _ => {}
        }
        let steps = self.steps_to(reached);
        Report {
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
