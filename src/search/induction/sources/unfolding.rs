//! One step of a call, as kernel steps on the first goal.

use crate::kernel::{Goal, Hypothesis, Narrowing, ProofState, Step};
use crate::system::Equation;
use crate::term::{FreshNames, Path, Position, Side, Substitution, Term, Var};

/// The cases of the call at `at`. The calls in its arguments first get names in `equation`.
pub fn unfolded<'s>(
    state: &'s ProofState,
    equation: &mut Equation,
    at: Position,
    steps: &mut Vec<Step>,
) -> Vec<Narrowing<'s>> {
    while let Some((path, call)) = equation.at(&at).and_then(|redex| inner_call(state, redex)) {
        let wanted = Var::new("r", call.sort().clone());
        let name = state.fresh(&mut FreshNames::avoiding(&equation.vars()), &wanted);
        let [left, right] =
            Side::BOTH.map(|side| equation.side(side).replace_all(&call, &(&name).into()));
        *equation = Equation::new(left, right, equation.constraint.clone())
            .constrained(Term::from(&name).equals(&call));
        let at = Position { side: at.side, path: [at.path.clone(), path].concat() };
        steps.push(Step::Name { goal: 0, at, name });
    }
    let cases = state.narrowings(&Goal::detached(equation.clone()), &at);
    steps.push(match cases.as_slice() {
        [only] if is_unconditional(only, equation) => {
            Step::Simplify { goal: 0, at, rule: only.rule.clone(), with: Substitution::new() }
        }
        _ => Step::Expand { goal: 0, at, hypothesis: Hypothesis::Omit },
    });
    cases
}

/// Whether a clause after the first `known` ones is false, or the negation of another.
pub fn is_contradictory(case: &Equation, known: usize) -> bool {
    let clauses = case.constraint.conjuncts();
    let contradicts =
        |clause: &Term| clause.as_bool() == Some(false) || clauses.contains(&clause.negated());
    clauses.iter().skip(known).any(contradicts)
}

fn inner_call(state: &ProofState, redex: &Term) -> Option<(Path, Term)> {
    let places = redex.args().iter().any(|arg| !arg.is_theory()).then(|| redex.places())?;
    let found =
        places.into_iter().find(|(path, part)| !path.is_empty() && state.system().is_call(part));
    found.map(|(path, call)| (path, call.clone()))
}

fn is_unconditional(case: &Narrowing, equation: &Equation) -> bool {
    case.goal.equation.constraint == equation.constraint
        && case.rule.guard.as_bool() == Some(true)
        && case.rule.fresh_vars().is_empty()
        && equation.vars().iter().all(|var| !case.unifier.contains_key(var))
}
