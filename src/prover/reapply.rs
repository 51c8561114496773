//! Carrying a history over to an edited problem.

use super::{complete, start};
use crate::kernel::{Line, ProofState, Refusal};
use crate::session::notation::{self, Request};
use crate::session::{Error, NodeId, Rejected, Session, Statement, StepError};
use crate::smt::Smt;

/// A session on `statement` with every step of `old` that still applies, and the first step on the way
/// to its current node that does not.
pub fn reapply(
    old: &Session,
    statement: Statement,
    smt: &Smt,
) -> Result<(Session, Option<Rejected>), Error> {
    let mut new = start(statement, smt)?;
    let mut images: Vec<Result<NodeId, Option<StepError>>> = vec![Ok(0)];
    for (id, node) in old.nodes().enumerate().skip(1) {
        let parent = node.parent.and_then(|parent| images[parent].as_ref().ok().copied());
        images.push(parent.ok_or(None).and_then(|parent| {
            let line = retake(&old.command_for_replay(id), &new.node(parent).state, smt)?;
            Ok(new.graft_like(parent, line, node))
        }));
    }
    for id in old.path() {
        match &images[id] {
            Ok(image) => drop(new.visit(*image)),
            Err(cause) => {
                let command = old.command(id).to_owned();
                return Ok((new, cause.clone().map(|cause| Rejected { node: id, command, cause })));
            }
        }
    }
    new.select(old.selected());
    Ok((new, None))
}

fn retake(command: &str, state: &ProofState, smt: &Smt) -> Result<Line, StepError> {
    if !state.is_open() {
        return Err(Refusal::Finished.into());
    }
    let request = notation::read(command, state, 0)?;
    match (complete(request.clone(), state, smt), request) {
        // The rule itself was edited, so whichever applies there now takes its place.
        (Err(StepError::Refused(refusal)), Request::Simplify { goal, at, .. })
            if matches!(*refusal, Refusal::UnknownRule(_)) =>
        {
            complete(
                Request::Simplify { goal, at, rule: None, with: Default::default() },
                state,
                smt,
            )
        }
        (outcome, _) => outcome,
    }
}
