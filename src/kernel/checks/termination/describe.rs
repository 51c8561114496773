//! Termination arguments and failures in words.

use std::fmt;

use itertools::Itertools;

use super::measure::Measure;
use super::method::{Method, Ranks};
use super::path_order::PathOrder;
use super::reach::{EntryCertificate, instance};
use super::sizes::{Bound, with_result};
use super::{Certificate, CycleProof, Failure};
use crate::kernel::checks::general_call;
use crate::system::{Rule, System};
use crate::term::{FreshNames, Name, Op, Sort, Symbol, Term, Var};
use crate::theory::{Polynomial, calculate};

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
        lines.extend(describe_all(&self.cycles, system));
        lines
    }
}

impl EntryCertificate {
    /// As [`Certificate::describe`], after what is known of the calls on the cycles.
    pub fn describe(&self, system: &System) -> Vec<String> {
        let is_on_cycle =
            |symbol: &Symbol| self.cycles.iter().any(|proof| proof.symbols.contains(symbol.name()));
        let facts = self
            .invariants
            .iter()
            .filter(|(symbol, condition)| is_on_cycle(symbol) && !condition.conjuncts().is_empty());
        let facts = facts.map(|(symbol, condition)| {
            let call = general_call(system, symbol);
            let clauses =
                condition.conjuncts().iter().map(|clause| balanced(&instance(clause, &call)));
            format!("every call {call} has {}", Term::and(clauses))
        });
        let mut lines = facts.collect_vec();
        if self.cycles.is_empty() {
            lines.push("no call that is reached leads back to itself".into());
        }
        lines.extend(describe_all(&self.cycles, system));
        lines
    }
}

/// A comparison of integers without minus signs, so `10 >= n` for `-n >= -10`.
fn balanced(clause: &Term) -> Term {
    match clause.args() {
        [a, b] if *a.sort() == Sort::Int => {
            let (left, right) = Polynomial::difference(a, b).sides();
            clause.with_args(vec![left.to_term(), right.to_term()])
        }
        _ => clause.clone(),
    }
}

/// The instances of a polymorphic function share a name, and their argument is told once.
fn describe_all(proofs: &[CycleProof], system: &System) -> Vec<String> {
    proofs.iter().map(|proof| proof.describe(system)).unique().flatten().collect()
}

/// The name that the user knows a symbol of a certificate by.
fn written<'a>(name: &'a str, system: &'a System) -> &'a str {
    match system.symbol(name) {
        Some(symbol) if symbol.is_application() => "application",
        symbol => symbol.map_or(name, Symbol::written),
    }
}

