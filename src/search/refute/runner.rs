//! Running both sides of an equation, and keeping what the runs show.

use dashu_base::Abs;
use rustc_hash::FxHashSet;

use super::sampler::Sampler;
use super::shrink::shrink;
use super::{Difference, Tested};
use crate::smt::Smt;
use crate::system::eval::{Evaluator, Unfinished};
use crate::system::{Equation, System};
use crate::term::{Int, Substitution, Term, Value};

/// A run on very small inputs that takes more steps than this is reported as endless.
const STEPS_OF_AN_ENDLESS_RUN: u64 = 20_000;
const STEPS_FOR_SHRINKING: u64 = 1_000_000;
/// Runs with random choices that are made before concluding that there is nothing to choose.
const RUNS_TO_MEET_A_CHOICE: usize = 4;
const FEWEST_STEPS: u64 = 200;
/// Drawing values for very many variables costs more than running on them.
const INPUTS_FOR_A_STEP: usize = 8;

/// What one family of inputs may cost.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub inputs: usize,
    /// For one side on one input.
    pub steps_each: u64,
    pub steps: u64,
}

enum Comparison {
    Agree,
    Differ(Difference),
    Stuck(Difference),
    Unfinished(Unfinished),
}

pub(super) struct Runner<'a> {
    system: &'a System,
    equation: &'a Equation,
    smt: &'a Smt,
    evaluator: Evaluator<'a>,
    seen: FxHashSet<Substitution>,
    /// The inputs on which both sides ended, in the order they were tried.
    pub finished: Vec<Substitution>,
    /// The steps that were enough to show the difference.
    steps_to_differ: u64,
    tested: Tested,
}

impl<'a> Runner<'a> {
    pub fn new(system: &'a System, equation: &'a Equation, smt: &'a Smt) -> Self {
        Self {
            evaluator: Evaluator::new(system, smt.deadline()),
            seen: FxHashSet::default(),
            finished: Vec::new(),
            steps_to_differ: 0,
            tested: Tested::default(),
            system,
            equation,
            smt,
        }
    }

    pub fn is_done(&self) -> bool {
        self.tested.difference.is_some() || self.smt.must_stop()
    }

    /// Tries the inputs that `source` gives for the rounds 0, 1, 2 and so on.
    pub fn try_all(
        &mut self,
        budget: Quota,
        mut source: impl FnMut(usize) -> Option<Substitution>,
    ) {
        let mut limit = self.evaluator.steps_taken() + budget.steps;
        let (mut allowed, mut longest) = (budget.steps_each, 0);
        for round in 0..budget.inputs {
            let before = self.evaluator.steps_taken();
            if self.is_done() || before >= limit {
                return;
            }
            let Some(inputs) = source(round) else { continue };
            limit = limit.saturating_sub((inputs.len() / INPUTS_FOR_A_STEP) as u64);
            // Runs that never end must not use up the steps of those that do.
            if self.try_one(inputs, allowed) {
                longest = longest.max(self.evaluator.steps_taken() - before);
            } else {
                allowed /= 2;
            }
            allowed = allowed.max(FEWEST_STEPS).max(2 * longest).min(budget.steps_each);
        }
    }

    /// False if the run did not end within `steps`.
    pub fn try_one(&mut self, inputs: Substitution, steps: u64) -> bool {
        if self.seen.contains(&inputs) {
            return true;
        }
        match compare(&mut self.evaluator, self.equation, &inputs, steps) {
            Comparison::Agree => self.tested.agreeing += 1,
            Comparison::Differ(difference) => {
                (self.tested.difference, self.steps_to_differ) = (Some(difference), steps);
            }
            Comparison::Stuck(stuck) => {
                let known = self.tested.stuck.as_ref();
                if known.is_none_or(|old| old.left == old.right && stuck.left != stuck.right) {
                    self.tested.stuck = Some(stuck);
                }
            }
            Comparison::Unfinished(cause) => {
                if cause == Unfinished::OutOfSteps
                    && steps >= STEPS_OF_AN_ENDLESS_RUN
                    && inputs.values().all(is_tiny)
                {
                    self.tested.endless.get_or_insert(inputs);
                }
                return false;
            }
        }
        self.seen.insert(inputs.clone());
        self.finished.push(inputs);
        true
    }

    /// Runs the inputs tried so far again, with other choices among rules and fresh values.
    pub fn try_choices(&mut self, budget: Quota) {
        let mut evaluator = Evaluator::choosing(self.system, self.smt.deadline(), budget.steps);
        // The smallest inputs come first, and get a second run.
        let runs = self.finished.iter().take(budget.inputs / 3).chain(&self.finished).cycle();
        for (round, inputs) in runs.take(budget.inputs).enumerate() {
            let is_pointless =
                round >= RUNS_TO_MEET_A_CHOICE.max(budget.inputs / 2) && !evaluator.met_choice();
            if self.is_done() || is_pointless || evaluator.steps_taken() >= budget.steps {
                return;
            }
            if let Comparison::Differ(found) =
                compare(&mut evaluator, self.equation, inputs, budget.steps_each)
            {
                (self.tested.difference, self.tested.needs_choice) = (Some(found), true);
                return;
            }
        }
    }

