//! Confluence by constrained critical pairs.

mod join;
mod overlap;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::coverage::can_be_evaluated;
use super::narrow::repeated_vars;
use crate::smt::Smt;
use crate::system::eval::{Evaluator, Unfinished};
use crate::system::{Inhabitants, Rule, System};
use crate::term::{Op, Term, Valuation};
use crate::theory::calculate;
pub use join::{Join, Redex, Reducts, Variables};
pub use overlap::Overlap;

/// Critical pairs that are not trivial, beyond which none is looked for.
const MOST_OVERLAPS: usize = 500;
/// Rule applications spent on evaluating each side of a critical pair.
const EVALUATION_STEPS: u64 = 10_000;

/// How the critical pairs that are not trivial can be joined.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Joins {
    pub variables: Variables,
    /// Best in the order of the pairs.
    pub pairs: Vec<Join>,
}

/// Why a system is confluent.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Confluence {
    /// The rules are left-linear, and wherever two apply they agree.
    Orthogonal,
    /// The system terminates, and its critical pairs are joinable.
    Joinable,
    /// As `Joinable`, but for ground terms only. That is all that a counterexample needs.
    GroundJoinable,
}

/// Why a system is not proved confluent.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Conflict {
    /// The ground term `peak` has two different normal forms.
    Diverges {
        rules: Box<[Rule; 2]>,
        peak: Term,
        results: [Term; 2],
    },
    /// Both rules apply to `peak`, and the `reducts` are not proved joinable.
    Open {
        rules: Box<[Rule; 2]>,
        peak: Term,
        reducts: [Term; 2],
    },
    /// This rule compares or calculates on its left, and the system is not proved to terminate.
    NeedsTermination(Box<Rule>),
    Unsupported(Box<Rule>),
    /// The time ran out, or there are too many critical pairs.
    GaveUp,
}

/// The critical pairs of a system that are not trivial.
pub struct Overlaps {
    found: Vec<Overlap>,
    /// Why there may be others.
    unfinished: Option<Conflict>,
}

impl Overlaps {
    pub fn of(system: &System, smt: &Smt) -> Self {
        if let Some(rule) = system.rules().iter().find(|rule| !is_supported(rule, system)) {
            let unfinished = Some(Conflict::Unsupported(Box::new(rule.clone())));
            return Self { found: Vec::new(), unfinished };
        }
        let mut found = Vec::new();
        let is_finished = overlap::for_each(system, smt, |overlap| {
            if !join::agree(&overlap.reducts, &overlap.constraint, Variables::Any, smt) {
                found.push(overlap);
            }
            found.len() < MOST_OVERLAPS
        });
        Self { found, unfinished: (!is_finished).then_some(Conflict::GaveUp) }
    }

    pub fn found(&self) -> &[Overlap] {
        &self.found
    }

    pub fn is_deterministic(&self, system: &System) -> bool {
        self.found.is_empty() && self.unfinished.is_none() && system.is_constructor_system()
    }

    /// `is_total` says whether all ground normal forms are constructor terms, and all sorts have some.
    pub fn confluence(
        &self,
        system: &System,
        joins: Option<&Joins>,
        terminates: impl FnOnce() -> bool,
        is_total: impl FnOnce() -> bool,
        smt: &Smt,
    ) -> Result<Confluence, Conflict> {
        if let Some(conflict) = self.unfinished.clone() {
            return Err(conflict);
        }
        let obstacle = match (self.found.first(), system.rules().iter().find(|r| !is_linear(r))) {
            (None, None) => return Ok(Confluence::Orthogonal),
            (None, Some(rule)) => Conflict::NeedsTermination(Box::new(rule.clone())),
            (Some(overlap), _) => overlap.open(),
        };
        if !terminates() {
            return Err(obstacle);
        }
        let none = Joins::default();
        let Joins { variables, pairs } = joins.unwrap_or(&none);
        for (index, overlap) in self.found.iter().enumerate() {
            let reducts = Reducts::of(system, overlap, *variables);
            let mut likeliest_first = pairs.iter().skip(index).chain(pairs.iter().take(index));
            if !likeliest_first.any(|join| reducts.are_joined_by(join, smt)) {
                return Err(overlap.open());
            }
        }
        match variables {
            Variables::Any => Ok(Confluence::Joinable),
            Variables::Evaluated => {
                is_total().then_some(Confluence::GroundJoinable).ok_or(obstacle)
            }
        }
    }
}