impl CycleProof {
    fn describe(&self, system: &System) -> Vec<String> {
        let name = |name| written(name, system);
        let symbols = listed(self.symbols.iter().map(|f| name(f)).unique(), ", ");
        let text = match &self.method {
            Method::Subterm(places) => {
                let places = places
                    .iter()
                    .map(|(f, place)| format!("argument {} of {}", place + 1, name(f)));
                format!("{} shrinks to a part of itself", listed(places.unique(), ", "))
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
            Method::PathOrder(order) => {
                format!("the calls of {symbols} fall in {}", describe_order(order, system))
            }
            Method::Branches => format!("the calls of {symbols} are split at each ite"),
            Method::Split => format!("patterns and guards split the cycles of {symbols}"),
            Method::Join(heads) => {
                let heads = listed(heads.iter().map(|f| name(f)).unique(), " or ");
                format!("the cycles of {symbols} pass through {heads}")
            }
            Method::Peel => format!("each loop of {symbols} is entered with its first step"),
            Method::Sizes(_) => format!("the calls of {symbols} are followed by evaluation"),
        };
        let mut below = Vec::new();
        if let Method::Sizes(sizes) = &self.method {
            let bounds =
                sizes.0.iter().filter_map(|(f, bounds)| describe_bounds(f, bounds, system));
            below.extend(bounds.unique());
        }
        below.extend(describe_all(&self.then, system));
        [text].into_iter().chain(below.iter().map(|line| format!("  {line}"))).collect()
    }
}

/// A field or a count of `data`, as a person would write it.
fn inspected(part: &Measure, data: &Term, system: &System) -> Option<Term> {
    let number = |name: &str| {
        Term::app(&Symbol::new(name, vec![data.sort().clone()], Sort::Int), vec![data.clone()])
    };
    match part {
        Measure::Field(name, index, _) => {
            Term::try_op(Op::Field(system.symbol(name)?.clone(), *index), vec![data.clone()])
        }
        Measure::Count(name, _) => Some(number(&format!("count_{}", system.symbol(name)?.stem()))),
        _ => Some(number("constructors")),
    }
}

fn describe_bounds(name: &Name, bounds: &[Bound], system: &System) -> Option<String> {
    let call = general_call(system, system.symbol(name).filter(|_| !bounds.is_empty())?);
    let like = Var::new("r", call.sort().clone());
    let result = Term::var(system.fresh_var(&mut FreshNames::avoiding(&call.vars()), &like));
    let case = |measure: &Measure| {
        let ended = with_result(&call, &result);
        let amount = measure.term(&ended, &|part, data| inspected(part, data, system))?;
        let case = Term::try_op(Op::Ge, vec![amount, Term::int(0)])?;
        Some(as_test(&case).unwrap_or_else(|| balanced(&case)))
    };
    let bounds = bounds.iter().map(|bound| Term::or(bound.iter().filter_map(case)));
    Some(format!("if {call} gives {result}, then {}", Term::and(bounds)))
}

/// `case` as a truth value or its negation, if it depends on nothing else.
fn as_test(case: &Term) -> Option<Term> {
    let test = case.subterms().find_map(|part| part.operands(&Op::Ite))?.first()?;
    let outcome = |truth| calculate(&case.replace_all(test, &Term::bool(truth))).as_bool();
    match (outcome(true)?, outcome(false)?) {
        (true, false) => Some(test.clone()),
        (false, true) => Some(test.negated()),
        _ => None,
    }
}

fn describe_ranks(ranks: &Ranks, system: &System) -> String {
    let inspect = |part: &Measure, data: &Term| inspected(part, data, system);
    let describe = |(name, measure): (&Name, &Measure)| {
        let call = system.symbol(name).map(|symbol| general_call(system, symbol));
        let rank =
            call.and_then(|call| Some(format!("rank {call} = {}", measure.term(&call, &inspect)?)));
        rank.unwrap_or_else(|| format!("a rank of {}", written(name, system)))
    };
    listed(ranks.iter().map(describe).unique(), ", ")
}

fn describe_order(order: &PathOrder, system: &System) -> String {
    let mut text = String::from("the path order");
    let levels = order.levels.iter().map(|(name, level)| (level, written(name, system)));
    let levels = levels.into_group_map().into_iter().sorted().rev();
    let levels = levels.map(|(_, names)| names.iter().unique().join(" = ")).join(" > ");
    if !levels.is_empty() {
        text += &format!(" with {levels} > constructors");
    }
    for (name, place) in order.collapsed.iter().map(|(f, i)| (written(f, system), i + 1)).unique() {
        text += &format!(", reading {name} as its argument {place}");
    }
    text + if order.right_to_left { ", from right to left" } else { "" }
}

fn listed(mut items: impl Iterator<Item = impl fmt::Display>, separator: &str) -> String {
    let shown = items.by_ref().take(MOST_LISTED).join(separator);
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let culprits = |rules: &[Rule]| listed(rules.iter(), "; ");
        match self {
            Self::Loop(found) => {
                let (start, rules) = (found.start(), culprits(found.rules()));
                match found.reached() {
                    Some(call) => write!(out, "{start} leads to {call}, which")?,
                    None => write!(out, "{start}")?,
                }
                write!(out, " can be rewritten for ever, by {rules}")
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
            Self::UnknownReach => {
                out.write_str("the calls that the entry point leads to could not be described")
            }
            Self::OutOfTime => out.write_str("the time ran out in the termination analysis"),
        }
    }
}
