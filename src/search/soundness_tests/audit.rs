//! The principle of every step: a false instance of a goal stays false.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;

use super::instances::{Finder, Found, falsity, small_terms};
use super::oracle::is_decisive;
use super::tally::Tally;
use crate::kernel::checks::summaries::Summary;
use crate::kernel::{Goal, GoalId, Line, ProofState, Step};
use crate::session::notation::facts_used;
use crate::system::Equation;
use crate::term::{Substitution, Term, Var, match_into};

/// How many false instances of a goal are drawn. A lone step can afford more, and a fault may lose only one.
const INSTANCES: usize = 4;
const INSTANCES_FOR_A_LONE_STEP: usize = 20;
const TRIES: usize = 800;

/// Checks each step of `line`, which began at `start`. An error says what became of which instance.
pub fn audit(
    start: &ProofState,
    line: &Line,
    rng: &mut Rng,
    tally: &mut Tally,
) -> Result<(), String> {
    let mut false_instances = BTreeMap::<GoalId, Vec<Substitution>>::new();
    let mut before = start.clone();
    let draws = if line.steps().len() == 1 { INSTANCES_FOR_A_LONE_STEP } else { INSTANCES };
    for (number, (step, after)) in line.clone().into_steps().enumerate() {
        tally.count_step(&step);
        if is_decisive(&before) && is_decisive(&after) {
            let finder = Finder::new(after.system());
            let mut taken = Taken { before: &before, step: &step, after: &after, finder, draws };
            taken
                .check(&mut false_instances, rng, tally)
                .map_err(|why| format!("step {}, {step:?}: {why}", number + 1))?;
        }
        before = after;
    }
    Ok(())
}

struct Taken<'a> {
    before: &'a ProofState,
    step: &'a Step,
    after: &'a ProofState,
    finder: Finder<'a>,
    draws: usize,
}

