//! The automatic prover: testing first, then the restrictions, then one goal after another.

use itertools::Itertools;

use super::diagnosis::{Diagnosis, Doubt, Stop, Symptom};
use super::finding::Finding;
use super::options::{Endless, Options, Plan, Progress, Scope};
use super::refute::{self, Effort};
use super::schedule;
use super::{budget, groundwork, retell, summaries, tactics};
use crate::kernel::checks::Property;
use crate::kernel::{Flag, Line, ProofState, Status, Step};
use crate::smt::{Smt, Work};
use crate::system::{Equation, Tested};
use crate::term::Substitution;

#[derive(Clone, Debug)]
pub struct Report {
    /// From the given state, it closes the goals in scope or ends in Disprove. After a failure it has
    /// the steps that are worth keeping, if any.
    pub line: Line,
    /// Why the goals in scope are still open, if they are.
    pub diagnosis: Option<Diagnosis>,
    /// How many tested inputs gave equal results.
    pub agreeing_tests: usize,
    /// The lemmas and generalizations that `line` uses.
    pub lemmas: Vec<Equation>,
}

/// One run of the automatic prover.
struct Prover<'a> {
    line: Line,
    plan: Plan,
    endless: Endless,
    is_shown: bool,
    smt: &'a Smt,
    progress: &'a (dyn Fn(Progress) + Sync),
    agreeing_tests: usize,
}

/// Searches until the deadline of `smt`. `tests` are those of [`refute::test_problem`].
pub fn auto(
    state: &ProofState,
    tests: &[Tested],
    options: Options,
    smt: &Smt,
    progress: &(dyn Fn(Progress) + Sync),
) -> Report {
    let mut run = Prover {
        line: Line::new(state),
        plan: options.plan,
        endless: options.endless,
        is_shown: options.is_shown,
        smt,
        progress,
        agreeing_tests: 0,
    };
    let diagnosis = run.close(options.scope, tests).err();
    let Prover { line, agreeing_tests, .. } = run;
    let diagnosis = diagnosis.filter(|_| !matches!(line.state().status(), Status::Disproved(_)));
    // Such sides may still be convertible, but nobody wants a YES for them.
    let is_unwanted = matches!(diagnosis, Some(Diagnosis::Differs(_, Doubt::NotConfluent(_))));
    let line = if is_unwanted { Line::new(state) } else { line };
    Report { lemmas: lemmas(state, &line), line, diagnosis, agreeing_tests }
}

