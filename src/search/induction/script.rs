//! A proof as the engine finds it, and its way through the kernel.

use crate::kernel::{Line, Refusal, Step};
use crate::smt::Smt;
use crate::system::Equation;

/// All steps are for goal 0.
pub struct Script {
    /// Each after those that it uses.
    pub lemmas: Vec<(Equation, Vec<Step>)>,
    pub steps: Vec<Step>,
    /// Whether `steps` go on in the goal's own derivation, with its hypotheses.
    pub is_sequel: bool,
}

impl Script {
    /// `line` followed by the steps that close its goal at `index`.
    pub fn replay(&self, line: &Line, index: usize, smt: &Smt) -> Result<Line, Refusal> {
        let (state, target) = (line.state(), line.state().goal(index)?);
        let opening = |equation: &Equation| Step::Lemma { equations: vec![equation.clone()] };
        let mut line = line.clone();
        for (lemma, steps) in &self.lemmas {
            line.apply_all([opening(lemma)].into_iter().chain(steps.iter().cloned()), smt)?;
        }
        if self.is_sequel {
            line.apply_all(self.steps.iter().map(|step| step.clone().shifted(index)), smt)?;
            return Ok(line);
        }
        // A derivation that has other goals or hypotheses must stay free to use the paper's rules.
        if state.goals().len() == 1 && state.hypotheses().is_empty() && !target.is_in_induction() {
            let mut alone = line.clone();
            match alone.apply_all(self.steps.iter().cloned(), smt) {
                Err(Refusal::NoInductionFits) => {}
                outcome => return outcome.map(|()| alone),
            }
        }
        line.apply_all(
            [opening(&target.equation)].into_iter().chain(self.steps.iter().cloned()),
            smt,
        )?;
        Ok(line)
    }
}
