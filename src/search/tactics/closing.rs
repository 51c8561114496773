//! Closing a goal whose sides need no more rewriting.

use super::algebra::is_same;
use crate::kernel::{Line, ProofState, Refusal, Step};
use crate::smt::{Smt, Validity};
use crate::system::Equation;
use crate::term::{Substitution, Term, Var, equalities_where};

/// Removes the goal by Deletion, after EQ-deletion if that is needed, or changes nothing.
pub fn close(line: &mut Line, goal: usize, smt: &Smt) -> Result<(), Refusal> {
    match line.apply(Step::Delete { goal }, smt) {
        Ok(()) => Ok(()),
        Err(Refusal::Refuted { .. } | Refusal::Undecided { .. }) => equate(line, goal, smt),
        Err(refusal) => Err(refusal),
    }
}

/// As [`close`], but without asking whether the goal's own constraint is unsatisfiable.
pub fn equate(line: &mut Line, goal: usize, smt: &Smt) -> Result<(), Refusal> {
    let mut rest = Line::new(line.state());
    match rest.apply(Step::EqDelete { goal }, smt) {
        Ok(()) | Err(Refusal::SidesAreEqual) => rest.apply(Step::Delete { goal }, smt)?,
        Err(refusal) => return Err(refusal),
    }
    line.append(rest);
    Ok(())
}

/// `line` with the steps that close the goal, if its sides are equal whatever its calls give. The calls
/// become variables for that, as in §5.2, unless the constraint speaks of them.
pub(super) fn finish(line: &Line, goal: usize, smt: &Smt) -> Option<Line> {
    let (state, mut closed) = (line.state(), line.clone());
    let Equation { left, right, constraint } = &state.goals()[goal].equation;
    if close(&mut closed, goal, smt).is_ok() {
        return Some(closed);
    }
    let differ_in_values = equalities_where(left, right, |a, _| a.sort().is_theory()).is_ok();
    let claim = state.system().claim(constraint, &left.equals(right));
    if !differ_in_values && constraint.is_theory() || smt.decide(&claim) != Validity::Valid {
        return None;
    }
    let by_abstraction = || {
        let (mut closed, with) = (line.clone(), Substitution::new());
        let to = without_calls(state, goal, smt);
        closed.apply(Step::Generalize { goal, to, with }, smt).ok()?;
        equate(&mut closed, goal, smt).ok().map(|()| closed)
    };
    let directly = Step::Deduce { goal, unfold: Vec::new(), using: Vec::new() };
    (constraint.is_theory().then(by_abstraction).flatten())
        .or_else(|| closed.apply(directly, smt).ok().map(|()| closed))
}

/// The goal with a variable for each call that gives a value, and the same one for equal calls.
fn without_calls(state: &ProofState, goal: usize, smt: &Smt) -> Equation {
    let (system, goal) = (state.system(), &state.goals()[goal]);
    let are_equal = |a: &Term, b: &Term| {
        let claim = || system.claim(&goal.equation.constraint, &a.equals(b));
        a.head() == b.head() && (is_same(a, b) || smt.decide(&claim()) == Validity::Valid)
    };
    let (mut names, mut named) = (goal.names(), Vec::<(Term, Term)>::new());
    let mut name = |call: &Term| {
        let known =
            named.iter().find(|(other, _)| are_equal(other, call)).map(|(_, name)| name.clone());
        known.unwrap_or_else(|| {
            let new = Term::var(state.fresh(&mut names, &Var::new("r", call.sort().clone())));
            named.push((call.clone(), new.clone()));
            new
        })
    };
    let is_number = |term: &Term| system.is_call(term) && term.sort().is_theory();
    goal.equation.map(|part| part.rewrite(&mut |term| is_number(term).then(|| name(term))))
}