impl Prover<'_> {
    fn close(&mut self, scope: Scope, tests: &[Tested]) -> Result<(), Diagnosis> {
        let first = if let Scope::Goal(index) = scope { index } else { 0 };
        if !self.line.state().is_open() || first >= self.line.state().goals().len() {
            return Ok(());
        }
        tests.iter().enumerate().try_for_each(|(number, tested)| self.heed(number, tested))?;
        self.meet_restrictions(tests)?;
        let mut rests_on_choice = false;
        loop {
            self.test_goal(first)?;
            if self.plan == Plan::Default {
                let before = self.line.steps().len();
                self.smt.within(budget::STRAIGHT_RUN, || {
                    tactics::run_straight(&mut self.line, first, self.smt)
                });
                rests_on_choice |= self.line.steps().len() > before;
            }
            let state = self.line.state();
            match schedule::attack(state, first, self.plan, self.smt, self.progress) {
                Ok(Finding::Proof { line, covers_all_choices }) => {
                    rests_on_choice |= !covers_all_choices;
                    let line = match self.is_shown {
                        true => retell::retell(state, first, *line, self.smt),
                        false => *line,
                    };
                    self.line.append(line);
                }
                Ok(Finding::Inputs(inputs)) => return Err(self.refuted(first, inputs)),
                Err(attempts) => {
                    let goal = state.goals()[first].equation.clone();
                    return Err(Diagnosis::Open { goal, stop: self.stop(), attempts });
                }
            }
            if scope != Scope::AllGoals || !self.line.state().is_open() {
                break;
            }
        }
        // Sides that can give one result may also give others.
        if rests_on_choice && !self.line.state().properties().holds(Property::Confluence) {
            self.test_thoroughly(&Substitution::new())?;
        }
        Ok(())
    }

    fn stop(&self) -> Stop {
        match self.smt.deadline() {
            deadline if deadline.is_cancelled() => Stop::Cancelled,
            deadline if deadline.is_overdue() => Stop::TimeLimit,
            _ => Stop::Exhausted,
        }
    }

    fn announce(&self, activity: &str, goal: Option<&Equation>) {
        (self.progress)(Progress { activity: activity.into(), goal: goal.cloned() });
    }

    /// Tests the problem's own goals, starting from `hint`, and fails if one is refuted.
    fn test_thoroughly(&mut self, hint: &Substitution) -> Result<Vec<Tested>, Diagnosis> {
        self.test_from_goal(0, hint)
    }

    /// The goals before `first` count as untested.
    fn test_from_goal(
        &mut self,
        first: usize,
        hint: &Substitution,
    ) -> Result<Vec<Tested>, Diagnosis> {
        let problem = self.line.state().problem().clone();
        let test = |(number, goal)| {
            if number < first {
                return Ok(Tested::default());
            }
            self.announce("testing", Some(goal));
            let tested = refute::test_from(&problem.system, goal, hint, Effort::Thorough, self.smt);
            self.heed(number, &tested).map(|()| tested)
        };
        problem.goals().iter().enumerate().map(test).collect()
    }

    /// Fails if narrowing refutes one of the problem's own goals within `work`.
    fn narrow(&mut self, work: Work) -> Result<(), Diagnosis> {
        let problem = self.line.state().problem().clone();
        let own = problem.goals().iter().enumerate().skip(problem.listing.included);
        let share = work / own.len().max(1) as Work;
        for (number, goal) in own {
            let difference =
                self.smt.within(share, || refute::search(&problem.system, goal, self.smt));
            self.heed(number, &Tested { difference, ..Tested::default() })?;
        }
        Ok(())
    }

    /// Fails if a goal that the user or a step made is false.
    fn test_goal(&mut self, index: usize) -> Result<(), Diagnosis> {
        let state = self.line.state();
        let goal = &state.goals()[index];
        if goal.parent.is_none() && state.problem().goals().contains(&goal.equation) {
            return Ok(());
        }
        let tested = refute::test(state.system(), &goal.equation, Effort::Quick, self.smt);
        match tested.difference.filter(|_| !tested.needs_choice) {
            Some(difference) => Err(self.refuted(index, difference.inputs)),
            None => Ok(()),
        }
    }

    /// Follows up `inputs` on which the sides of the goal at `index` differ.
    fn refuted(&mut self, index: usize, inputs: Substitution) -> Diagnosis {
        let goal = self.line.state().goals()[index].clone();
        match self.test_thoroughly(&inputs) {
            Err(diagnosis) => diagnosis,
            Ok(_) if goal.is_about_missing_cases => {
                Diagnosis::MissingCase(goal.equation.clone(), inputs)
            }
            Ok(_) => Diagnosis::FalseGoal(goal.equation.clone(), inputs),
        }
    }

    /// Fails if the test of the problem's goal at `number` found a difference, after taking the Disprove
    /// step if that applies.
    fn heed(&mut self, number: usize, tested: &Tested) -> Result<(), Diagnosis> {
        self.agreeing_tests += tested.agreeing;
        let Some(found) = tested.difference.as_ref().map(|found| found.against(number)) else {
            return Ok(());
        };
        let state = self.line.state().clone();
        if let Some(conflict) = state.conflict() {
            return Err(Diagnosis::Differs(found, Doubt::NotConfluent(conflict.into())));
        }
        if state.problem().listing.has_unheeded_assertions {
            return Err(Diagnosis::Differs(found, Doubt::UnheededAssertions));
        }
        if tested.needs_choice || state.flag() == Flag::Incomplete || state.lemma_depth() > 0 {
            return Err(Diagnosis::Differs(found, Doubt::OutOfReach));
        }
        let own =
            state.goals().iter().position(|goal| goal.equation == state.problem().goals()[number]);
        let original = Some((number, found.inputs.clone()));
        let step = match own {
            Some(goal) => Some(Step::Disprove { goal, values: found.inputs.clone(), original }),
            None => {
                (0..state.goals().len()).find_map(|goal| refute::disproof(&state, goal, self.smt))
            }
        };
        step.map(|step| self.line.apply(step, self.smt));
        Err(Diagnosis::Differs(found, Doubt::Unconfirmed))
    }

    /// Restricts the system if it is not terminating and quasi-reductive as it stands.
    fn meet_restrictions(&mut self, tests: &[Tested]) -> Result<(), Diagnosis> {
        let state = self.line.state().clone();
        let is_missing = |property: &Property| {
            !state.properties().holds(*property) && !state.assumptions().contains(property)
        };
        let Some(property) = state.needed_properties().find(is_missing) else {
            return Ok(());
        };
        self.narrow(budget::SHORT_NARROWING)?;
        if self.plan == Plan::Default && tests.iter().all(|tested| tested.stuck.is_none()) {
            self.announce("looking for calling conditions", None);
            let steps =
                self.smt.within(budget::RESTRICTION, || summaries::restriction(&state, self.smt));
            if steps.is_some_and(|steps| self.line.apply_all(steps, self.smt).is_ok()) {
                return Ok(());
            }
        }
        if self.endless == Endless::Tolerate {
            let step = groundwork::partial(&state, self.smt);
            if step.is_ok_and(|step| self.line.apply(step, self.smt).is_ok()) {
                return Ok(());
            }
        }
        let tested = self.test_from_goal(state.problem().listing.included, &Substitution::new())?;
        if self.plan == Plan::Default
            // Bounds on results need complete rules, so this may settle termination too.
            && is_missing(&Property::QuasiReductivity)
            && tested.iter().all(|tested| tested.stuck.is_none())
        {
            self.announce("completing partial functions", None);
            let step = groundwork::totalization(&state, self.smt);
            if step.is_ok_and(|step| self.line.apply(step, self.smt).is_ok()) {
                return Ok(());
            }
        }
        self.narrow(budget::LAST_NARROWING)?;
        let symptom = |(goal, tested): (usize, Tested)| {
            let stuck = tested.stuck.map(|found| Symptom::Stuck { goal, found });
            stuck.or(tested.endless.map(Symptom::Endless))
        };
        let symptom = tested.into_iter().enumerate().find_map(symptom);
        let obstacle = state.properties().obstacle(property).unwrap_or_default();
        Err(Diagnosis::Unmet { property, obstacle, symptom })
    }
}

/// The equations that `line` brings in, other than goals that `start` already has.
fn lemmas(start: &ProofState, line: &Line) -> Vec<Equation> {
    let steps = line.steps().collect_vec();
    let brought = steps.iter().enumerate().flat_map(|(index, step)| match step {
        Step::Postulate { equations } | Step::Lemma { equations } => equations.as_slice(),
        // That is only arithmetic.
        Step::Generalize { .. } if matches!(steps.get(index + 1), Some(Step::EqDelete { .. })) => {
            &[]
        }
        Step::Generalize { to, .. } => std::slice::from_ref(to),
        _ => &[],
    });
    let is_new = |lemma: &&Equation| start.goals().iter().all(|goal| goal.equation != **lemma);
    brought.filter(is_new).unique().cloned().collect()
}
