//! Termination arguments and failures in words.

use std::fmt;

use itertools::Itertools;

use super::measure::{Measure, Operation};
use super::method::{Method, Ranks};
use super::path_order::PathOrder;
use super::{Certificate, Failure, Proof};
use crate::kernel::checks::general_call;
use crate::system::{Rule, System};
use crate::term::Term;

/// Longer lists of rules or symbols are cut short.
const MOST_LISTED: usize = 4;

impl Certificate {
    /// One line for each argument, indented under the argument whose remaining cycles it deals with.
    /// `system` supplies the names of parameters.
    pub fn describe(&self, system: &System) -> Vec<String> {
        let mut lines = Vec::new();
        if self.innermost {
            lines.push("the rules are deterministic, so innermost evaluation decides".into());
        }
        if self.cycles.is_empty() {
            lines.push("no call leads back to itself".into());
        }
        self.cycles.iter().for_each(|proof| proof.describe(system, 0, &mut lines));
        lines
    }
}

impl Proof {
    fn describe(&self, system: &System, depth: usize, lines: &mut Vec<String>) {
        let symbols = listed(self.symbols.iter(), ", ");
        let text = match &self.method {
            Method::Subterm(places) => {
                let places =
                    places.iter().map(|(f, place)| format!("argument {} of {f}", place + 1));
                format!("{} shrinks to a part of itself", listed(places, ", "))
            }
            Method::Ranking(ranks) => {
                format!(
                    "{}: it never grows, and falls while it is at least 0",
                    describe_ranks(ranks, system)
                )
            }
            Method::Phases(ranks) => {
                format!(
                    "{}: it never grows, and falls until it is negative",
                    describe_ranks(ranks, system)
                )
            }
            Method::PathOrder(order) => format!("the calls of {symbols} fall in {order}"),
            Method::Branches => format!("the calls of {symbols} are split at each ite"),
            Method::Split => format!("patterns and guards split the cycles of {symbols}"),
            Method::Join(heads) => {
                format!("the cycles of {symbols} pass through {}", listed(heads.iter(), " or "))
            }
        };
        lines.push(format!("{}{text}", "  ".repeat(depth)));
        self.then.iter().for_each(|proof| proof.describe(system, depth + 1, lines));
    }
}

fn describe_ranks(ranks: &Ranks, system: &System) -> String {
    let describe = |(name, measure): (&_, &Measure)| {
        let call = system.symbol(AsRef::as_ref(name)).map(|symbol| general_call(system, symbol));
        let text = measure.describe(call.as_ref().map_or(&[], Term::args));
        call.map_or_else(|| format!("rank {name} = {text}"), |call| format!("rank {call} = {text}"))
    };
    listed(ranks.iter().map(describe), ", ")
}

impl Measure {
    fn describe(&self, parameters: &[Term]) -> String {
        let operand = |part: &Self, least: u8| match part.priority() < least {
            true => format!("({})", part.describe(parameters)),
            false => part.describe(parameters),
        };
        match self {
            Self::Number(digits) => digits.clone(),
            Self::Argument(index) => {
                parameters.get(*index).map_or_else(|| format!("x{}", index + 1), Term::to_string)
            }
            Self::Field(name, index, whole) => {
                format!("{name}.{}({})", index + 1, operand(whole, 0))
            }
            Self::Constructors(data) => format!("constructors({})", operand(data, 0)),
            Self::Truth(test) => format!("ite({}, 1, 0)", operand(test, 0)),
            Self::Apply(operation, operands) => match (infix(*operation), operands.as_slice()) {
                (Some((sign, level)), [a, b]) => {
                    format!("{} {sign} {}", operand(a, level), operand(b, level + 1))
                }
                (_, [a]) if *operation == Operation::Neg => format!("-{}", operand(a, u8::MAX)),
                _ => {
                    let operands = operands.iter().map(|part| operand(part, 0)).join(", ");
                    format!("{}({operands})", format!("{operation:?}").to_lowercase())
                }
            },
        }
    }

    fn priority(&self) -> u8 {
        match self {
            Self::Apply(operation, _) => infix(*operation).map_or(u8::MAX, |(_, level)| level),
            _ => u8::MAX,
        }
    }
}

fn infix(operation: Operation) -> Option<(&'static str, u8)> {
    Some(match operation {
        Operation::Add => ("+", 1),
        Operation::Sub => ("-", 1),
        Operation::Mul => ("*", 2),
        Operation::Div => ("div", 2),
        Operation::Mod => ("mod", 2),
        _ => return None,
    })
}

impl fmt::Display for PathOrder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("the path order")?;
        let levels = self.levels.iter().into_group_map_by(|(_, level)| **level);
        let levels = levels.into_iter().sorted().rev();
        let levels = levels.map(|(_, names)| names.iter().map(|(name, _)| name).join(" = "));
        if !self.levels.is_empty() {
            write!(out, " with {} > constructors", levels.format(" > "))?;
        }
        for (name, place) in &self.collapsed {
            write!(out, ", reading {name} as its argument {}", place + 1)?;
        }
        out.write_str(if self.right_to_left { ", from right to left" } else { "" })
    }
}

fn listed(mut items: impl ExactSizeIterator<Item = impl fmt::Display>, separator: &str) -> String {
    let shown = items.by_ref().take(MOST_LISTED).join(separator);
    match items.len() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let culprits = |rules: &[Rule]| listed(rules.iter(), "; ");
        match self {
            Self::Loop { start, rules } => {
                write!(out, "{start} can be rewritten for ever, by {}", culprits(rules))
            }
            Self::Cycle(rules) => {
                write!(out, "no measure is known to fall along the cycle of {}", culprits(rules))
            }
            Self::Unsupported(rule) => write!(out, "the analysis does not cover the rule {rule}"),
            Self::NotInnermost => out.write_str(
                "the argument is about innermost evaluation, which decides termination only for \
                 deterministic, quasi-reductive rules without hypotheses",
            ),
            Self::NoCertificate => out.write_str("the saved session has no termination argument"),
            Self::OutOfTime => out.write_str("the time ran out in the termination analysis"),
        }
    }
}
