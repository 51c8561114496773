//! Induction on the number of steps that evaluation takes: Induct and Name.

use std::sync::Arc;

use super::goal::{Descent, require_same_sort, require_valid};
use super::{Condition, Goal, ProofState, Refusal};
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Path, Position, Substitution, Term, Var};

/// An equation that may be used wherever its measure takes fewer steps than that of the goal in hand.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct BoundedHypothesis {
    pub equation: Equation,
    /// Calls whose steps are added up.
    pub measure: Vec<Term>,
}

impl Goal {
    /// Records a step that evaluation takes too, and that copies no call.
    pub(super) fn descend(&mut self, redex: &Term, reduct: &Term) {
        if let Some(descent) = self.descent.as_mut().filter(|descent| descent.has(redex)) {
            *descent =
                Descent { is_strict: true, ..descent.map(|term| term.replace_all(redex, reduct)) };
        }
    }

    /// Records that two calls are the same up to calculation.
    pub(super) fn rephrase(&mut self, old: &Term, new: &Term) {
        self.descent =
            self.descent.as_ref().map(|descent| descent.map(|term| term.replace_all(old, new)));
    }

    /// The goal with `result` for `call` in both sides. The call itself still counts as smaller.
    pub(super) fn with_result(&self, call: &Term, result: &Term) -> Self {
        let Equation { left, right, constraint } = &self.equation;
        let equation = Equation::new(
            left.replace_all(call, result),
            right.replace_all(call, result),
            constraint.clone(),
        );
        let mut goal = self.with(equation);
        if let Some(descent) = goal.descent.as_mut().filter(|descent| descent.has(call)) {
            *descent = descent.map(|term| term.replace_all(call, result));
            descent.terms.push(call.clone());
        }
        goal
    }
}

impl ProofState {
    /// Induct: the goal becomes a bounded hypothesis, measured by the calls at `on`.
    pub(super) fn induct(&mut self, index: usize, on: &[Position]) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        if goal.is_in_induction() {
            return Err(Refusal::NestedInduction);
        }
        let measure = on
            .iter()
            .map(|at| Ok(goal.site(at)?.term().clone()))
            .collect::<Result<Vec<Term>, Refusal>>()?;
        measure.iter().try_for_each(|call| self.require_call(call))?;
        let overlap = |a: &Position, b: &Position| a.side == b.side && overlaps(&a.path, &b.path);
        if on.is_empty()
            || (0..on.len()).any(|i| on[..i].iter().any(|other| overlap(other, &on[i])))
        {
            return Err(Refusal::BadMeasure);
        }
        self.read_as_evaluation()?;
        let descent = Some(Descent { terms: measure.clone(), is_strict: false });
        self.derivation
            .bounded
            .push(Arc::new(BoundedHypothesis { equation: goal.equation.clone(), measure }));
        self.replace_goal(index, [Goal { descent, ..Goal::clone(&goal) }]);
        Ok(())
    }

    /// Name: a new variable stands for a call, and the constraint says so.
    pub(super) fn name_call(
        &mut self,
        index: usize,
        at: &Position,
        name: &Var,
    ) -> Result<(), Refusal> {
        let goal = self.goal(index)?.clone();
        let (call, variable) = (goal.site(at)?.term(), Term::from(name));
        self.require_call(call)?;
        require_same_sort(call, &variable)?;
        self.require_fresh(name, &goal)?;
        self.read_as_evaluation()?;
        let named = goal.with_result(call, &variable);
        self.replace_goal(index, [named.with(named.equation.constrained(variable.equals(call)))]);
        Ok(())
    }

    /// Under `with`, each of `calls` must be, up to equal arguments, a separate part of what the goal's measure was
    /// rewritten to. A goal outside every induction may use bounded hypotheses freely.
    pub(super) fn require_smaller(
        &self,
        goal: &Goal,
        calls: &[Term],
        with: &Substitution,
        unfold: &[Term],
        smt: &Smt,
    ) -> Result<(), Refusal> {
        let Some(descent) = &goal.descent else {
            return Ok(());
        };
        let mut free: Vec<(usize, Path, &Term)> = Vec::new();
        for (index, term) in descent.terms.iter().enumerate().filter(|_| descent.is_strict) {
            free.extend(term.places().into_iter().map(|(path, part)| (index, path, part)));
        }
        for call in calls {
            let instance = call.substitute(with);
            let is_equal = |part: &Term| {
                self.same_cost(call, with, part).is_some_and(|equalities| {
                    let claim = self.deduction(&goal.equation.constraint, unfold, &equalities);
                    require_valid(Condition::Consequence, &claim, smt).is_ok()
                })
            };
            let found = free
                .iter()
                .find(|(.., part)| **part == instance)
                .or_else(|| free.iter().find(|(.., part)| is_equal(part)));
            let (index, path, _) =
                found.cloned().ok_or_else(|| Refusal::NotSmaller(instance.clone()))?;
            free.retain(|(other, other_path, _)| *other != index || !overlaps(&path, other_path));
        }
        Ok(())
    }

    /// A condition under which `a`, on the results of the terms in `with`, makes only calls that `b` makes.
    fn same_cost(&self, a: &Term, with: &Substitution, b: &Term) -> Option<Term> {
        if a.sort() != b.sort() {
            return None;
        }
        if !self.system().has_call(a) {
            let value = a.substitute(with);
            return Some(if value == *b { Term::bool(true) } else { value.equals(b) });
        }
        if a.head() != b.head() || a.children().len() != b.args().len() {
            return None;
        }
        let parts = a.args().iter().zip(b.args());
        parts.map(|(a, b)| self.same_cost(a, with, b)).collect::<Option<Vec<Term>>>().map(Term::and)
    }
}

fn overlaps(a: &[usize], b: &[usize]) -> bool {
    a.starts_with(b) || b.starts_with(a)
}
