//! Finding what a command leaves out of its steps.

use crate::kernel::checks::Property;
use crate::kernel::{Flag, Goal, Line, ProofState, Refusal, Step};
use crate::search::induction::Shortfall;
use crate::search::{groundwork, induction, refute, summaries, tactics, termination};
use crate::session::notation::{self, Request, fact_label};
use crate::session::{StepError, assignments, deduction};
use crate::smt::Smt;
use crate::system::Rule;
use crate::term::{Position, Substitution, Term, Valuation, Var};
use crate::theory;

/// Finds what the command leaves out, and takes the steps.
pub fn complete(request: Request, state: &ProofState, smt: &Smt) -> Result<Line, StepError> {
    let outcome = complete_in_these_rules(request.clone(), state, smt);
    let Err(StepError::Refused(refusal)) = &outcome else { return outcome };
    let mut line = match (&**refusal, &request) {
        (Refusal::UnknownSymbol(_), Request::Exact(_) | Request::Define(_))
            if state.system().generics().is_some() =>
        {
            let step = request.clone().explicit(None, Some(Default::default()));
            let missing = (step.iter().flat_map(notation::symbols))
                .filter(|symbol| !state.system().declares(symbol));
            Line::replay(state, [groundwork::extension(state, missing.collect(), smt)?], smt)?
        }
        (Refusal::Unproved { property: Property::QuasiReductivity, .. }, _)
            if !matches!(request, Request::Restrict | Request::Totalize | Request::Partial) =>
        {
            match groundwork::totalization(state, smt)
                .and_then(|step| Line::replay(state, [step], smt))
            {
                Ok(line) => line,
                Err(_) => return outcome,
            }
        }
        _ => return outcome,
    };
    line.append(complete_in_these_rules(request, line.state(), smt)?);
    Ok(line)
}

