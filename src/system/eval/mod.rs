//! Innermost evaluation of ground terms.
//!
//! Every result is reached by rewrite steps of the system, whichever choices are made on the way.

mod choice;
mod compile;
mod datum;
mod expression;
mod machine;
mod open;
#[cfg(test)]
mod tests;
mod trace;

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

pub use trace::Trace;

use super::{Rule, System};
use crate::smt::{Deadline, Smt};
use crate::term::{Int, Substitution, Term};
use compile::CompiledSystem;
use datum::Datum;
use open::Interpretation;

/// Why an evaluation gave no constructor term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Unfinished {
    /// The normal form still contains a call or a calculation.
    Stuck(Term),
    OutOfSteps,
    /// The deadline passed, or the solver gave up on the fresh variables of a rule.
    OutOfTime,
    /// A number, an array or a term outgrew its limit.
    TooLarge,
}

/// Told of each rule as it is applied, with a way to ask for the call that it rewrites.
pub type Observer<'o> = dyn FnMut(&Rule, &dyn Fn() -> Term) + 'o;

/// A system compiled for evaluation. Rules are compiled when they are first needed.
pub struct Evaluator<'s> {
    program: CompiledSystem<'s>,
    interpretation: Interpretation<'s>,
    deadline: Deadline,
    smt: OnceCell<Smt>,
    /// The arguments, variables and finished calls of every rule application under way.
    slots: Vec<Datum>,
    /// The integers of the enclosing quantifiers, innermost last.
    bound: Vec<Int>,
    memo: FxHashMap<machine::MemoKey, Datum>,
    memo_weight: usize,
    /// Makes the choices, if they are not always the first.
    dice: Option<fastrand::Rng>,
    met_choice: bool,
    steps_taken: u64,
    step_limit: u64,
    next_poll: u64,
    nesting: usize,
}

impl<'s> Evaluator<'s> {
    pub fn new(system: &'s System, deadline: Deadline) -> Self {
        Self {
            program: CompiledSystem::new(system),
            interpretation: Interpretation::new(system),
            deadline,
            smt: OnceCell::new(),
            slots: Vec::new(),
            bound: Vec::new(),
            memo: FxHashMap::default(),
            memo_weight: 0,
            dice: None,
            met_choice: false,
            steps_taken: 0,
            step_limit: 0,
            next_poll: 0,
            nesting: 0,
        }
    }

    /// An evaluator that picks among the rules that apply, and among values for fresh variables, at
    /// random. The same seed gives the same choices.
    pub fn choosing(system: &'s System, deadline: Deadline, seed: u64) -> Self {
        Self { dice: Some(fastrand::Rng::with_seed(seed)), ..Self::new(system, deadline) }
    }

    /// The constructor term that a ground term evaluates to within `steps` rule applications,
    /// taking the first rule that applies and the simplest values for fresh variables. Work on large
    /// numbers and arrays counts as further steps.
    ///
    /// The term may use quantifiers around calls, `=` on user sorts and constructor fields.
    pub fn evaluate(&mut self, term: &Term, steps: u64) -> Result<Term, Unfinished> {
        self.evaluate_with(term, &Substitution::new(), steps)
    }

    /// Evaluates `term` with ground normal forms for its variables, and perhaps with tables for
    /// [unknown symbols](System::unknowns). It is compiled only once.
    pub fn evaluate_with(
        &mut self,
        term: &Term,
        inputs: &Substitution,
        steps: u64,
    ) -> Result<Term, Unfinished> {
        self.begin(inputs, steps);
        let result = self.normal_form(term, inputs, None)?;
        self.finish(&result)
    }

    /// As [`evaluate`](Self::evaluate), but no result is reused, so `observer` sees every step.
    pub fn observe(
        &mut self,
        term: &Term,
        steps: u64,
        observer: &mut Observer<'_>,
    ) -> Result<Term, Unfinished> {
        self.begin(&Substitution::new(), steps);
        let result = self.normal_form(term, &Substitution::new(), Some(observer))?;
        self.finish(&result)
    }

    /// The steps of all evaluations so far.
    pub fn steps_taken(&self) -> u64 {
        self.steps_taken
    }

    /// Whether an evaluator made by [`choosing`](Self::choosing) has had more than one way to go on.
    pub fn met_choice(&self) -> bool {
        self.met_choice
    }

    fn begin(&mut self, inputs: &Substitution, steps: u64) {
        self.deadline.spend(1);
        self.slots.clear();
        self.bound.clear();
        self.nesting = 0;
        self.step_limit = self.steps_taken.saturating_add(steps);
        if self.interpretation.adopt(inputs) || self.dice.is_some() {
            self.forget();
        }
    }

    fn finish(&self, result: &Datum) -> Result<Term, Unfinished> {
        let term = self.program.term_of(result);
        self.deadline.spend(term.size() as u64 / 2);
        if result.is_stuck() { Err(Unfinished::Stuck(term)) } else { Ok(term) }
    }
}
