//! The search's Simplification (§6.1.3). Calculations keep their form, which is the goal's history.

use crate::kernel::{Goal, Line, ProofState};
use crate::search::budget::rewriting::LARGEST_CALCULATION;
use crate::search::tactics::{self, Redex};
use crate::smt::Smt;
use crate::term::{Op, Position, Substitution, Term, match_modulo};

/// An accepted step with a rule.
pub struct Rewritten {
    pub line: Line,
    pub is_hypothesis: bool,
    /// The rule's guard at this use of it.
    pub guard: Term,
}

/// Names initial values and does the calculations that hold no history. Says whether it did any.
pub fn prepare(line: &mut Line, goal: usize, smt: &Smt) -> bool {
    let state = line.state().clone();
    let equation = &state.goals()[goal].equation;
    let mut calls = equation.places().filter(|(_, term)| state.system().is_call(term));
    calls.any(|(at, call)| {
        let calculations = call.args().iter().enumerate().filter_map(|(index, arg)| {
            let at = Position { side: at.side, path: [at.path.as_slice(), &[index]].concat() };
            if arg.is_theory() && arg.size() > LARGEST_CALCULATION {
                tactics::simplification(&state, goal, Some(&at), None, &Substitution::new(), smt)
                    .ok()
            } else {
                arg.is_ground().then(|| tactics::calculation(equation, goal, &at))?
            }
        });
        let mut steps = calculations.chain(tactics::mark_initial_value(&state, goal, &at));
        steps.any(|step| line.apply(step, smt).is_ok())
    })
}

/// The accepted steps at the leftmost innermost position that has any: those with H, and one with R.
/// A step with H that makes the sides alike is the only one, wherever it is.
pub fn next(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Rewritten> {
    let (found, none) = (&*state.goals()[goal], Substitution::new());
    let equation = &found.equation;
    let places = equation.places().filter(|(_, term)| state.system().has_call(term));
    let places: Vec<Position> = places.map(|(at, _)| at).collect();
    let rewrites: Vec<Vec<Redex>> = places
        .iter()
        .map(|at| {
            tactics::rewrites(state, found, at, &none).filter(|r| is_definite(r, found)).collect()
        })
        .collect();
    let take = |rewrite: &Redex| {
        let line = Line::replay(state, [rewrite.step(goal)], smt).ok()?;
        let guard = rewrite.rule.guard.substitute(&matcher(rewrite, found));
        Some(Rewritten { line, is_hypothesis: rewrite.is_hypothesis, guard })
    };
    let mut hypotheses = rewrites.iter().flatten().filter(|rewrite| rewrite.is_hypothesis);
    if let Some(closing) = hypotheses.find_map(|r| joins_sides(r, found).then(|| take(r))?) {
        return vec![closing];
    }
    let at_one_place = |rewrites: &Vec<Redex>| {
        let by_rule = rewrites.chunk_by(|a, b| std::ptr::eq(a.rule, b.rule));
        let mut taken = Vec::new();
        for rewritten in by_rule.filter_map(|instances| instances.iter().find_map(take)) {
            let is_last = !rewritten.is_hypothesis;
            taken.push(rewritten);
            if is_last {
                break;
            }
        }
        Some(taken).filter(|taken| !taken.is_empty())
    };
    rewrites.iter().find_map(at_one_place).unwrap_or_default()
}

/// Whether the step leaves no equality of a hypothesis for the solver to solve. That is slow, and
/// a goal with such new variables is no nearer to its other side.
fn is_definite(rewrite: &Redex, goal: &Goal) -> bool {
    let is_new = |image: &Term| {
        image.as_var().is_some_and(|var| !goal.equation.parts().iter().any(|p| p.mentions(var)))
    };
    let clauses = rewrite.rule.guard.conjuncts().iter();
    let equalities = clauses.filter(|clause| clause.operator() == Some(&Op::Eq));
    let mut chosen = rewrite.with.iter().filter(|(_, image)| is_new(image));
    !rewrite.is_hypothesis || !chosen.any(|(var, _)| equalities.clone().any(|c| c.mentions(var)))
}

fn joins_sides(rewrite: &Redex, goal: &Goal) -> bool {
    let reduct = rewrite.rule.right.substitute(&matcher(rewrite, goal));
    let after = goal.site(&rewrite.at).map(|site| site.filled(reduct));
    after.is_ok_and(|after| tactics::is_same(&after.left, &after.right))
}

/// What all variables of the rule stand for.
fn matcher(rewrite: &Redex, goal: &Goal) -> Substitution {
    let mut matcher = rewrite.with.clone();
    if let Some(redex) = goal.equation.at(&rewrite.at) {
        match_modulo(&rewrite.rule.left, redex, &mut matcher, &mut Vec::new());
    }
    matcher
}
