//! Induction on the steps that evaluation takes or on the constructors of data, and Name.

use std::cmp::Reverse;

use itertools::Itertools;

use super::goal::{Descent, require_same_sort, require_valid};
use super::hypothesis::Use;
use super::{AddedBy, Condition, Goal, ProofState, Refusal};
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Path, Position, Side, Substitution, Term, Var};

impl Goal {
    /// Records a step that evaluation takes too, and that copies no call.
    pub(super) fn descend(&mut self, redex: &Term, reduct: &Term) {
        for descent in self.descents.iter_mut().filter(|descent| descent.has(redex)) {
            descent.change(|term| term.replace_all(redex, reduct));
            descent.is_strict = true;
        }
    }

    /// Records that `new` has the result of `old`, and takes no more steps.
    pub(super) fn rephrase(&mut self, old: &Term, new: &Term) {
        self.descents.iter_mut().for_each(|d| d.change(|term| term.replace_all(old, new)));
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
        for descent in goal.descents.iter_mut().filter(|descent| descent.has(call)) {
            descent.change(|term| term.replace_all(call, result));
            descent.terms.push(call.clone());
        }
        goal
    }
}

impl ProofState {
    /// Induct: the goal joins H, measured by the calls at `on`.
    pub(super) fn induct(&mut self, index: usize, on: &[Position]) -> Result<(), Refusal> {
        let mut goal = Goal::clone(self.goal(index)?);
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
        self.require_evaluation()?;
        goal.descents.push(self.record(
            (&goal.equation, on[0].side),
            None,
            measure,
            AddedBy::Induct,
        ));
        self.replace_goal(index, [goal]);
        Ok(())
    }

    /// Induct on data: the goal joins H, measured by the constructors in the variables `on`.
    pub(super) fn induct_on_data(&mut self, index: usize, on: &[Var]) -> Result<(), Refusal> {
        let mut goal = Goal::clone(self.goal(index)?);
        if on.is_empty() || !on.iter().all_unique() {
            return Err(Refusal::BadVariables);
        }
        let own = goal.equation.vars();
        if let Some(var) = on.iter().find(|var| !own.contains(var)) {
            return Err(Refusal::NotInGoal(var.clone()));
        }
        if let Some(var) = on.iter().find(|var| !self.system().is_data(&var.sort)) {
            return Err(Refusal::NotData(var.clone()));
        }
        self.require_evaluation()?;
        let (claim, measure) = ((&goal.equation, Side::Left), on.iter().map(Term::from).collect());
        let descent = self.record(claim, None, measure, AddedBy::InductOnData);
        goal.descents.push(descent);
        self.replace_goal(index, [goal]);
        Ok(())
    }

    /// Whether `parts` stand at separate places in `wholes`, with only constructors above them, and one of
    /// them has a constructor above it.
    pub(super) fn are_smaller_parts(&self, parts: &[Term], wholes: &[Term]) -> bool {
        let mut free: Vec<(usize, Path, &Term)> = Vec::new();
        for (index, whole) in wholes.iter().enumerate().filter(|(_, t)| !self.system().has_call(t))
        {
            free.extend(whole.places().into_iter().map(|(path, part)| (index, path, part)));
        }
        free.sort_by_key(|(_, path, _)| path.is_empty());
        let mut is_proper = false;
        // A small part must not take the place that a large one needs.
        for part in parts.iter().sorted_by_key(|part| Reverse(part.size())) {
            let Some((index, path, _)) = free.iter().find(|(.., own)| *own == part).cloned() else {
                return false;
            };
            is_proper |= !path.is_empty();
            free.retain(|(other, other_path, _)| *other != index || !overlaps(&path, other_path));
        }
        is_proper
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
        if !call.compares_data() {
            self.require_call(call)?;
        }
        require_same_sort(call, &variable)?;
        self.require_fresh(name, &goal)?;
        self.rest_on_evaluation()?;
        let named = goal.with_result(call, &variable);
        self.replace_goal(index, [named.with(named.equation.constrained(variable.equals(call)))]);
        Ok(())
    }

    /// In the instance that is `used`, each call of `measure` must be, up to equal arguments, a separate
    /// part of `descent`. Gives the first that is not.
    pub(super) fn not_smaller(
        &self,
        descent: &Descent,
        measure: &[Term],
        used: &Use,
        smt: &Smt,
    ) -> Option<Term> {
        let Use { goal, with, unfold, .. } = used;
        let mut free: Vec<(usize, Path, &Term)> = Vec::new();
        for (index, term) in descent.terms.iter().enumerate().filter(|_| descent.is_strict) {
            free.extend(term.places().into_iter().map(|(path, part)| (index, path, part)));
        }
        for call in measure {
            let instance = call.substitute(with);
            let is_equal = |part: &Term| {
                self.same_cost(call, with, part).is_some_and(|equalities| {
                    let claim = self.deduction(&self.premises(&goal.equation), unfold, &equalities);
                    require_valid(Condition::Consequence, &claim, smt).is_ok()
                })
            };
            let found = free
                .iter()
                .find(|(.., part)| **part == instance)
                .or_else(|| free.iter().find(|(.., part)| is_equal(part)));
            let Some((index, path, _)) = found.cloned() else {
                return Some(instance);
            };
            free.retain(|(other, other_path, _)| *other != index || !overlaps(&path, other_path));
        }
        None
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
