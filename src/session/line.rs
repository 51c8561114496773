//! Steps that the kernel accepted, not yet part of a history.

use crate::kernel::{ProofState, Refusal, Step};
use crate::smt::Smt;

/// Steps, each with the state that it leads to.
#[derive(Clone, Debug)]
pub struct Line {
    start: ProofState,
    steps: Vec<(Step, ProofState)>,
}

impl Line {
    pub fn new(start: &ProofState) -> Self {
        Self { start: start.clone(), steps: Vec::new() }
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
        self.steps.push((step, next));
        Ok(())
    }

    /// The state after the last step.
    pub fn state(&self) -> &ProofState {
        self.steps.last().map_or(&self.start, |(_, state)| state)
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn into_steps(self) -> impl Iterator<Item = (Step, ProofState)> {
        self.steps.into_iter()
    }
}
