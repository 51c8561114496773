//! Testing equations: counterexamples, and inputs for the methods that guess from data.

mod constants;
mod draw;
mod narrowing;
mod paths;
mod repair;
mod runner;
mod sampler;
mod shrink;
#[cfg(test)]
mod tests;

use crate::kernel::{ProofState, Step};
use crate::search::budget::SHORT_NARROWING;
use crate::smt::Smt;
use crate::system::{Difference, Equation, Problem, System, Tested};
use crate::term::{Substitution, Term};
use runner::{Quota, Runner};
use sampler::Sampler;

/// Programs that work digit by digit do little on small numbers.
const MANY_DIGITS: [i32; 4] = [1_237, 9_896, 79_168, 633_344];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Effort {
    /// Some dozens of short runs.
    Quick,
    /// Thousands of runs, long ones too, and the solver for rare paths.
    Thorough,
}

/// Runs both sides on inputs that satisfy the constraint, until their results differ.
pub fn test(system: &System, equation: &Equation, effort: Effort, smt: &Smt) -> Tested {
    test_from(system, equation, &Substitution::new(), effort, smt)
}

/// A quick test of each goal on the rules as they were written. No YES is given without it.
pub fn test_problem(problem: &Problem, smt: &Smt) -> Vec<Tested> {
    let test_goal = |goal: &Equation| {
        let tested = test(&problem.written, goal, Effort::Quick, smt);
        let allows_nothing = || smt.implies(&goal.constraint, &Term::bool(false));
        let is_void = tested.agreeing == 0
            && smt.with_patience(super::budget::FIRST_INPUT_PATIENCE, allows_nothing);
        Tested { is_void, ..tested }
    };
    problem.goals().iter().map(test_goal).collect()
}

/// As [`test`], starting with inputs that agree with `hint` where they can.
pub fn test_from(
    system: &System,
    equation: &Equation,
    hint: &Substitution,
    effort: Effort,
    smt: &Smt,
) -> Tested {
    // No test can tell whether a guessed function satisfies them.
    if !system.assumptions().is_empty() {
        return Tested::default();
    }
    let mut sampler = Sampler::new(system, equation, smt).varying_unknowns(system);
    let mut runner = Runner::new(system, equation, smt);
    let budget = |inputs, steps_each, steps| Quota { inputs, steps_each, steps };
    if !hint.is_empty() {
        runner.try_all(budget(8, 1_000_000, 1_000_000), |_| sampler.like(hint));
    }
    runner.try_all(budget(20, 600, 3_000), |round| sampler.small(round));
    runner.try_all(budget(20, 1_500, 4_000), |round| sampler.random(2 + round / 3));
    runner.try_all(budget(sampler.marks().min(12), 800, 2_500), |round| sampler.marked(round));
    runner.try_all(budget(MANY_DIGITS.len(), 200, 600), |round| {
        sampler.around(&MANY_DIGITS[round].into())
    });
    runner.try_choices(budget(24, 400, 1_500));
    if effort == Effort::Thorough {
        smt.within(SHORT_NARROWING, || narrowing::explore(system, equation, &mut runner, smt));
        // A step on data takes several times as long, and narrowing has covered the small inputs.
        let has_data = equation.vars().iter().any(|var| !var.sort.is_theory());
        let share = if has_data { 4 } else { 1 };
        let budget =
            |inputs, steps_each: u64, steps: u64| budget(inputs, steps_each / share, steps / share);
        runner.try_all(budget(600, 20_000, 150_000), |round| sampler.small(round));
        runner.try_all(budget(2_000, 20_000, 400_000), |round| sampler.random(2 + round / 150));
        let marked = (6 * sampler.marks()).min(900);
        runner.try_all(budget(marked, 100_000, 600_000), |round| sampler.marked(round));
        runner.try_all(budget(520, 30_000, 400_000), |round| sampler.around(&round.into()));
        runner.try_all(budget(400, 3_000, 200_000), |round| sampler.far(round));
        runner.try_all(budget(120, 100_000, 300_000), |round| sampler.random(16 + round));
        runner.try_choices(budget(1_000, 5_000, 150_000));
        paths::explore(system, equation, &mut runner, smt);
    }
    runner.conclude(&mut sampler)
}

/// Looks for a difference among ever larger data, until the deadline of `smt`. It ends at once if the
/// equation has no variable of a data type.
pub fn search(system: &System, equation: &Equation, smt: &Smt) -> Option<Difference> {
    if !system.assumptions().is_empty() {
        return None;
    }
    let mut runner = Runner::new(system, equation, smt);
    narrowing::explore(system, equation, &mut runner, smt);
    runner.conclude(&mut Sampler::new(system, equation, smt)).difference
}

/// Up to `count` different ground inputs that satisfy the constraint, with integers and sizes up to
/// about `scale`.
pub fn inputs(
    system: &System,
    equation: &Equation,
    count: usize,
    scale: usize,
    smt: &Smt,
) -> Vec<Substitution> {
    let mut sampler = Sampler::new(system, equation, smt);
    let mut seen = rustc_hash::FxHashSet::default();
    let rounds = (0..4 * count + 16).take_while(|_| !smt.must_stop());
    let drawn = rounds.filter_map(|round| match round % 8 {
        0 => sampler.small(round / 8),
        1 | 2 => sampler.random(scale.div_ceil(2)),
        _ => sampler.random(scale),
    });
    drawn.filter(|inputs| seen.insert(inputs.clone())).take(count).collect()
}

/// A Disprove step for the goal, if testing refutes it.
pub fn disproof(state: &ProofState, goal: usize, smt: &Smt) -> Option<Step> {
    let equation = &state.goals().get(goal)?.equation;
    let problem = state.problem();
    let refuting = |system: &System, equation: &Equation, hint: &Substitution| {
        let tested = test_from(system, equation, hint, Effort::Thorough, smt);
        tested.difference.filter(|_| !tested.needs_choice).map(|difference| difference.inputs)
    };
    let is_outermost = state.lemma_depth() == 0;
    if let Some(number) = problem.goals().iter().position(|own| is_outermost && own == equation) {
        let values = refuting(&problem.system, equation, &Substitution::new())?;
        return Some(Step::Disprove { goal, original: Some((number, values.clone())), values });
    }
    let values = refuting(state.system(), equation, &Substitution::new())?;
    let mut own_goals = problem.goals().iter().enumerate().filter(|_| is_outermost);
    let original = own_goals
        .find_map(|(number, own)| Some((number, refuting(&problem.system, own, &values)?)));
    Some(Step::Disprove { goal, values, original })
}
