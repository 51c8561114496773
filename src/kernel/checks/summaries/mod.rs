//! Calling conditions and result conditions.

mod discharge;
mod execute;
mod restrict;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::fmt;

pub use execute::{Demand, Obligation, obligations};

use super::coverage::can_be_evaluated;
use super::narrow::repeated_vars;
use crate::smt::Smt;
use crate::system::{Equation, Rule, System};
use crate::term::{Sort, Substitution, Symbol, Term, Var, match_into};
use discharge::discharge;

/// A call that meets `requires` makes only calls that meet theirs, never gets stuck, and if its
/// innermost evaluation ends, gives one of `results`.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Summary {
    /// A defined symbol applied to distinct variables.
    pub call: Term,
    /// A theory constraint on those variables.
    pub requires: Term,
    pub results: Vec<ResultCase>,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct ResultCase {
    /// Constructors over distinct new variables, or one new variable.
    pub pattern: Term,
    /// A theory constraint on the variables of the call and of the pattern.
    pub holds: Term,
}

/// Summaries that were checked together, at most one for each symbol.
#[derive(Clone, Default, Debug)]
pub struct Summaries {
    checked: Vec<Summary>,
    /// The rules that evaluation of the summarised calls may use.
    used: BTreeSet<Equation>,
}

/// Why summaries were rejected. `Display` names the rule and the condition at fault.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Rejection {
    /// Summaries are about constructor systems whose theory sorts have only values.
    NotFunctional,
    Malformed {
        call: Term,
        problem: &'static str,
    },
    /// Evaluation can return to this symbol without passing a summarised one.
    Unsummarised(Symbol),
    /// `example` breaks the demand, or may do so if `is_refuted` is false. Without a `rule`, the goal
    /// itself leads there.
    Unmet {
        demand: Demand,
        example: Term,
        is_refuted: bool,
        rule: Option<Box<Rule>>,
    },
    /// No rule can be written for the calls of this form that the others leave out.
    NoDefault(Term),
    TooManyPaths,
    OutOfTime,
}

impl Summary {
    /// The calling condition of `call`, whose arguments are data.
    pub fn requires_of(&self, call: &Term) -> Term {
        self.requires.substitute(&self.arguments(call))
    }

    /// What `call` may give, each with its condition, over variables from `fresh`.
    pub fn results_of(
        &self,
        call: &Term,
        mut fresh: impl FnMut(&Var) -> Term,
    ) -> Vec<(Term, Term)> {
        let instance = |case: &ResultCase| {
            let mut all = self.arguments(call);
            all.extend(case.pattern.vars().into_iter().map(|var| (var.clone(), fresh(&var))));
            (case.pattern.substitute(&all), case.holds.substitute(&all))
        };
        self.results.iter().map(instance).collect()
    }

    /// What the variables of the summary stand for in `call`.
    pub fn arguments(&self, call: &Term) -> Substitution {
        let mut arguments = Substitution::new();
        match_into(&self.call, call, &mut arguments);
        arguments
    }

    fn flaw(&self, system: &System) -> Option<&'static str> {
        let parameters = self.call.vars();
        let is_constraint = |term: &Term, scope: &BTreeSet<Var>| {
            *term.sort() == Sort::Bool && term.is_theory() && term.vars().is_subset(scope)
        };
        let is_pattern = |pattern: &Term| {
            let is_constructor = |symbol| system.declares(symbol) && system.is_constructor(symbol);
            pattern
                .subterms()
                .all(|t| t.as_var().is_some() || t.symbol().is_some_and(is_constructor))
                && pattern.sort() == self.call.sort()
                && repeated_vars(pattern).next().is_none()
                && pattern.vars().is_disjoint(&parameters)
        };
        let is_scoped =
            |case: &ResultCase| is_constraint(&case.holds, &(&parameters | &case.pattern.vars()));
        if !system.is_call(&self.call)
            || system.is_open_call(&self.call)
            || self.call.args().iter().any(|arg| arg.as_var().is_none())
            || parameters.len() < self.call.args().len()
        {
            Some("it must be about a defined symbol applied to distinct variables")
        } else if !is_constraint(&self.requires, &parameters) {
            Some("the calling condition must be a constraint on the call's variables")
        } else if !self.results.iter().all(|case| is_pattern(&case.pattern)) {
            Some("a result must be constructors of the call's sort over distinct new variables")
        } else if !self.results.iter().all(is_scoped) {
            Some(
                "a result condition must be a constraint on the variables of the call and the result",
            )
        } else {
            None
        }
    }
}

