//! Completes the steps that add to H.

use crate::kernel::checks::Property;
use crate::kernel::checks::termination::Certificate;
use crate::kernel::{Hypothesis, ProofState, Refusal, Step};
use crate::search::termination;
use crate::session::notation::Want;
use crate::smt::Smt;
use crate::system::Rule;
use crate::term::Position;

/// An Expansion step that the kernel accepts, with the termination argument for its hypothesis.
pub fn expansion(
    state: &ProofState,
    goal: usize,
    at: &Position,
    want: Want,
    smt: &Smt,
) -> Result<Step, Refusal> {
    let step = |hypothesis| Step::Expand { goal, at: at.clone(), hypothesis };
    state.apply(&step(Hypothesis::Omit), smt)?;
    let accepted = |step: Step| state.apply(&step, smt).map(|_| step);
    let unoriented = || accepted(step(Hypothesis::Add(None)));
    let with_hypothesis = || match state.fits_termination() {
        true => hypothesis(state, goal, at, smt)
            .and_then(|hypothesis| accepted(step(hypothesis)))
            .or_else(|refusal| unoriented().map_err(|_| refusal)),
        false => unoriented(),
    };
    let equation = &state.goal(goal)?.equation;
    let is_own = |index: usize| state.hypotheses()[index].equation == *equation;
    match want {
        Want::Hypothesis => with_hypothesis(),
        // After Induct, the goal is in H already.
        Want::IfPossible if !state.goal(goal)?.inductions().any(is_own) => {
            Ok(with_hypothesis().unwrap_or_else(|_| step(Hypothesis::Omit)))
        }
        _ => Ok(step(Hypothesis::Omit)),
    }
}

/// The argument that R ∪ H still terminates with the goal in it, read from the side of `at`.
pub fn hypothesis(
    state: &ProofState,
    goal: usize,
    at: &Position,
    smt: &Smt,
) -> Result<Hypothesis, Refusal> {
    let rule = state.goal(goal)?.equation.oriented(at.side);
    certificate(state, &rule, smt).map(Hypothesis::Add)
}

/// The step that adds a theorem to H in the direction of `rule`, with its termination argument.
pub fn adoption(state: &ProofState, rule: &Rule, smt: &Smt) -> Result<Step, Refusal> {
    let step = |certificate| Step::Adopt { rule: rule.clone(), certificate };
    // The kernel asks for the certificate last, so this finds every other objection without search.
    match state.apply(&step(None), smt) {
        Err(Refusal::MissingCertificate) => certificate(state, rule, smt).map(step),
        other => other.map(|_| step(None)),
    }
}

/// What a step that orients `rule` needs as its certificate.
fn certificate(state: &ProofState, rule: &Rule, smt: &Smt) -> Result<Option<Certificate>, Refusal> {
    let hypotheses = [state.oriented_hypotheses(), &[state.as_hypothesis(rule)?]].concat();
    if state.assumptions().contains(&Property::Termination) {
        return Ok(None);
    }
    state.require(Property::Termination)?;
    let earlier = state.certificate();
    termination::find(state.system(), &hypotheses, state.summaries(), earlier.as_ref(), smt)
        .map(Some)
        .map_err(Refusal::MayNotTerminate)
}
