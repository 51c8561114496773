//! Giving a proof that was found again, by the rules that a course teaches.

use super::{Scope, budget, induction, paper, tactics};
use crate::kernel::{Hypothesis, Line, ProofState, Step};
use crate::search::budget::rewriting::NESTED_CASES;
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Position, Substitution, Term};

/// `found` leads from `start` to a state in which `goal` is closed. So does the result, with the same
/// lemmas or by the paper's strategy, and with as little Induct and Deduce as can be.
pub fn retell(start: &ProofState, goal: usize, found: Line, smt: &Smt) -> Line {
    let untaught = |line: &Line| {
        let is_untaught = |step: &&Step| {
            matches!(step, Step::Induct { .. } | Step::InductOnData { .. } | Step::Deduce { .. })
        };
        line.steps().filter(is_untaught).count()
    };
    if untaught(&found) == 0 {
        return found;
    }
    let by_lemmas = |keeps_induct| {
        let line = smt.within(budget::RETELLING, || step_by_step(start, &found, keeps_induct, smt));
        line.filter(|line| goals(line.state()).eq(goals(found.state())))
    };
    let by_the_paper = || {
        let search =
            || paper::search(start, Scope::Goal(goal), budget::SHORT_PAPER_NODES, smt, &|_| ());
        let explored = smt.within(budget::SHORT_PAPER, search);
        let line =
            Line::replay(start, explored.steps, smt).ok().filter(|_| explored.impasse.is_none());
        line.filter(|line| goals(line.state()).eq(goals(found.state())))
    };
    match by_lemmas(false) {
        Some(line) if untaught(&line) == 0 => line,
        line => {
            by_the_paper().or(line).or_else(|| by_lemmas(true)).unwrap_or_else(|| found.clone())
        }
    }
}

fn goals(state: &ProofState) -> impl Iterator<Item = &Equation> {
    state.goals().iter().map(|goal| &goal.equation)
}

/// Unless it is kept, each Induct becomes the hypothesis of the next Expansion of its goal.
fn step_by_step(start: &ProofState, found: &Line, keeps_induct: bool, smt: &Smt) -> Option<Line> {
    let (mut line, mut waiting) = (Line::new(start), Vec::<Equation>::new());
    for step in found.steps() {
        let state = line.state().clone();
        let equation = |goal: &usize| state.goals().get(*goal).map(|goal| &goal.equation);
        match step {
            Step::Induct { goal, .. } | Step::InductOnData { goal, .. } if !keeps_induct => {
                waiting.push(equation(goal)?.clone())
            }
            Step::CaseVariable { goal, .. } if waiting.last() == equation(goal) => {
                waiting.pop();
                line.apply(as_expansion(&state, step, *goal, smt)?, smt).ok()?;
            }
            Step::Expand { goal, at, hypothesis: Hypothesis::Omit } => {
                let retold = match waiting.iter().position(|own| Some(own) == equation(goal)) {
                    Some(index) => {
                        waiting.remove(index);
                        tactics::expansion(&state, *goal, at, tactics::Want::Hypothesis, smt)
                            .ok()?
                    }
                    None => as_simplification(&state, step, *goal, at, smt).unwrap_or(step.clone()),
                };
                line.apply(retold, smt).ok()?;
            }
            Step::Deduce { goal, .. } if *goal < state.goals().len() => {
                line = deduction(&line, step, smt)?
            }
            // The paper's constraints have no calls.
            Step::Postulate { equations } if !keeps_induct => {
                let equations = equations
                    .iter()
                    .map(|claim| induction::with_plain_constraint(&state, claim))
                    .collect();
                line.apply(Step::Postulate { equations }, smt).ok()?;
            }
            _ => line.apply(step.clone(), smt).ok()?,
        }
    }
    Some(line)
}

/// An Expansion with a hypothesis that takes the same cases as `split` does on a variable.
fn as_expansion(state: &ProofState, split: &Step, goal: usize, smt: &Smt) -> Option<Step> {
    let Step::CaseVariable { on, .. } = split else { return None };
    let cases = state.apply(split, smt).ok()?.goals().len();
    let waits_for_it = |call: &Term| {
        let mut rules = call.symbol().into_iter().flat_map(|root| state.system().rules_for(root));
        rules.any(|rule| {
            let mut pairs = rule.left.args().iter().zip(call.args());
            pairs.any(|(pattern, arg)| pattern.symbol().is_some() && arg.as_var() == Some(on))
        })
    };
    let places = state.goals()[goal].equation.places().filter(|(_, call)| waits_for_it(call));
    let expansion = |(at, _): (Position, _)| {
        tactics::expansion(state, goal, &at, tactics::Want::Hypothesis, smt).ok()
    };
    let fits = |step: &Step| state.apply(step, smt).is_ok_and(|next| next.goals().len() == cases);
    places.filter_map(expansion).find(fits)
}

/// An Expansion into one case often only unfolds a definition.
fn as_simplification(
    state: &ProofState,
    expansion: &Step,
    goal: usize,
    at: &Position,
    smt: &Smt,
) -> Option<Step> {
    let step =
        tactics::simplification(state, goal, Some(at), None, &Substitution::new(), smt).ok()?;
    let [expanded, simplified] = [expansion, &step].map(|step| state.apply(step, smt).ok());
    goals(&expanded?).eq(goals(&simplified?)).then_some(step)
}

/// `line` with what the Deduce `step` does: as cases and chains, or else from the facts that it needs.
pub fn deduction(line: &Line, step: &Step, smt: &Smt) -> Option<Line> {
    let goal = step.goal()?;
    let deepening =
        || (0..=NESTED_CASES).find_map(|depth| tactics::by_cases(line, goal, depth, smt));
    let is_told = |told: &Line| {
        let mut added = told.steps().skip(line.steps().len());
        !added.any(|step| matches!(step, Step::Deduce { .. }))
    };
    let is_plain = line.state().goals()[goal].equation.constraint.is_theory();
    let told = is_plain.then(|| smt.within(budget::RETELLING_A_CASE, deepening)).flatten();
    told.filter(is_told).or_else(|| {
        let mut line = line.clone();
        let lean = induction::with_fewest_facts(line.state(), step.clone(), smt);
        line.apply(lean, smt).ok().map(|()| line)
    })
}
