//! Steps that the kernel accepted, one after another.

use std::sync::Arc;

use super::{ProofState, Refusal, Step};
use crate::smt::Smt;

/// Steps, each with the state that it leads to. Clone it to backtrack.
#[derive(Clone, Debug)]
pub struct Line {
    start: ProofState,
    taken: Vec<Arc<(Step, ProofState)>>,
}

impl Line {
    pub fn new(start: &ProofState) -> Self {
        Self { start: start.clone(), taken: Vec::new() }
    }

    pub fn replay(
        start: &ProofState,
        steps: impl IntoIterator<Item = Step>,
        smt: &Smt,
    ) -> Result<Self, Refusal> {
        let mut line = Self::new(start);
        steps.into_iter().try_for_each(|step| line.apply(step, smt))?;
        Ok(line)
    }

    /// Takes `step`, or changes nothing.
    pub fn apply(&mut self, step: Step, smt: &Smt) -> Result<(), Refusal> {
        let next = self.state().apply(&step, smt)?;
        self.taken.push(Arc::new((step, next)));
        Ok(())
    }

    /// Takes all of `steps`, or changes nothing.
    pub fn apply_all(
        &mut self,
        steps: impl IntoIterator<Item = Step>,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        Self::replay(self.state(), steps, smt).map(|sequel| self.append(sequel))
    }

    /// Goes on with `sequel`, which must have started from this line's state.
    pub fn append(&mut self, sequel: Self) {
        self.taken.extend(sequel.taken);
    }

    /// The state after the last step.
    pub fn state(&self) -> &ProofState {
        self.taken.last().map_or(&self.start, |last| &last.1)
    }

    pub fn steps(&self) -> impl ExactSizeIterator<Item = &Step> + Clone {
        self.taken.iter().map(|taken| &taken.0)
    }

    pub fn is_empty(&self) -> bool {
        self.taken.is_empty()
    }

    pub fn into_steps(self) -> impl Iterator<Item = (Step, ProofState)> {
        self.taken.into_iter().map(Arc::unwrap_or_clone)
    }
}
