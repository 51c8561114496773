//! Innermost evaluation of ground terms.

use super::System;
use crate::smt::Deadline;
use crate::term::Term;

/// Why an evaluation gave no constructor term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Unfinished {
    /// The normal form still contains a call or a calculation.
    Stuck(Term),
    OutOfSteps,
    OutOfTime,
    /// A number, an array or a term outgrew its limit.
    TooLarge,
}

/// A system compiled for evaluation.
pub struct Evaluator {}

impl Evaluator {
    pub fn new(system: &System, deadline: Deadline) -> Self {
        todo!("{system:?}{deadline:?}")
    }

    /// The constructor term that a ground term evaluates to within `steps` rule applications,
    /// taking the first rule that applies and the simplest values for fresh variables.
    ///
    /// The term may use quantifiers around calls, `=` on user sorts and constructor fields.
    pub fn evaluate(&mut self, term: &Term, steps: u64) -> Result<Term, Unfinished> {
        todo!("{term}{steps}")
    }
}
