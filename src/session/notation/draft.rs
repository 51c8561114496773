//! Commands that leave parts of their steps to be found.

use crate::kernel::checks::Evidence;
use crate::kernel::checks::termination::Certificate;
use crate::kernel::{Flag, Goal, Hypothesis, ProofState, Refusal, Step};
use crate::search::tactics::{self, Want};
use crate::search::{direct, refute, summaries};
use crate::session::{Line, StepError};
use crate::smt::Smt;
use crate::system::Rule;
use crate::term::{Position, Substitution, Term, Var};
use crate::theory;

#[derive(Clone)]
pub enum Draft {
    Exact(Step),
    Simplify { goal: usize, at: Option<Position>, rule: Option<Rule>, with: Substitution },
    Calculate { goal: usize, at: Position },
    Expand { goal: usize, at: Position, want: Want },
    Generalize { goal: usize },
    Disprove { goal: usize, values: Option<Substitution> },
    Summarize,
    Restrict,
    Adopt(Rule),
    Name { goal: usize, at: Position },
    Deduce { goal: usize },
}

impl Draft {
    /// The step, if the command gives all of it but the arguments that are stored beside it.
    pub fn explicit(
        self,
        certificate: Option<Certificate>,
        evidence: Option<Evidence>,
    ) -> Option<Step> {
        Some(match self {
            Self::Exact(step) => step,
            Self::Simplify { goal, at, rule, with } => {
                Step::Simplify { goal, at: at?, rule: rule?, with }
            }
            Self::Expand { goal, at, want: Want::Hypothesis } => {
                Step::Expand { goal, at, hypothesis: Hypothesis::Add(certificate) }
            }
            Self::Expand { goal, at, want: Want::NoHypothesis } => {
                Step::Expand { goal, at, hypothesis: Hypothesis::Omit }
            }
            Self::Restrict => Step::Restrict { evidence },
            Self::Adopt(rule) => Step::Adopt { rule, certificate },
            _ => return None,
        })
    }

    /// Finds what the command leaves out, and takes the steps.
    pub fn complete(self, state: &ProofState, smt: &Smt) -> Result<Line, StepError> {
        let step = match self.clone() {
            Self::Exact(step) => step,
            Self::Simplify { goal, at, rule, with } => {
                match self.explicit(None, None).map(|step| Line::replay(state, [step], smt)) {
                    None | Some(Err(Refusal::Uninstantiated(_))) => {}
                    Some(outcome) => return Ok(outcome?),
                }
                simplification(state, goal, at.as_ref(), rule.as_ref(), &with, smt)?
            }
            Self::Calculate { goal, at } => {
                let (old, calculation) = subterm(state, goal, &at)?;
                let result = Some(theory::simplify(calculation)).filter(|new| new != calculation);
                let result = result.unwrap_or_else(|| Term::var(new_name(state, old, calculation)));
                Step::Calculate { goal, at, result }
            }
            Self::Expand { goal, at, want } => tactics::expansion(state, goal, &at, want, smt)?,
            Self::Generalize { goal } => return generalization(state, goal, smt),
            Self::Disprove { goal, values } => disproof(state, goal, values, smt)?,
            Self::Summarize => summaries::results(state, smt)
                .ok_or_else(|| not_found("no summaries were found; write them out"))?,
            Self::Restrict => return restriction(state, smt),
            Self::Adopt(rule) => tactics::adoption(state, &rule, smt)?,
            Self::Name { goal, at } => {
                let (old, call) = subterm(state, goal, &at)?;
                Step::Name { goal, name: new_name(state, old, call), at }
            }
            Self::Deduce { goal } => {
                let directly = Step::Deduce { goal, unfold: Vec::new(), using: Vec::new() };
                goal_at(state, goal)?;
                direct::deduction(state, goal, smt).unwrap_or(directly)
            }
        };
        Ok(Line::replay(state, [step], smt)?)
    }
}

fn not_found(message: &str) -> StepError {
    StepError::NotFound(message.into())
}

fn goal_at(state: &ProofState, goal: usize) -> Result<&Goal, Refusal> {
    let count = state.goals().len();
    Ok(state.goals().get(goal).ok_or(Refusal::NoSuchGoal { goal, count })?)
}

fn subterm<'a>(
    state: &'a ProofState,
    goal: usize,
    at: &Position,
) -> Result<(&'a Goal, &'a Term), Refusal> {
    let goal = goal_at(state, goal)?;
    Ok((goal, goal.equation.at(at).ok_or_else(|| Refusal::NoSuchPosition(at.clone()))?))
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
            let places = goal_at(state, goal)?.equation.places().map(|(place, _)| place);
            let mut below =
                places.filter(|place| place.side == at.side && place.path.starts_with(&at.path));
            below.find_map(|place| step_at(Some(&place)).ok()).ok_or(refusal)
        }
        (outcome, _) => outcome,
    }
}

fn generalization(state: &ProofState, goal: usize, smt: &Smt) -> Result<Line, StepError> {
    goal_at(state, goal)?;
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
    let equation = &goal_at(state, goal)?.equation;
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
    let by_known_summaries = || Line::replay(state, [Step::Restrict { evidence: None }], smt);
    if !state.summaries().all().is_empty() {
        return Ok(by_known_summaries()?);
    }
    match summaries::restriction(state, smt) {
        Some(steps) => Ok(Line::replay(state, steps, smt)?),
        None => Ok(by_known_summaries()?),
    }
}
