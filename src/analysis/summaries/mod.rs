//! Calling conditions and result conditions.

use crate::smt::Smt;
use crate::system::{Equation, System};
use crate::term::{Symbol, Term};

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
}

/// Why summaries were rejected. `Display` names the rule and the condition at fault.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Failure {}

impl Summaries {
    pub fn check(system: &System, summaries: &[Summary], smt: &Smt) -> Result<Self, Failure> {
        todo!()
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
    ) -> Result<System, Failure> {
        todo!()
    }
}
