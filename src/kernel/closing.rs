//! Deletion, EQ-deletion, Constructor and Disprove.

use std::sync::Arc;

use super::goal::require_valid;
use super::{Condition, Disproof, Flag, ProofState, Refusal};
use crate::smt::Smt;
use crate::system::eval::Evaluator;
use crate::system::{Counterexample, Equation, System};
use crate::term::{Substitution, Term, value_equalities};

/// Rule applications that Disprove spends on one side.
const EVALUATION_STEPS: u64 = 20_000_000;

impl ProofState {
    /// Deletion (§4.2.3): the sides are the same term, or the constraint is unsatisfiable.
    pub(super) fn delete(&mut self, index: usize, smt: &Smt) -> Result<(), Refusal> {
        let equation = &self.goal(index)?.equation;
        if equation.left != equation.right {
            let claim = self.system().claim(&equation.constraint, &Term::bool(false));
            require_valid(Condition::Unsatisfiable, &claim, smt)?;
        }
        self.replace_goal(index, []);
        Ok(())
    }

    /// EQ-deletion (§4.2.6): the sides differ only in values; exclude the case that all are equal.
    pub(super) fn eq_delete(&mut self, index: usize) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        let equalities = value_equalities(&goal.equation.left, &goal.equation.right)
            .map_err(|[a, b]| Refusal::NoCommonContext(a.clone(), b.clone()))?;
        equalities
            .iter()
            .flat_map(Term::args)
            .try_for_each(|side| self.require_value(side, &goal))?;
        if equalities.is_empty() {
            return Err(Refusal::SidesAreEqual);
        }
        self.replace_goal(
            index,
            [goal.with(goal.equation.constrained(Term::and(equalities).negated()))],
        );
        Ok(())
    }

    /// Constructor (§4.2.7): sides that start with one constructor become a goal for each argument.
    pub(super) fn constructor(&mut self, index: usize) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        let Equation { left, right, constraint } = &goal.equation;
        if left.symbol().is_none() || left.symbol() != right.symbol() || self.system().is_call(left)
        {
            return Err(Refusal::NoCommonConstructor);
        }
        let parts = left.args().iter().zip(right.args());
        self.replace_goal(
            index,
            parts.map(|(a, b)| goal.with(Equation::new(a.clone(), b.clone(), constraint.clone()))),
        );
        Ok(())
    }

    /// Disprove (§4.2.8): the flag is COMPLETE, and on `values` the sides evaluate to different
    /// constructor terms. Inside a lemma this gives up the lemma only.
    pub(super) fn disprove(
        &mut self,
        index: usize,
        values: &Substitution,
        original: Option<&(usize, Substitution)>,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        if self.flag() == Flag::Incomplete {
            return Err(Refusal::Incomplete);
        }
        let problem = self.problem.clone();
        // The problem's own goal is evaluated once, on the rules as they were written.
        let is_original = |(number, inputs): &(usize, Substitution)| {
            inputs == values && problem.goals().get(*number) == Some(&goal.equation)
        };
        if !self.suspended.is_empty() || !original.is_some_and(is_original) {
            different_results(self.system(), &goal.equation, values, smt)?;
        }
        if let Some(outer) = self.suspended.pop() {
            self.derivation = Arc::unwrap_or_clone(outer);
            return Ok(());
        }
        if problem.listing.has_unheeded_assertions {
            return Err(Refusal::RestsOnAssumptions);
        }
        let confirm = |(number, inputs): &(usize, Substitution)| {
            let count = problem.goals().len();
            let equation =
                problem.goals().get(*number).ok_or(Refusal::NoSuchGoal { goal: *number, count })?;
            let (left, right) = different_results(&problem.written, equation, inputs, smt)?;
            let relevant = equation.vars().into_iter().chain(problem.written.unknowns());
            let inputs =
                relevant.filter_map(|var| Some((var.clone(), inputs.get(&var)?.clone()))).collect();
            Ok(Counterexample { goal: *number, inputs, left, right })
        };
        self.disproof =
            Some(Arc::new(Disproof { counterexample: original.map(confirm).transpose()? }));
        Ok(())
    }
}

fn different_results(
    system: &System,
    equation: &Equation,
    inputs: &Substitution,
    smt: &Smt,
) -> Result<(Term, Term), Refusal> {
    if !system.assumptions().is_empty() {
        return Err(Refusal::RestsOnAssumptions);
    }
    if system.holds_functions(equation.left.sort()) {
        return Err(Refusal::ComparesFunctions(equation.left.sort().clone()));
    }
    if let Some(var) =
        system.unknowns().find(|var| inputs.get(var).is_some_and(|table| !system.is_input(table)))
    {
        return Err(Refusal::BadInput(var));
    }
    for var in equation.vars() {
        let must_be_value = var.sort.is_theory() && equation.constraint.mentions(&var);
        let fits = |input: &Term| system.is_input(input) && (input.is_theory() || !must_be_value);
        if !inputs.get(&var).is_some_and(fits) {
            return Err(Refusal::BadInput(var));
        }
    }
    let mut evaluator = Evaluator::new(system, smt.deadline()).given(inputs);
    let mut result = |term: &Term| {
        let term = term.substitute(inputs);
        evaluator
            .evaluate(&term, EVALUATION_STEPS)
            .map_err(|cause| Refusal::NoResult { term, cause })
    };
    if result(&equation.constraint)?.as_bool() != Some(true) {
        return Err(Refusal::ConstraintNotMet(equation.constraint.clone()));
    }
    let (left, right) = (result(&equation.left)?, result(&equation.right)?);
    if left == right { Err(Refusal::SameResult(left)) } else { Ok((left, right)) }
}