impl Summaries {
    /// Checks each summary on the rules of its symbol, taking all of them for granted at the calls that
    /// those rules make. That is an induction on the length of evaluation.
    pub fn check(system: &System, summaries: &[Summary], smt: &Smt) -> Result<Self, Rejection> {
        if !system.is_constructor_system()
            || !system.has_pure_theories()
            || !system
                .rules()
                .iter()
                .all(|rule| can_be_evaluated(rule) && !system.is_open_call(&rule.left))
        {
            return Err(Rejection::NotFunctional);
        }
        let mut symbols = BTreeSet::new();
        for summary in summaries {
            let is_repeated = !symbols.insert(summary.call.symbol());
            let flaw =
                summary.flaw(system).or(is_repeated.then_some("its symbol has two summaries"));
            if let Some(problem) = flaw {
                return Err(Rejection::Malformed { call: summary.call.clone(), problem });
            }
        }
        let used = discharge(system, summaries, summaries, &[], smt)?;
        Ok(Self { checked: summaries.to_vec(), used })
    }

    pub fn all(&self) -> &[Summary] {
        &self.checked
    }

    pub fn of(&self, symbol: &Symbol) -> Option<&Summary> {
        self.checked.iter().find(|summary| summary.call.symbol() == Some(symbol))
    }

    /// `system` with its rules limited to their calling conditions and a fixed result for every
    /// other call, if innermost evaluation of `goals` never makes such a call.
    pub fn restrict(
        &self,
        system: &System,
        goals: &[Equation],
        smt: &Smt,
    ) -> Result<System, Rejection> {
        // The default summaries have not been through the check that the system is functional.
        Self::check(system, &[], smt)?;
        let used = &self.used | &discharge(system, &self.checked, &[], goals, smt)?;
        restrict::restricted(system, self, &used, goals, smt)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFunctional => out.write_str(
                "summaries need rules with constructor patterns, over theory sorts that have only values, \
                 and no named function as an argument",
            ),
            Self::Malformed { call, problem } => {
                write!(out, "the summary of {call} is malformed: {problem}")
            }
            Self::Unsummarised(symbol) => {
                write!(out, "{symbol} can lead back to itself, so it needs a summary too")
            }
            Self::Unmet { demand, example, is_refuted, rule } => {
                let origin = rule.as_ref().map_or("the goal".into(), |rule| format!("the rule {rule}"));
                let doubt = if *is_refuted { "" } else { "the solver cannot rule out that " };
                match demand {
                    Demand::Requires => write!(
                        out,
                        "{doubt}{origin} leads to {example}, which breaks its calling condition"
                    ),
                    Demand::HasRule if rule.is_none() => {
                        write!(out, "{doubt}{example} can occur, and no rule applies to it")
                    }
                    Demand::HasRule => {
                        write!(out, "{doubt}{origin} leads to {example}, to which no rule applies")
                    }
                    Demand::Gives(_) => write!(
                        out,
                        "{doubt}{origin} gives {example} a result that its summary does not allow"
                    ),
                }
            }
            Self::NoDefault(call) => {
                write!(out, "no rule can be written for the cases of {call} that are left out")
            }
            Self::TooManyPaths => out.write_str(
                "too many paths lead from one summarised symbol to the next; summarise one in between",
            ),
            Self::OutOfTime => out.write_str("the time ran out while the summaries were checked"),
        }
    }
}
