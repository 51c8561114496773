//! Case distinctions that let rewriting go on.

use itertools::Itertools;

use super::chain::chain;
use crate::kernel::{Hypothesis, Line, ProofState, Step};
use crate::search::budget::rewriting::SPLITS_TRIED;
use crate::smt::Smt;
use crate::term::Term;
use crate::theory;

/// `line` with steps that close `goal` by chains of equalities, in at most `depth` nested cases.
pub fn by_cases(line: &Line, goal: usize, depth: usize, smt: &Smt) -> Option<Line> {
    if let Some(found) = chain(line, goal, smt) {
        return Some(found.closed);
    }
    let (depth, mut line) = (depth.checked_sub(1)?, line.clone());
    super::simplify::evaluate_fully(&mut line, goal, smt);
    let count = line.state().goals().len();
    let mut splits = splits(line.state(), goal, smt).into_iter().take_while(|_| !smt.must_stop());
    splits.find_map(|split| {
        let mut cases = line.clone();
        cases.apply(split, smt).ok()?;
        let made = cases.state().goals().len() + 1 - count;
        (0..made).try_fold(cases, |cases, _| by_cases(&cases, goal, depth, smt))
    })
}

/// For the calls that are stuck, innermost first: on a guard, on a variable that a pattern asks about,
/// or on the rules.
fn splits(state: &ProofState, goal: usize, smt: &Smt) -> Vec<Step> {
    let (system, equation) = (state.system(), &state.goals()[goal].equation);
    let calls = equation.places().filter(|(_, term)| system.is_call(term)).collect_vec();
    let guards = calls.iter().filter_map(|(_, call)| open_guard(state, goal, call, smt));
    let shapes = calls.iter().filter_map(|(at, call)| {
        let rules = system.rules_for(call.symbol()?);
        let mut pairs = rules.flat_map(|rule| rule.left.args().iter().zip(call.args()));
        let (_, arg) =
            pairs.find(|(pattern, arg)| pattern.as_var().is_none() && !arg.is_ground())?;
        Some(match arg.as_var().filter(|var| !var.sort.is_theory()) {
            Some(on) => Step::CaseVariable { goal, on: on.clone() },
            None => Step::Expand { goal, at: at.clone(), hypothesis: Hypothesis::Omit },
        })
    });
    let mut found: Vec<Step> = Vec::new();
    for step in guards.map(|on| Step::CaseConstraint { goal, on }).chain(shapes) {
        let is_new = found.len() < SPLITS_TRIED && !found.contains(&step);
        found.extend((is_new && state.apply(&step, smt).is_ok()).then_some(step));
    }
    found
}

/// A clause in the guard of a rule for `call` that the constraint neither implies nor rules out.
pub fn open_guard(state: &ProofState, goal: usize, call: &Term, smt: &Smt) -> Option<Term> {
    let is_settled = |guard: &Term| smt.implies(&state.goals()[goal].equation.constraint, guard);
    state.system().instances_at(call).find_map(|(_, instance)| {
        let guard = theory::simplify(&Some(instance.guard).filter(Term::is_theory)?);
        let open = guard.conjuncts().iter().find(|clause| !is_settled(clause))?;
        (!is_settled(&guard.negated())).then(|| open.clone())
    })
}
