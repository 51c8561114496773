//! A proof as the engine finds it, and its way through the kernel.

use rustc_hash::FxHashSet;

use crate::kernel::{Line, Refusal, Step};
use crate::search::groundwork;
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Symbol, Term};

/// A lemma and its steps.
pub type Proved = (Equation, Vec<Step>);

/// All steps are for goal 0.
pub struct Script {
    /// The new functions that it speaks of.
    pub definitions: Vec<Rule>,
    /// Each after those that it uses.
    pub lemmas: Vec<Proved>,
    pub steps: Vec<Step>,
    /// Whether `steps` go on in the goal's own derivation, with its hypotheses.
    pub is_sequel: bool,
}

impl Script {
    /// `steps` after those of the `proved` lemmas that they rest on.
    pub fn of(proved: &[Proved], steps: Vec<Step>, is_sequel: bool) -> Self {
        Self {
            definitions: Vec::new(),
            lemmas: support(proved, facts_used(&steps)),
            steps,
            is_sequel,
        }
    }

    /// With those of `rules` that the lemmas lead to.
    pub fn defining(self, rules: &[Rule]) -> Self {
        let parts = self.lemmas.iter().flat_map(|(lemma, _)| lemma.parts());
        let mut needed: FxHashSet<&Symbol> = parts.flat_map(Term::symbols).collect();
        let is_needed = |needed: &FxHashSet<&Symbol>, rule: &Rule| {
            rule.left.symbol().is_some_and(|root| needed.contains(root))
        };
        for _ in rules {
            let rights = rules.iter().filter(|rule| is_needed(&needed, rule)).map(|r| &r.right);
            needed.extend(rights.flat_map(Term::symbols).collect::<Vec<&Symbol>>());
        }
        let definitions = rules.iter().filter(|rule| is_needed(&needed, rule)).cloned().collect();
        Self { definitions, ..self }
    }

    /// `line` followed by the steps that close its goal at `index`.
    pub fn replay(&self, line: &Line, index: usize, smt: &Smt) -> Result<Line, Refusal> {
        let (state, target) = (line.state(), line.state().goal(index)?);
        let opening = |equation: &Equation| Step::Lemma { equations: vec![equation.clone()] };
        let mut line = line.clone();
        if !self.definitions.is_empty() {
            line.apply(groundwork::definition(state, self.definitions.clone(), smt)?, smt)?;
        }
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

pub fn facts_used(steps: &[Step]) -> impl Iterator<Item = &Equation> {
    let instances = steps.iter().flat_map(|step| match step {
        Step::Deduce { using, .. } => using.as_slice(),
        _ => &[],
    });
    instances.map(|used| &used.equation)
}

/// Those of `proved` that are `wanted`, and all that these rest on.
pub fn support<'a>(
    proved: &'a [Proved],
    wanted: impl Iterator<Item = &'a Equation>,
) -> Vec<Proved> {
    let (mut needed, mut found) = (wanted.collect::<FxHashSet<&Equation>>(), Vec::new());
    for own @ (lemma, steps) in proved.iter().rev() {
        if needed.remove(lemma) {
            needed.extend(facts_used(steps));
            found.insert(0, own.clone());
        }
    }
    found
}
