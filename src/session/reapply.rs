//! Carrying a history over to an edited problem.

use super::notation::{self, Draft};
use super::{Error, Line, NodeId, Rejected, Session, Statement, StepError};
use crate::kernel::{ProofState, Refusal, Status};
use crate::smt::Smt;

impl Session {
    /// A session on `statement` with every step of this one that still applies, and the first step
    /// on the way to the current node that does not.
    pub fn reapply(
        &self,
        statement: Statement,
        smt: &Smt,
    ) -> Result<(Session, Option<Rejected>), Error> {
        let mut new = Session::open(statement, smt)?;
        let mut images: Vec<Result<NodeId, Option<StepError>>> = vec![Ok(0)];
        for (id, node) in self.nodes().enumerate().skip(1) {
            let parent = node.parent.and_then(|parent| images[parent].as_ref().ok().copied());
            images.push(parent.ok_or(None).and_then(|parent| {
                let line = retake(self.command(id), &new.node(parent).state, smt)?;
                Ok(line.into_steps().fold(parent, |parent, (step, state)| {
                    new.add(parent, step, state, node.via.clone(), node.continues)
                }))
            }));
        }
        for id in self.path() {
            match &images[id] {
                Ok(image) => drop(new.visit(*image)),
                Err(cause) => {
                    let command = self.command(id).to_owned();
                    return Ok((
                        new,
                        cause.clone().map(|cause| Rejected { node: id, command, cause }),
                    ));
                }
            }
        }
        new.select(self.selected);
        Ok((new, None))
    }
}

fn retake(command: &str, state: &ProofState, smt: &Smt) -> Result<Line, StepError> {
    if state.status() != Status::Open {
        return Err(Refusal::Finished.into());
    }
    let draft = notation::read(command, state, 0)?;
    match (draft.clone().complete(state, smt), draft) {
        // The rule itself was edited, so whichever applies there now takes its place.
        (Err(StepError::Refused(refusal)), Draft::Simplify { goal, at, .. })
            if matches!(*refusal, Refusal::UnknownRule(_)) =>
        {
            Draft::Simplify { goal, at, rule: None, with: Default::default() }.complete(state, smt)
        }
        (outcome, _) => outcome,
    }
}
