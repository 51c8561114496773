//! Why the search gives up a branch, in words.

use std::fmt;

use itertools::Itertools;

use crate::session::Ending;
use crate::system::{Equation, Rule};
use crate::term::{Substitution, Term};

const SHORTEST_DIVERGENCE: usize = 3;

/// Goals stand here with their initial values in place.
#[derive(Clone, Debug)]
pub enum DeadEnd {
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

impl DeadEnd {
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

    /// Dead ends of a lower rank say more about why there is no proof.
    pub fn rank(&self) -> usize {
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

    pub fn ending(&self) -> Ending {
        match self {
            Self::Divergence(goals) => Ending {
                reason: "the goals diverge".into(),
                divergence: goals.iter().map(Equation::to_string).collect(),
            },
            _ => Ending { reason: self.to_string(), divergence: Vec::new() },
        }
    }
}

impl fmt::Display for DeadEnd {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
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
                let sides =
                    |goal: &Equation| Equation { constraint: Term::bool(true), ..goal.clone() };
                let first = goals.iter().take(SHORTEST_DIVERGENCE).map(sides).join(", then ");
                write!(out, "the goals diverge: {first}, and so on")
            }
            Self::TooDeep(goal) => write!(out, "{goal} needs more expansions"),
            Self::Refuted { equation, values } => {
                write!(out, "the generalization {equation} is false{}", inputs(equation, values))
            }
            Self::False { equation, values, is_generalized } => {
                let origin =
                    if *is_generalized { "a generalization leads to" } else { "the proof needs" };
                write!(out, "{origin} {equation}, whose sides differ{}", inputs(equation, values))
            }
            Self::Undecided(goal) => write!(out, "the solver cannot decide {goal}"),
            Self::Unorientable(rule) => {
                write!(out, "the hypothesis {rule} is not proved to terminate with the rules")
            }
            Self::NoMove(goal) => write!(out, "no step applies to {goal}"),
            Self::Endless => out.write_str("simplification does not come to an end"),
        }
    }
}
