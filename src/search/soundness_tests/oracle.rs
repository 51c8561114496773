//! Judges a proof state by evaluation on all small inputs.

use itertools::Itertools;

use super::instances::small_terms;
use crate::kernel::checks::Property;
use crate::kernel::{ProofState, Status};
use crate::smt::{Deadline, Smt};
use crate::system::eval::{Evaluator, Unfinished};
use crate::system::{Equation, System};
use crate::term::{Substitution, Term, Var};

const MOST_INPUTS: usize = 200;
const STEPS: u64 = 20_000;

fn small_inputs(system: &System, equation: &Equation) -> Vec<Substitution> {
    let choices = |var: Var| {
        let terms = small_terms(system, &var.sort, equation.constraint.mentions(&var), 3);
        terms.into_iter().map(|term| (var.clone(), term)).collect_vec()
    };
    let mut evaluator = Evaluator::new(system, Deadline::never());
    let all = equation.vars().into_iter().map(choices).multi_cartesian_product();
    all.take(20 * MOST_INPUTS)
        .map(Substitution::from_iter)
        .filter(|inputs| {
            evaluator.evaluate_with(&equation.constraint, inputs, STEPS) == Ok(Term::bool(true))
        })
        .take(MOST_INPUTS)
        .collect()
}

/// An error says why `equation` is no theorem of a confluent `system`.
fn test(system: &System, equation: &Equation, smt: &Smt) -> Result<(), String> {
    let mut first = Evaluator::new(system, smt.deadline());
    let mut random = Evaluator::choosing(system, smt.deadline(), 1);
    small_inputs(system, equation).into_iter().try_for_each(|inputs| {
        let left = first.evaluate_with(&equation.left, &inputs, STEPS);
        let right = random.evaluate_with(&equation.right, &inputs, STEPS);
        let is_wrong = match (&left, &right) {
            (Ok(left), Ok(right)) => left != right,
            (Ok(_), Err(Unfinished::Stuck(_))) | (Err(Unfinished::Stuck(_)), Ok(_)) => true,
            _ => false,
        };
        if is_wrong {
            Err(format!("{equation} gives {left:?} and {right:?} on {inputs:?}"))
        } else {
            Ok(())
        }
    })
}

/// Whether evaluation decides what the theorems of the state's system are.
pub fn is_decisive(state: &ProofState) -> bool {
    let mut needed = state.needed_properties().chain([Property::Confluence]);
    state.assumptions().is_empty() && needed.all(|property| state.properties().holds(property))
}

/// An error says what contradicts the verdict or a theorem of the state.
pub fn judge(state: &ProofState, smt: &Smt) -> Result<(), String> {
    let problem = state.problem();
    if is_decisive(state) {
        let mut theorems = state.theorems().iter().flat_map(|theorem| theorem.forms());
        theorems.try_for_each(|theorem| test(state.system(), theorem, smt))?;
    }
    match state.status() {
        Status::Proved if state.properties().holds(Property::Confluence) => {
            problem.goals().iter().try_for_each(|goal| test(&problem.written, goal, smt))
        }
        Status::Disproved(found) => {
            let goal = &problem.goals()[found.goal];
            let expected = [found.left.clone(), found.right.clone(), Term::bool(true)];
            for (seed, (part, expected)) in
                (0..3).cartesian_product(goal.parts().into_iter().zip(expected))
            {
                let mut evaluator = Evaluator::choosing(&problem.written, smt.deadline(), seed);
                let result = evaluator.evaluate_with(part, &found.inputs, STEPS);
                if found.left == found.right || result.is_ok_and(|result| result != expected) {
                    return Err(format!("{part} does not bear out {found:?}"));
                }
            }
            Ok(())
        }
        _ => Ok(()),
    }
}
