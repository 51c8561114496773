//! Finding what a command leaves out of its steps.

use crate::kernel::{Flag, Goal, Line, ProofState, Refusal, Step};
use crate::search::{groundwork, induction, refute, summaries, tactics};
use crate::session::StepError;
use crate::session::notation::Request;
use crate::smt::Smt;
use crate::system::Rule;
use crate::term::{Position, Substitution, Term, Var};
use crate::theory;

/// Finds what the command leaves out, and takes the steps.
pub fn complete(request: Request, state: &ProofState, smt: &Smt) -> Result<Line, StepError> {
    let step = match request.clone() {
        Request::Exact(step) => step,
        Request::Simplify { goal, at, rule, with } => {
            match request.explicit(None, None).map(|step| Line::replay(state, [step], smt)) {
                None | Some(Err(Refusal::Uninstantiated(_))) => {}
                Some(outcome) => return Ok(outcome?),
            }
            simplification(state, goal, at.as_ref(), rule.as_ref(), &with, smt)?
        }
        Request::Calculate { goal, at } => {
            let (old, calculation) = subterm(state, goal, &at)?;
            let result = Some(theory::simplify(calculation)).filter(|new| new != calculation);
            let result = result.unwrap_or_else(|| Term::var(new_name(state, old, calculation)));
            Step::Calculate { goal, at, result }
        }
        Request::Expand { goal, at, want } => tactics::expansion(state, goal, &at, want, smt)?,
        Request::Generalize { goal } => return generalization(state, goal, smt),
        Request::Disprove { goal, values } => disproof(state, goal, values, smt)?,
        Request::Summarize => summaries::results(state, smt)
            .ok_or_else(|| not_found("no summaries were found; write them out"))?,
        Request::Restrict => return restriction(state, smt),
        Request::Adopt(rule) => tactics::adoption(state, &rule, smt)?,
        Request::Name { goal, at } => {
            let (old, call) = subterm(state, goal, &at)?;
            let name = new_name(state, old, call);
            Step::Name { goal, name, at }
        }
        Request::Deduce { goal } => {
            let directly = Step::Deduce { goal, unfold: Vec::new(), using: Vec::new() };
            state.goal(goal)?;
            induction::deduction(state, goal, smt).unwrap_or(directly)
        }
    };
    Ok(Line::replay(state, [step], smt)?)
}

fn not_found(message: &str) -> StepError {
    StepError::NotFound(message.into())
}

fn subterm<'a>(
    state: &'a ProofState,
    goal: usize,
    at: &'a Position,
) -> Result<(&'a Goal, &'a Term), Refusal> {
    let goal = state.goal(goal)?;
    Ok((goal, goal.site(at)?.term()))
}

/// A new variable for `term`, named after its first variable of the same sort.
fn new_name(state: &ProofState, goal: &Goal, term: &Term) -> Var {
    let relative = term.subterms().filter_map(Term::as_var).find(|var| var.sort == *term.sort());
    let like = relative.cloned().unwrap_or_else(|| Var::new("v", term.sort().clone()));
    state.fresh(&mut goal.names(), &like)
}

/// Where nothing applies at `at` itself, the first subterm below it that simplifies is meant.
fn simplification(
    state: &ProofState,
    goal: usize,
    at: Option<&Position>,
    rule: Option<&Rule>,
    with: &Substitution,
    smt: &Smt,
) -> Result<Step, Refusal> {
    let step_at = |at: Option<&Position>| tactics::simplification(state, goal, at, rule, with, smt);
    match (step_at(at), at) {
        (Err(refusal @ (Refusal::NotACall(_) | Refusal::NoMatch { .. })), Some(at))
            if rule.is_none() =>
        {
            let places = state.goal(goal)?.equation.places().map(|(place, _)| place);
            let mut below =
                places.filter(|place| place.side == at.side && place.path.starts_with(&at.path));
            below.find_map(|place| step_at(Some(&place)).ok()).ok_or(refusal)
        }
        (outcome, _) => outcome,
    }
}

fn generalization(state: &ProofState, goal: usize, smt: &Smt) -> Result<Line, StepError> {
    state.goal(goal)?;
    let take =
        |to| Line::replay(state, [Step::Generalize { goal, to, with: Substitution::new() }], smt);
    let found = tactics::generalizations(state, goal, smt).into_iter().find_map(|to| take(to).ok());
    found.ok_or_else(|| not_found("no generalization suggests itself; write the equation out"))
}

fn disproof(
    state: &ProofState,
    goal: usize,
    values: Option<Substitution>,
    smt: &Smt,
) -> Result<Step, StepError> {
    let equation = &state.goal(goal)?.equation;
    let Some(values) = values else {
        return refute::disproof(state, goal, smt).ok_or_else(|| match state.flag() {
            Flag::Incomplete => Refusal::Incomplete.into(),
            Flag::Complete => not_found(
                "no values were found on which the sides differ\n\
                 If you know some, write `disprove with x := 1, y := 2`.",
            ),
        });
    };
    let own = state.problem().goals().iter().position(|own| own == equation);
    let original = own.map(|index| (index, values.clone())).or_else(|| {
        match refute::disproof(state, goal, smt)? {
            Step::Disprove { original, .. } => original,
            _ => None,
        }
    });
    Ok(Step::Disprove { goal, values, original })
}

fn restriction(state: &ProofState, smt: &Smt) -> Result<Line, StepError> {
    let by_known_summaries =
        || Line::replay(state, [groundwork::restriction(state, None, smt)?], smt);
    if !state.summaries().all().is_empty() {
        return Ok(by_known_summaries()?);
    }
    match summaries::restriction(state, smt) {
        Some(steps) => Ok(Line::replay(state, steps, smt)?),
        None => Ok(by_known_summaries()?),
    }
}
