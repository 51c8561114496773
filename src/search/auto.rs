//! The automatic prover: testing first, then the restrictions, then one goal after another.

use super::refute::{self, Difference, Effort, Tested};
use super::schedule::{self, Finding};
use super::{Attempt, SearchNode, SearchTree, summaries};
use crate::kernel::checks::Property;
use crate::kernel::{Flag, ProofState, Status, Step};
use crate::smt::Smt;
use crate::system::{Counterexample, Equation};
use crate::term::{Substitution, Term};

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Plan {
    /// Every method.
    #[default]
    Default,
    /// Only §5 and §6.1 of the paper.
    Paper,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub enum Scope {
    #[default]
    AllGoals,
    Goal(usize),
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Options {
    pub plan: Plan,
    pub scope: Scope,
}

/// What the prover is doing now.
#[derive(Clone, Debug)]
pub struct Progress {
    pub activity: String,
    pub goal: Option<Equation>,
}

#[derive(Clone, Default, Debug)]
pub struct Report {
    /// Steps from the given state that close the goals in scope or end in Disprove. After a failure,
    /// the steps that are worth keeping, if any.
    pub steps: Vec<Step>,
    /// Why the goals in scope are still open, if they are.
    pub failure: Option<String>,
    /// Inputs on which the problem's own goal gave different results, also where that is no NO.
    pub counterexample: Option<Counterexample>,
    /// How many tested inputs gave equal results.
    pub agreeing_tests: usize,
    /// The lemmas and generalizations that `steps` use.
    pub lemmas: Vec<Equation>,
    pub search: SearchTree,
    /// Goals of one shape that kept growing, oldest first.
    pub divergence: Vec<Equation>,
}

/// One run of the prover.
pub(super) struct Prover<'a> {
    pub attempt: Attempt,
    pub plan: Plan,
    pub smt: &'a Smt,
    pub progress: &'a (dyn Fn(Progress) + Sync),
    report: Report,
}

/// Searches until the deadline of `smt`.
pub fn auto(
    state: &ProofState,
    options: Options,
    smt: &Smt,
    progress: &(dyn Fn(Progress) + Sync),
) -> Report {
    let mut prover = Prover {
        attempt: Attempt::new(state),
        plan: options.plan,
        smt,
        progress,
        report: Report::default(),
    };
    let failure = prover.run(options.scope).err();
    let Prover { attempt, report, .. } = prover;
    let failure = failure.filter(|_| !matches!(attempt.state.status(), Status::Disproved(_)));
    Report { lemmas: lemmas(state, &attempt.steps), steps: attempt.steps, failure, ..report }
}

impl Prover<'_> {
    fn run(&mut self, scope: Scope) -> Result<(), String> {
        let first = if let Scope::Goal(index) = scope { index } else { 0 };
        if self.attempt.state.status() != Status::Open || first >= self.attempt.state.goals().len()
        {
            return Ok(());
        }
        let tests = self.test_problem(Effort::Quick)?;
        self.meet_restrictions(&tests)?;
        let mut rests_on_choice = false;
        loop {
            self.test_goal(first)?;
            match schedule::attack(self, first) {
                Finding::Proof { attempt, covers_all_choices } => {
                    rests_on_choice |= !covers_all_choices;
                    self.attempt.append(*attempt);
                }
                Finding::Inputs(inputs) => return Err(self.refuted(first, &inputs)),
                Finding::Nothing { reason, search } => {
                    self.report.search = after(&self.attempt.steps, search);
                    return Err(reason);
                }
            }
            if scope != Scope::AllGoals || self.attempt.state.status() != Status::Open {
                break;
            }
        }
        // Sides that can give one result may also give others, and nobody wants a YES for those.
        if rests_on_choice && !self.attempt.state.properties().holds(Property::Confluence) {
            self.test_problem(Effort::Thorough).inspect_err(|_| self.attempt.steps.clear())?;
        }
        Ok(())
    }

    pub fn announce(&self, activity: &str, goal: Option<&Equation>) {
        (self.progress)(Progress { activity: activity.into(), goal: goal.cloned() });
    }

    /// Tests the problem's own goals, and fails if one is refuted.
    fn test_problem(&mut self, effort: Effort) -> Result<Vec<Tested>, String> {
        let problem = self.attempt.state.problem().clone();
        let mut tests = Vec::new();
        for (number, goal) in problem.goals().iter().enumerate() {
            self.announce("testing", Some(goal));
            let tested = refute::test(&problem.system, goal, effort, self.smt);
            self.report.agreeing_tests += tested.agreeing;
            if let Some(difference) = &tested.difference {
                return Err(self.witnessed(number, difference, tested.needs_choice));
            }
            tests.push(tested);
        }
        Ok(tests)
    }

    /// Fails if a goal that the user or a step made is false.
    fn test_goal(&mut self, index: usize) -> Result<(), String> {
        let state = &self.attempt.state;
        let goal = &state.goals()[index].equation;
        if state.problem().goals().contains(goal) {
            return Ok(());
        }
        let tested = refute::test(state.system(), goal, Effort::Quick, self.smt);
        match tested.difference.filter(|_| !tested.needs_choice) {
            Some(difference) => Err(self.refuted(index, &difference.inputs)),
            None => Ok(()),
        }
    }

    /// Follows up `inputs` on which the sides of the goal at `index` differ, and says what came of it.
    fn refuted(&mut self, index: usize, inputs: &Substitution) -> String {
        let state = self.attempt.state.clone();
        let goal = &state.goals()[index].equation;
        for (number, own) in state.problem().goals().iter().enumerate() {
            let tested =
                refute::test_from(&state.problem().system, own, inputs, Effort::Thorough, self.smt);
            if let Some(difference) = &tested.difference {
                return self.witnessed(number, difference, tested.needs_choice);
            }
        }
        format!("the goal {goal} is false{}; undo the step that made it too general", when(inputs))
    }

    /// Records a counterexample to a goal of the problem, and takes the Disprove step if that applies.
    fn witnessed(&mut self, number: usize, difference: &Difference, needs_choice: bool) -> String {
        let Difference { inputs, left, right } = difference.clone();
        let seen = format!("the sides give {left} and {right}{}", when(&inputs));
        self.report.counterexample =
            Some(Counterexample { goal: number, inputs: inputs.clone(), left, right });
        let state = self.attempt.state.clone();
        if !state.is_confluent() {
            let obstacle = state.properties().obstacle(Property::Confluence);
            let obstacle = obstacle
                .unwrap_or_else(|| "rules that the goal does not reach are at fault".into());
            return format!("{seen}, but the system is not known to be confluent: {obstacle}");
        }
        if needs_choice || state.flag() == Flag::Incomplete || state.lemma_depth() > 0 {
            return format!("{seen}; Disprove applies in a COMPLETE state outside all lemmas");
        }
        let own =
            state.goals().iter().position(|goal| goal.equation == state.problem().goals()[number]);
        let step = match own {
            Some(goal) => Some(Step::Disprove {
                goal,
                values: inputs.clone(),
                original: Some((number, inputs)),
            }),
            None => {
                (0..state.goals().len()).find_map(|goal| refute::disproof(&state, goal, self.smt))
            }
        };
        step.map(|step| self.attempt.apply(step, self.smt));
        format!("{seen}, but that could not be confirmed on the rules as written")
    }

    /// Restricts the system if it is not terminating and quasi-reductive as it stands.
    fn meet_restrictions(&mut self, tests: &[Tested]) -> Result<(), String> {
        let state = self.attempt.state.clone();
        let is_missing = |property: &Property| {
            !state.properties().holds(*property) && !state.assumptions().contains(property)
        };
        let Some(missing) = Property::RESTRICTIONS.into_iter().find(is_missing) else {
            return Ok(());
        };
        if self.plan == Plan::Default && tests.iter().all(|tested| tested.stuck.is_none()) {
            self.announce("looking for calling conditions", None);
            let mut attempt = self.attempt.clone();
            let steps = self
                .smt
                .until(schedule::share(self.smt, 2), || summaries::restriction(&state, self.smt));
            if steps.is_some_and(|steps| {
                steps.into_iter().all(|step| attempt.apply(step, self.smt).is_ok())
            }) {
                self.attempt = attempt;
                return Ok(());
            }
        }
        let obstacle = state.properties().obstacle(missing).unwrap_or_default();
        let mut reason = format!("{missing} is not proved: {obstacle}");
        for (number, tested) in self.test_problem(Effort::Thorough)?.into_iter().enumerate() {
            if let Some(Difference { inputs, left, right }) = tested.stuck {
                reason +=
                    &format!("; evaluation gets stuck at {left} and {right}{}", when(&inputs));
                self.report.counterexample =
                    (left != right).then_some(Counterexample { goal: number, inputs, left, right });
                break;
            } else if let Some(inputs) = tested.endless {
                reason += &format!("; evaluation does not seem to end{}", when(&inputs));
                break;
            }
        }
        Err(reason)
    }
}