impl Taken<'_> {
    fn check(
        &mut self,
        known: &mut BTreeMap<GoalId, Vec<Substitution>>,
        rng: &mut Rng,
        tally: &mut Tally,
    ) -> Result<(), String> {
        let goal = match self.step {
            Step::Summarize { summaries } => {
                return summaries.iter().try_for_each(|summary| self.check_summary(summary, rng));
            }
            Step::Restrict { .. } => {
                known.clear();
                return Ok(());
            }
            // It ends a derivation, and the oracle judges its inputs.
            Step::Disprove { .. } => return Ok(()),
            step => match step.goal() {
                Some(index) => &self.before.goals()[index],
                None => return Ok(()),
            },
        };
        let conditions = falsity(&goal.equation);
        let instances = known
            .remove(&goal.id)
            .unwrap_or_else(|| self.finder.sample(&conditions, self.draws, rng));
        for inputs in instances {
            match self.follow(goal, &inputs) {
                Ok((heir, inherited)) => {
                    tally.count("false instances followed");
                    known.entry(heir).or_default().push(inherited);
                }
                Err(Found::Nothing) if !self.may_blame_a_hypothesis(goal, &inputs) => {
                    let goals = self.after.goals().iter().map(|goal| &goal.equation).collect_vec();
                    let old = &goal.equation;
                    return Err(format!(
                        "{old} is false on {inputs:?}, which is lost in {goals:#?}"
                    ));
                }
                Err(_) => tally.count("false instances given up"),
            }
        }
        Ok(())
    }

    /// The false instance that `inputs` became, with its goal.
    fn follow(
        &mut self,
        goal: &Goal,
        inputs: &Substitution,
    ) -> Result<(GoalId, Substitution), Found> {
        let candidates = self.candidates(goal, inputs);
        let mut outcome = Found::Nothing;
        for heir in self.after.goals().iter().filter(|heir| heir.parent == Some(goal.id)) {
            for ties in self.ties(goal, heir, inputs).ok_or(Found::Unsure)? {
                let conditions = [ties, falsity(&heir.equation)].concat();
                match self.finder.find(&conditions, &candidates, TRIES) {
                    Found::Instance(mut inherited) => {
                        let vars = heir.equation.vars();
                        inherited.retain(|var, _| vars.contains(var));
                        return Ok((heir.id, inherited));
                    }
                    Found::Unsure => outcome = Found::Unsure,
                    Found::Nothing => {}
                }
            }
        }
        Err(outcome)
    }

    /// The ways in which an instance of `heir` can be the same as that of `goal`. Without these
    /// conditions, any other false instance would hide a loss.
    fn ties(&mut self, goal: &Goal, heir: &Goal, inputs: &Substitution) -> Option<Vec<Vec<Term>>> {
        let keeping = |images: &Substitution| {
            let tie =
                |(var, input): (&Var, &Term)| Term::from(var).substitute(images).equals(input);
            inputs.iter().map(tie).collect_vec()
        };
        Some(match self.step {
            Step::Generalize { .. } | Step::Alter { .. } => {
                let (old, new) = (&goal.equation, &heir.equation);
                let left = new.left.equals(&self.finder.result(&old.left, inputs)?);
                vec![vec![left, new.right.equals(&self.finder.result(&old.right, inputs)?)]]
            }
            Step::Expand { at, .. } => {
                let cases = self.before.narrowings(goal, at).into_iter();
                let own = cases.filter(|case| case.goal.equation == heir.equation);
                own.map(|case| keeping(&case.unifier)).collect()
            }
            Step::CaseVariable { on, .. } => {
                let mut ties = keeping(&Substitution::new());
                ties.retain(|tie| !tie.mentions(on));
                vec![ties]
            }
            _ => vec![keeping(&Substitution::new())],
        })
    }

    /// What a new variable may stand for: a part of the old instance, or anything not much larger.
    fn candidates(
        &mut self,
        goal: &Goal,
        inputs: &Substitution,
    ) -> impl Fn(&Var) -> Vec<Term> + use<> {
        const WIDEST: i64 = 1_000;
        let parts = goal.equation.parts().into_iter().flat_map(Term::subterms);
        let parts = parts.filter(|part| part.is_closed()).unique();
        let results = parts.filter_map(|part| self.finder.result(part, inputs)).collect_vec();
        let seen = results.iter().flat_map(Term::subterms).unique().cloned().collect_vec();
        let sizes =
            seen.iter().filter_map(Term::as_int).map(|n| i64::try_from(n).unwrap_or(WIDEST));
        let reach = 6 + 2 * sizes.map(|n| n.saturating_abs().min(WIDEST)).max().unwrap_or(0);
        let (system, inputs) = (self.after.system().clone(), inputs.clone());
        move |var| {
            let near = (0..=reach).flat_map(|n| [n, -n]).map(Term::int);
            let all = (inputs.get(var).into_iter().chain(&seen).cloned())
                .chain(small_terms(&system, &var.sort, true, 3))
                .chain(near.take_while(|number| *number.sort() == var.sort));
            all.filter(|term| *term.sort() == var.sort).unique().collect()
        }
    }

    /// A step that uses a hypothesis may lose an instance if the hypothesis is false too. The least
    /// false instance cannot be lost that way, so some goal of the derivation must still be false.
    fn may_blame_a_hypothesis(&mut self, goal: &Goal, inputs: &Substitution) -> bool {
        let is_assumed = |label: &String| label.starts_with('H');
        let uses_one = facts_used(self.before, self.step).iter().any(is_assumed)
            || matches!(self.step, Step::Deduce { using, .. } if !using.is_empty() && !self.before.hypotheses().is_empty());
        let candidates = self.candidates(goal, inputs);
        let mut may_be_false = |equation: &Equation| {
            !matches!(self.finder.find(&falsity(equation), &candidates, TRIES), Found::Nothing)
        };
        uses_one
            && self.after.lemma_depth() == self.before.lemma_depth()
            && self.after.goals().iter().any(|goal| may_be_false(&goal.equation))
    }

    fn check_summary(&mut self, summary: &Summary, rng: &mut Rng) -> Result<(), String> {
        let has_result = summary.call.equals(&summary.call);
        for inputs in self.finder.sample(&[summary.requires.clone(), has_result], self.draws, rng) {
            let result = self.finder.result(&summary.call, &inputs).expect("the sample has one");
            let is_allowed = summary.results.iter().any(|case| {
                let mut all = inputs.clone();
                match_into(&case.pattern, &result, &mut all)
                    && self.finder.result(&case.holds, &all) != Some(Term::bool(false))
            });
            if !is_allowed {
                return Err(format!("{} gives {result} on {inputs:?}", summary.call));
            }
        }
        Ok(())
    }
}