/// A constructor term, or a call on such terms to which no rule applies.
fn normal_form(term: &Term, system: &System, evaluator: &mut Evaluator) -> Option<Term> {
    match evaluator.evaluate(term, EVALUATION_STEPS) {
        Err(Unfinished::Stuck(call)) if system.is_constructor_system() => {
            (system.is_call(&call) && !system.is_open_call(&call) && system.has_patterns(&call))
                .then_some(call)
        }
        outcome => outcome.ok(),
    }
}

impl Overlap {
    /// The instance for `values`, if they meet its constraint and its sides have different normal forms.
    pub fn divergence(&self, system: &System, values: &Valuation, smt: &Smt) -> Option<Conflict> {
        let inhabitants = Inhabitants::of(system);
        let instance = |term: &Term| inhabitants.instance(term, values);
        let peak = instance(&self.peak);
        if !peak.is_ground() || calculate(&instance(&self.constraint)).as_bool() != Some(true) {
            return None;
        }
        let mut evaluator = Evaluator::new(system, smt.deadline()).without_guesses();
        let [left, right] =
            self.reducts.each_ref().map(|t| normal_form(&instance(t), system, &mut evaluator));
        let (rules, results) = (Box::new(self.rules.clone()), [left?, right?]);
        (results[0] != results[1]).then_some(Conflict::Diverges { rules, peak, results })
    }

    pub fn open(&self) -> Conflict {
        let (peak, reducts) = (self.peak.clone(), self.reducts.clone());
        Conflict::Open { rules: Box::new(self.rules.clone()), peak, reducts }
    }
}

/// Conjunctions and disjunctions are flattened, so matching on them is not stable under rewriting.
pub(super) fn has_stable_shape(left: &Term) -> bool {
    let is_unstable = |op: &Op| matches!(op, Op::And | Op::Or) || op.is_quantifier();
    (left.symbol().is_some() || left.operator().is_some())
        && !left.subterms().filter_map(Term::operator).any(is_unstable)
}

/// The steps of unknown functions and of comparisons have no rules whose overlaps could be found.
fn is_supported(rule: &Rule, system: &System) -> bool {
    let is_hidden_redex = |part: &Term| system.is_open_call(part) || part.compares_data();
    has_stable_shape(&rule.left)
        && can_be_evaluated(rule)
        && !rule.left.compares_data()
        && !rule.left.subterms().skip(1).any(is_hidden_redex)
}

fn is_linear(rule: &Rule) -> bool {
    repeated_vars(&rule.left).all(|var| rule.guard.mentions(var))
        && rule.left.subterms().all(|part| part.operator().is_none())
}

impl fmt::Display for Confluence {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Orthogonal => "the rules are left-linear, and agree wherever they overlap",
            Self::Joinable => "the rules terminate, and every critical pair is joinable",
            Self::GroundJoinable => {
                "the rules terminate, and every ground instance of a critical pair is joinable"
            }
        })
    }
}

impl fmt::Display for Conflict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let culprits = |[first, second]: &[Rule; 2]| match first == second {
            true => format!("the rule {first} applies in two ways"),
            false => format!("the rules {first} and {second} both apply"),
        };
        match self {
            Self::Diverges { rules, peak, results: [left, right] } => {
                write!(out, "{} to {peak}, which gives both {left} and {right}", culprits(rules))
            }
            Self::Open { rules, peak, reducts: [left, right] } => write!(
                out,
                "{} to {peak}, and {left} and {right} are not proved joinable",
                culprits(rules)
            ),
            Self::NeedsTermination(rule) => write!(
                out,
                "the rule {rule} repeats a variable or calculates on its left, and termination is \
                 not proved"
            ),
            Self::Unsupported(rule) => write!(out, "the analysis does not cover the rule {rule}"),
            Self::GaveUp => out.write_str("there was no time to look at all overlaps of the rules"),
        }
    }
}
