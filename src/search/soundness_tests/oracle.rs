//! Judges a proof state by evaluation on all small inputs.

use itertools::Itertools;

use crate::kernel::Line;
use crate::kernel::checks::Property;
use crate::kernel::{ProofState, Status};
use crate::smt::{Deadline, Smt};
use crate::system::eval::{Evaluator, Unfinished};
use crate::system::{Equation, System};
use crate::term::{Sort, Substitution, Term, Value, Var};

const MOST_INPUTS: usize = 600;
const STEPS: u64 = 20_000;

/// The small ground constructor terms of `sort`; for a logical variable, only values.
pub fn small_terms(system: &System, sort: &Sort, is_logical: bool, depth: usize) -> Vec<Term> {
    let numbers = |count| [0, 1, -1, 2, 3, -2, 4, 5].into_iter().take(count).map(Value::int);
    let values: Vec<Value> = match sort {
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Sort::Int => numbers(if depth < 3 { 3 } else { 8 }).collect(),
        Sort::Array(element) if **element == Sort::Int => (0..4)
            .flat_map(|size| {
                (0..size).map(|_| numbers(2 + usize::from(size < 3))).multi_cartesian_product()
            })
            .map(|cells| Value::array(Sort::Int, cells))
            .collect(),
        _ => Value::default_of(sort).into_iter().collect(),
    };
    let constructors = system.constructors_of(sort).iter();
    let constructors = constructors.filter(|_| depth > 0 && !(is_logical && sort.is_theory()));
    let built = constructors.flat_map(|constructor| {
        let fields =
            constructor.params().iter().map(|sort| small_terms(system, sort, false, depth - 1));
        fields.multi_cartesian_product().take(20).map(|args| Term::app(constructor, args))
    });
    values.into_iter().map(Term::value).chain(built).collect()
}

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

/// Why `equation` is no theorem of a confluent `system`, if small inputs show that.
fn objection(system: &System, equation: &Equation, smt: &Smt) -> Option<String> {
    let mut first = Evaluator::new(system, smt.deadline());
    let mut random = Evaluator::choosing(system, smt.deadline(), 1);
    small_inputs(system, equation).into_iter().find_map(|inputs| {
        let left = first.evaluate_with(&equation.left, &inputs, STEPS);
        let right = random.evaluate_with(&equation.right, &inputs, STEPS);
        let is_wrong = match (&left, &right) {
            (Ok(left), Ok(right)) => left != right,
            (Ok(_), Err(Unfinished::Stuck(_))) | (Err(Unfinished::Stuck(_)), Ok(_)) => true,
            _ => false,
        };
        is_wrong.then(|| format!("{equation} gives {left:?} and {right:?} on {inputs:?}"))
    })
}

/// Whether evaluation decides what the theorems of the state's system are.
fn is_decisive(state: &ProofState) -> bool {
    let mut needed = Property::RESTRICTIONS.into_iter().chain([Property::Confluence]);
    state.assumptions().is_empty() && needed.all(|property| state.properties().holds(property))
}

/// Panics if a false goal of `before` is gone, with no hypothesis that could be to blame.
pub fn judge_closed_goal(before: &ProofState, line: &Line, text: &str, smt: &Smt) {
    let after = line.state();
    if is_decisive(after)
        && after.hypotheses().is_empty()
        && after.bounded_hypotheses().is_empty()
        && after.lemma_depth() == before.lemma_depth()
        && after.goals().len() < before.goals().len()
    {
        let mut gone =
            before.goals().iter().filter(|old| after.goals().iter().all(|goal| goal.id != old.id));
        if let Some(why) = gone.find_map(|goal| objection(after.system(), &goal.equation, smt)) {
            panic!("closed although {why}\n{text}\n{:#?}", line.steps().collect_vec());
        }
    }
}

/// Panics if the verdict or a theorem of the state is contradicted.
pub fn judge(line: &Line, text: &str, smt: &Smt) {
    let (state, problem) = (line.state(), line.state().problem());
    let fail = |why: String| panic!("{why}\n{text}\n{:#?}", line.steps().collect_vec());

    let is_confluent = state.properties().holds(Property::Confluence);
    if is_decisive(state) {
        let theorems = state.theorems().iter();
        theorems
            .filter_map(|theorem| objection(state.system(), &theorem.equation, smt))
            .for_each(fail);
    }
    match state.status() {
        Status::Proved if is_confluent => {
            problem
                .goals()
                .iter()
                .filter_map(|goal| objection(&problem.written, goal, smt))
                .for_each(fail);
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
                    fail(format!("{part} does not bear out {found:?}"));
                }
            }
        }
        _ => {}
    }
}
