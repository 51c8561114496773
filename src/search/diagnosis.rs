//! Why a search left goals open. Every message and view of a failure is made from this.

use std::fmt;

use itertools::Itertools;

use super::induction::{Record, StuckCase};
use super::paper::{DeadEnd, Impasse};
use crate::kernel::Step;
use crate::kernel::checks::Property;
use crate::session::{Ending, SearchNode, SearchTree};
use crate::system::{Counterexample, Difference, Equation};
use crate::term::{Substitution, Term};

#[derive(Clone, Debug)]
pub enum Diagnosis {
    /// The sides of a goal of the problem differ, and yet that is no NO.
    Differs(Counterexample, Doubt),
    /// A goal that a step made is false.
    FalseGoal(Equation, Substitution),
    /// So is one that says that evaluation reaches no missing case.
    MissingCase(Equation, Substitution),
    /// A restriction of §4.1 is not met, and perhaps a test shows it.
    Unmet { property: Property, obstacle: String, symptom: Option<Symptom> },
    /// No method closed the goal.
    Open { goal: Equation, stop: Stop, attempts: Box<Attempts> },
}

#[derive(Clone, Debug)]
pub enum Doubt {
    NotConfluent(String),
    /// The flag is INCOMPLETE, or a lemma is open.
    OutOfReach,
    UnheededAssertions,
    Unconfirmed,
}

#[derive(Clone, Debug)]
pub enum Symptom {
    Stuck { goal: usize, found: Difference },
    Endless(Substitution),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stop {
    Exhausted,
    TimeLimit,
    Cancelled,
}

/// What the methods made of a goal that none of them closed.
#[derive(Clone, Default, Debug)]
pub struct Attempts {
    pub induction: Record,
    pub paper: Option<Impasse>,
}

impl Attempts {
    /// A later search looks further, unless it was cut off before it came anywhere.
    pub fn note_impasse(&mut self, later: Impasse) {
        if later.tree.most_promising.is_some() || self.paper.is_none() {
            self.paper = Some(later);
        }
    }

    /// The most telling first: a missing lemma, then the paper's dead ends, then other stuck cases.
    fn causes(&self, stop: Stop) -> Vec<String> {
        let (telling, others): (Vec<_>, Vec<_>) =
            self.induction.stuck().iter().partition(|stuck| !stuck.wanted.is_empty());
        let dead_ends = self
            .paper
            .iter()
            .flat_map(|impasse| &impasse.dead_ends)
            .map(DeadEnd::to_string)
            .collect_vec();
        let in_hand = self
            .paper
            .iter()
            .flat_map(|impasse| &impasse.in_hand)
            .filter(|_| stop != Stop::Exhausted || dead_ends.is_empty());
        let in_hand = in_hand.map(|goal| format!("the last goal in hand was {goal}")).collect_vec();
        let first = |cases: &[&StuckCase]| cases.first().map(ToString::to_string);
        first(&telling)
            .into_iter()
            .chain(dead_ends)
            .chain(first(&others))
            .chain(in_hand)
            .take(2)
            .collect()
    }
}

impl Diagnosis {
    pub fn is_out_of_time(&self) -> bool {
        matches!(self, Self::Open { stop: Stop::TimeLimit, .. })
    }

    /// Inputs on which the sides of a goal of the problem have different normal forms.
    pub fn counterexample(&self) -> Option<Counterexample> {
        match self {
            Self::Differs(found, _) => Some(found.clone()),
            Self::Unmet { symptom: Some(Symptom::Stuck { goal, found }), .. } => {
                (found.left != found.right).then(|| found.against(*goal))
            }
            _ => None,
        }
    }

    /// What was tried, as a search from before `settled`, the steps that closed the earlier goals.
    pub fn tree(&self, settled: Vec<Step>) -> SearchTree {
        let Self::Open { attempts, .. } = self else {
            return SearchTree::default();
        };
        let mut tree =
            attempts.paper.iter().map(|impasse| impasse.tree.clone()).next().unwrap_or_default();
        tree.nodes.extend(attempts.induction.stuck().iter().map(|stuck| SearchNode {
            parent: None,
            label: stuck.approach.to_string(),
            steps: stuck.way.clone(),
            ending: Some(Ending { reason: stuck.account(), divergence: Vec::new() }),
        }));
        if !settled.is_empty() {
            let after = |node: Option<usize>| Some(node.map_or(0, |node| node + 1));
            tree.nodes.iter_mut().for_each(|node| node.parent = after(node.parent));
            let label = "what was settled first".into();
            tree.nodes.insert(0, SearchNode { parent: None, label, steps: settled, ending: None });
            tree.most_promising = after(tree.most_promising);
        }
        tree
    }
}

fn when(inputs: &Substitution) -> String {
    let values = inputs.iter().map(|(var, value)| format!("{var} = {}", Term::value_text(value)));
    if inputs.is_empty() { String::new() } else { format!(" for {}", { values }.join(", ")) }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Differs(_, Doubt::NotConfluent(conflict)) => write!(
                out,
                "the sides gave different results, but the rules are not proved confluent: {conflict}"
            ),
            Self::Differs(Counterexample { inputs, left, right, .. }, doubt) => {
                write!(out, "the sides give {left} and {right}{}", when(inputs))?;
                out.write_str(match doubt {
                    Doubt::OutOfReach => {
                        "; Disprove applies in a COMPLETE state outside all lemmas"
                    }
                    Doubt::UnheededAssertions => {
                        ", but that may contradict an assertion that is not used"
                    }
                    _ => ", but that could not be confirmed on the rules as written",
                })
            }
            Self::MissingCase(goal, inputs) => {
                write!(out, "a missing case is reached: {} is false{}", goal.left, when(inputs))
            }
            Self::FalseGoal(goal, inputs) => {
                write!(
                    out,
                    "the goal {goal} is false{}; undo the step that made it too general",
                    when(inputs)
                )
            }
            Self::Unmet { property, obstacle, symptom } => {
                write!(out, "{property} is not proved: {obstacle}")?;
                match symptom {
                    Some(Symptom::Stuck { found: Difference { inputs, left, right }, .. }) => {
                        write!(out, "; evaluation gets stuck at {left} and {right}{}", when(inputs))
                    }
                    Some(Symptom::Endless(inputs)) => {
                        write!(out, "; evaluation does not seem to end{}", when(inputs))
                    }
                    None => Ok(()),
                }
            }
            Self::Open { goal, stop, attempts } => {
                let causes = attempts.causes(*stop).join("; ");
                let stopped = match stop {
                    Stop::Exhausted if causes.is_empty() => {
                        return write!(out, "no method applies to {goal}");
                    }
                    Stop::Exhausted => return out.write_str(&causes),
                    Stop::TimeLimit => "the time limit was reached",
                    Stop::Cancelled => "the search was stopped",
                };
                write!(
                    out,
                    "{stopped} on {goal}{}{causes}",
                    if causes.is_empty() { "" } else { "; so far, " }
                )
            }
        }
    }
}