fn when(inputs: &Substitution) -> String {
    let values = inputs.iter().map(|(var, value)| format!("{var} = {}", Term::value_text(value)));
    if inputs.is_empty() {
        String::new()
    } else {
        format!(" for {}", itertools::join(values, ", "))
    }
}

/// `search`, which began after `steps`, as a search from before them.
fn after(steps: &[Step], mut search: SearchTree) -> SearchTree {
    if !steps.is_empty() {
        let start = SearchNode {
            parent: None,
            label: "what was settled first".into(),
            steps: steps.to_vec(),
            ending: None,
        };
        search
            .nodes
            .iter_mut()
            .for_each(|node| node.parent = Some(node.parent.map_or(0, |parent| parent + 1)));
        search.nodes.insert(0, start);
        search.most_promising = Some(search.most_promising.map_or(0, |node| node + 1));
    }
    search
}

/// The equations that `steps` bring in, other than goals that `start` already has.
fn lemmas(start: &ProofState, steps: &[Step]) -> Vec<Equation> {
    let brought = steps.iter().flat_map(|step| match step {
        Step::Postulate { equations } | Step::Lemma { equations } => equations.as_slice(),
        Step::Generalize { to, .. } => std::slice::from_ref(to),
        _ => &[],
    });
    let is_new = |lemma: &&Equation| start.goals().iter().all(|goal| goal.equation != **lemma);
    itertools::Itertools::unique(brought.filter(is_new)).cloned().collect()
}