fn complete_in_these_rules(
    request: Request,
    state: &ProofState,
    smt: &Smt,
) -> Result<Line, StepError> {
    let step = match request.clone() {
        Request::Exact(step) => step,
        Request::Simplify { goal, at, rule, with } => {
            match request.explicit(None, None).map(|step| Line::replay(state, [step], smt)) {
                None
                | Some(Err(
                    Refusal::Uninstantiated(_) | Refusal::NoMatch { .. } | Refusal::NoInductionFits,
                )) => {}
                Some(outcome) => return Ok(outcome?),
            }
            return rewriting(state, goal, at.as_ref(), rule.as_ref(), &with, smt);
        }
        Request::Calculate { goal, at } => {
            let (old, calculation) = subterm(state, goal, &at)?;
            let result = Some(theory::simplify(calculation)).filter(|new| new != calculation);
            let result =
                result.unwrap_or_else(|| Term::var(tactics::new_name(state, old, calculation)));
            Step::Calculate { goal, at, result }
        }
        Request::Expand { goal, at, want } => tactics::expansion(state, goal, &at, want, smt)?,
        Request::Generalize { goal } => return generalization(state, goal, smt),
        Request::Disprove { goal, values } => disproof(state, goal, values, smt)?,
        Request::Summarize => summaries::results(state, smt)
            .ok_or_else(|| not_found("no summaries were found; write them out"))?,
        Request::Restrict => return restriction(state, smt),
        Request::Partial => groundwork::partial(state, smt)?,
        Request::Totalize => groundwork::totalization(state, smt)?,
        Request::Extend(symbols) => groundwork::extension(state, symbols, smt)?,
        Request::Define(rules) => groundwork::definition(state, rules, smt)?,
        Request::Adopt(rule) => tactics::adoption(state, &rule, smt)?,
        Request::Name { goal, at } => {
            let (old, call) = subterm(state, goal, &at)?;
            let name = tactics::new_name(state, old, call);
            Step::Name { goal, name, at }
        }
        Request::Deduce { goal } => {
            state.goal(goal)?;
            let directly = Step::Deduce { goal, unfold: Vec::new(), using: Vec::new() };
            match induction::deduction(state, goal, smt).map_err(|shortfall| *shortfall) {
                Ok(step) => induction::with_fewest_facts(state, step, smt),
                Err(Shortfall { tried: Some(step), countermodel, .. }) => {
                    return Err(StepError::NotFound(shortfall(
                        state,
                        &step,
                        countermodel.as_ref(),
                    )));
                }
                Err(Shortfall { refused, .. }) => refused.unwrap_or(directly),
            }
        }
        Request::Measure(ranks) => measure(state, ranks, smt)?,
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

/// A lemma or hypothesis that does not fit as it is named may fit the other way round, and a lemma may
/// have to be adopted first. Without a rule, they are tried after R.
fn rewriting(
    state: &ProofState,
    goal: usize,
    at: Option<&Position>,
    rule: Option<&Rule>,
    with: &Substitution,
    smt: &Smt,
) -> Result<Line, StepError> {
    let refusal = match simplification(state, goal, at, rule, with, smt) {
        Ok(step) if rule.is_some() || !is_naming(state, &step) => {
            return Ok(Line::replay(state, [step], smt)?);
        }
        outcome => outcome,
    };
    let wanted = rule.map(|rule| fact_label(state, &rule.to_equation()));
    let fits = |line: &Line| match line.steps().last() {
        Some(Step::Simplify { at: own, rule, .. }) => {
            let adopted = line.steps().filter_map(|step| match step {
                Step::Adopt { rule, .. } => Some(rule),
                _ => None,
            });
            let mut labels = adopted.chain([rule]).map(|own| fact_label(state, &own.to_equation()));
            at.is_none_or(|at| at == own)
                && wanted.as_ref().is_none_or(|wanted| labels.any(|own| own == *wanted))
        }
        _ => false,
    };
    let uses = if with.is_empty() && state.goal(goal).is_ok() {
        tactics::uses(state, goal, smt)
    } else {
        Vec::new()
    };
    match uses.into_iter().find(fits) {
        Some(line) => Ok(line),
        None => Ok(Line::replay(state, [refusal?], smt)?),
    }
}

/// Whether `step` only gives a calculation a name, which is the last resort.
fn is_naming(state: &ProofState, step: &Step) -> bool {
    let is_new = |goal: usize, var: &Var| !state.goals()[goal].vars().contains(var);
    matches!(step, Step::Calculate { goal, result, .. } if result.as_var().is_some_and(|var| is_new(*goal, var)))
}

fn measure(state: &ProofState, ranks: Vec<(Term, Term)>, smt: &Smt) -> Result<Step, StepError> {
    for (call, rank) in &ranks {
        if !state.system().is_call(call) {
            return Err(Refusal::NotACall(call.clone()).into());
        }
        if termination::rank(call, rank).is_none() {
            return Err(not_found(&format!(
                "{rank} is no measure of {call}\nWrite arithmetic on its arguments, or one argument that is data."
            )));
        }
    }
    let certificate = termination::with_ranks(state.system(), &ranks, smt).map_err(|failure| {
        not_found(&format!("with this measure, termination is not proved: {failure}\nOn each round it must fall and be at least 0, or leave the round to another argument."))
    })?;
    Ok(Step::Measure { ranks, certificate })
}

/// The facts of the Deduce `step`, and the values for which they leave its goal open.
fn shortfall(state: &ProofState, step: &Step, countermodel: Option<&Valuation>) -> String {
    let Some(goal) = step.goal().map(|goal| &state.goals()[goal].equation) else {
        return String::new();
    };
    let mut lines =
        vec!["the sides are not shown equal by the constraint and these facts:".to_owned()];
    lines.extend(deduction::facts(state, step).iter().map(|fact| format!("  {fact}")));
    if lines.len() == 1 {
        lines = vec!["the sides are not shown equal by the constraint, and no rule, lemma or hypothesis fits".into()];
    }
    let vars = goal.vars();
    let values =
        assignments(countermodel.into_iter().flatten().filter(|(var, _)| vars.contains(var)));
    let when = if values.is_empty() { values } else { format!(" for {values}") };
    lines.push(format!(
        "They all hold{when} while {} and {} differ, as nothing more is known of the calls.",
        goal.left, goal.right
    ));
    lines.push("`suggest` looks for the lemma that is missing.".into());
    lines.join("\n")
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