    /// The findings, with their inputs made as small as they can be.
    pub fn conclude(mut self, sampler: &mut Sampler<'_>) -> Tested {
        let limit = self.evaluator.steps_taken() + STEPS_FOR_SHRINKING;
        let steps = self.steps_to_differ.max(STEPS_OF_AN_ENDLESS_RUN / 10);
        let mut rerun = |inputs: &Substitution| {
            let has_steps = self.evaluator.steps_taken() < limit && !self.smt.must_stop();
            has_steps.then(|| compare(&mut self.evaluator, self.equation, inputs, steps))
        };
        let is_difference = self.tested.difference.is_some();
        let mut still_shows = |inputs: &Substitution| match rerun(inputs)? {
            Comparison::Differ(smaller) if is_difference => Some(smaller),
            Comparison::Stuck(smaller) if !is_difference && smaller.left != smaller.right => {
                Some(smaller)
            }
            _ => None,
        };
        let found = match &mut self.tested {
            Tested { needs_choice: true, .. } => None,
            Tested { difference: Some(found), .. } => Some(found),
            Tested { stuck, .. } => stuck.as_mut().filter(|found| found.left != found.right),
        };
        if let Some(found) = found {
            shrink(found, sampler, &mut still_shows);
            if let Some(inputs) =
                tabulated(self.system, self.equation, &found.inputs, steps, self.smt)
            {
                found.inputs = inputs;
                shrink(found, sampler, &mut still_shows);
                // Smaller tables may have led to unknown symbols that were not needed before.
                let inputs = tabulated(self.system, self.equation, &found.inputs, steps, self.smt);
                found.inputs = inputs.unwrap_or_else(|| found.inputs.clone());
            }
            let inputs = Some(renumbered(&found.inputs)).filter(|new| *new != found.inputs);
            // Only without guesses do other elements give the same run.
            let is_tabulated = |inputs: &Substitution| {
                tabulated(self.system, self.equation, inputs, steps, self.smt).is_none()
            };
            if let Some(renumbered) =
                inputs.filter(is_tabulated).and_then(|inputs| still_shows(&inputs))
            {
                *found = renumbered;
            }
        }
        Tested {
            was_cut_short: self.tested.difference.is_none() && self.smt.must_stop(),
            ..self.tested
        }
    }
}

/// `inputs` with tables for the functions whose results are guessed, unless that changes nothing.
fn tabulated(
    system: &System,
    equation: &Equation,
    inputs: &Substitution,
    steps: u64,
    smt: &Smt,
) -> Option<Substitution> {
    if !system.symbols().any(|symbol| system.is_open(symbol)) {
        return None;
    }
    let mut evaluator = Evaluator::new(system, smt.deadline());
    equation
        .parts()
        .into_iter()
        .for_each(|part| drop(evaluator.evaluate_with(part, inputs, steps)));
    Some(evaluator.tabulated(inputs)).filter(|new| new != inputs)
}

/// `inputs` with the elements of each sort numbered in the order in which they occur.
fn renumbered(inputs: &Substitution) -> Substitution {
    let mut seen = Vec::<Term>::new();
    inputs.map_images(|_, input| {
        input.rewrite(&mut |part| {
            let is_named = part.is_element() && part.sort().as_function().is_none();
            seen.extend((is_named && !seen.contains(part)).then(|| part.clone()));
            let index =
                seen.iter().filter(|own| own.sort() == part.sort()).position(|own| own == part)?;
            Some(Term::element(part.sort(), index))
        })
    })
}

fn compare(
    evaluator: &mut Evaluator<'_>,
    equation: &Equation,
    inputs: &Substitution,
    steps: u64,
) -> Comparison {
    let mut is_stuck = false;
    let mut normal_form = |side: &Term| match evaluator.evaluate_with(side, inputs, steps) {
        Err(Unfinished::Stuck(term)) => {
            is_stuck = true;
            Ok(term)
        }
        outcome => outcome,
    };
    let sides = normal_form(&equation.left).and_then(|l| Ok((l, normal_form(&equation.right)?)));
    match sides {
        Err(cause) => Comparison::Unfinished(cause),
        Ok((left, right)) if is_stuck => {
            Comparison::Stuck(Difference { inputs: inputs.clone(), left, right })
        }
        Ok((left, right)) if left == right => Comparison::Agree,
        Ok((left, right)) => Comparison::Differ(Difference { inputs: inputs.clone(), left, right }),
    }
}

fn is_tiny(input: &Term) -> bool {
    input.size() <= 8
        && input.subterms().filter_map(Term::as_value).all(|value| match value {
            Value::Int(number) => number.abs() <= Int::from(2),
            Value::Bits(bits) => bits.unsigned() <= 2,
            Value::Array(array) => array.cells.len() <= 3,
            _ => true,
        })
}
