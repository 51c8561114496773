//! What a session amounts to.

use std::fmt;

use itertools::Itertools;

use super::{Session, assignments};
use crate::kernel::checks::{Property, general_call};
use crate::kernel::{ProofState, Status};
use crate::system::{Counterexample, Equation, Tested};
use crate::term::{Notation, Op, Symbol, Term};

/// The answer to a problem.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    /// Proved.
    Yes,
    /// Refuted.
    No,
    /// Neither.
    Maybe,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Yes => "YES",
            Self::No => "NO",
            Self::Maybe => "MAYBE",
        })
    }
}

impl Session {
    /// What follows every claim that is proved in the partial meaning.
    pub const PARTIALLY: &str = "wherever both sides end; that they end is not proved";

    /// The verdict of the current state.
    pub fn verdict(&self) -> Verdict {
        self.verdict_at(self.state())
    }

    /// The verdict of any state of this session's problem.
    pub fn verdict_at(&self, state: &ProofState) -> Verdict {
        match state.status() {
            Status::Proved if self.objection().is_none() => Verdict::Yes,
            Status::Proved => Verdict::Maybe,
            Status::Disproved(_) => Verdict::No,
            Status::Open | Status::ProvedIf(_) | Status::DisprovedIf(_) => Verdict::Maybe,
        }
    }

    /// The goals of the problem that are proved, each by its name or else its number.
    pub fn solved(&self) -> Vec<String> {
        let state = self.state();
        // A theorem of completed or restricted rules need not be one of the problem's.
        let is_about_the_problem =
            self.node(0).state.properties().holds(Property::QuasiReductivity)
                && (!state.is_restricted() || self.problem().listing.are_lemmas);
        let is_sound = self.objection().is_none()
            && is_about_the_problem
            && state.assumptions().is_empty()
            && Property::RESTRICTIONS.iter().all(|property| state.properties().holds(*property));
        let is_theorem =
            |goal: &Equation| state.theorems().iter().any(|known| known.equation == *goal);
        let solved = self
            .problem()
            .goals()
            .iter()
            .positions(|goal| self.verdict() == Verdict::Yes || is_sound && is_theorem(goal));
        let name = |index: usize| match self.problem().name_of(&self.problem().goals()[index]) {
            Some(name) => name.to_string(),
            None => (index + 1).to_string(),
        };
        solved.map(name).collect()
    }

    /// What the verdict means, or why it is MAYBE.
    pub fn reason(&self) -> String {
        let state = self.state();
        let goals = if self.problem().goals().len() == 1 { "the goal" } else { "every goal" };
        match state.status() {
            Status::Proved => match self.objection() {
                Some(objection) => format!("no goal is left, but {objection}"),
                None if state.is_partial() => {
                    format!("the results agree {}{}", Self::PARTIALLY, self.caveats().concat())
                }
                None => format!("{goals} is an inductive theorem{}", self.caveats().concat()),
            },
            Status::Disproved(_) => "the sides give different results".into(),
            Status::ProvedIf(gaps) => format!("no goal is left, but {}", self.gaps(&gaps)),
            Status::DisprovedIf(gaps) if gaps.is_empty() => {
                "a goal is false, but no inputs are known that refute the problem's own".into()
            }
            Status::DisprovedIf(gaps) => format!("a goal is false, but {}", self.gaps(&gaps)),
            Status::Open => match state.goals().len() {
                1 => "1 goal is open".into(),
                count => format!("{count} goals are open"),
            },
        }
    }

    fn tested_difference(&self) -> Option<Counterexample> {
        let mut tests = self.tests().iter().enumerate();
        tests.find_map(|(goal, tested)| Some(tested.difference.as_ref()?.against(goal)))
    }

    /// Why the tests of the problem's goals allow no YES, whatever the kernel says.
    fn objection(&self) -> Option<String> {
        let Some(Counterexample { inputs, left, right, .. }) = self.tested_difference() else {
            let is_untested = self.tests().iter().any(|tested| tested.was_cut_short);
            return is_untested
                .then(|| "the time limit passed before the goals were tested".into())
                .or_else(|| self.program()?.vacuity.clone());
        };
        let when = if inputs.is_empty() {
            String::new()
        } else {
            format!(" for {}", assignments(&inputs))
        };
        let meaning = match self.state().has_unique_results() {
            true => {
                "so the proof is wrong. This is a bug in rewind; please report it with this session"
            }
            false => "which are only convertible, as the rules are not confluent",
        };
        Some(format!("in a test the sides gave {left} and {right}{when}, {meaning}"))
    }

    /// What a YES does not say.
    fn caveats(&self) -> Vec<String> {
        let meaning = match self.state().is_partial() {
            true => "covers only runs in which both sides take the same step from the same call",
            false => "means only that the sides are convertible, by steps forwards and backwards",
        };
        let void = self.tests().iter().positions(|tested| tested.is_void).map(|goal| {
            match self.tests().len() {
                1 => "; but no input satisfies its constraint, so it says nothing".to_owned(),
                _ => format!(
                    "; but no input satisfies the constraint of goal {}, so that says nothing",
                    goal + 1
                ),
            }
        });
        let is_unmet = |(tested, goal): (&Tested, &Equation)| {
            let may_exclude_all = self.state().is_partial() || !goal.constraint.is_theory();
            tested.agreeing == 0 && !tested.is_void && may_exclude_all
        };
        let (state, goals) = (self.state(), self.problem().goals());
        let unmet = self.tests().iter().zip(goals).position(is_unmet).map(|goal| {
            let missed = match state.is_partial() {
                _ if !self.problem().written.assumptions().is_empty() => {
                    "can keep to the assertions and find an instance of"
                }
                true => "saw both sides end in",
                false => "met the condition of",
            };
            format!("; but no test {missed} goal {}, so that may say nothing", goal + 1)
        });
        let may_not_end = |goal: &Equation| state.ends([&goal.constraint]).as_bool().is_none();
        let endless = (goals.iter().any(may_not_end))
            .then(|| "; this also leaves out inputs on which the condition does not end".into());
        let granted = &self.problem().listing.granted;
        let granted = (!granted.is_empty()).then(|| {
            format!(
                "; this takes the file's word for {}",
                Notation::shortened(&granted.join(" and "))
            )
        });
        (!self.state().has_unique_results())
            .then(|| format!("; the rules are not proved confluent, so this {meaning}"))
            .into_iter()
            .chain(endless)
            .chain(self.eager_call())
            .chain(self.eager_guard())
            .chain(granted)
            .chain(void.take(3))
            .chain(unmet)
            .collect()
    }

    /// A reader may take a side to end that, to rewind, runs for ever in an operand that is not needed.
    fn eager_call(&self) -> Option<String> {
        let state = Some(self.state()).filter(|state| state.is_partial())?;
        let sides = self.problem().goals().iter().flat_map(|goal| [&goal.left, &goal.right]);
        let rights = state.system().rules().iter().map(|rule| &rule.right);
        let could_stop_early = |term: &&Term| {
            matches!(term.operator(), Some(Op::Ite | Op::And | Op::Or | Op::Implies))
        };
        let choices = sides.chain(rights).flat_map(Term::subterms).filter(could_stop_early);
        let mut later = choices.flat_map(|choice| choice.args().iter().skip(1));
        let operand = later.find(|operand| state.ends([*operand]).as_bool().is_none())?;
        Some(format!(
            "; {} is evaluated, and so must end, even where its result is not needed",
            Notation::shortened(&operand.to_string())
        ))
    }

    /// All guards of a function are decided before any of its rules applies.
    fn eager_guard(&self) -> Option<String> {
        let (state, in_guards) = (self.state(), &self.problem().listing.in_guards);
        let may_not_end = |symbol: &&Symbol| {
            state.ends([&general_call(state.system(), symbol)]).as_bool().is_none()
        };
        let mut called =
            state.system().symbols().filter(|symbol| in_guards.contains(symbol.stem()));
        let name = called.find(may_not_end)?.written();
        Some(format!("; a call of {name} in a guard must end, even where another rule would apply"))
    }

    fn gaps(&self, gaps: &[Property]) -> String {
        let state = self.state();
        let gap = |property: &Property| match state.properties().obstacle(*property) {
            _ if state.assumptions().contains(property) => format!("this assumes {property}"),
            Some(obstacle) => format!("there is no proof of {property} ({obstacle})"),
            None => format!("there is no proof of {property}"),
        };
        gaps.iter().map(gap).join(" and ")
    }

    /// Inputs on which the sides of a goal of the problem are known to give different results.
    pub fn counterexample(&self) -> Option<Counterexample> {
        match self.state().status() {
            Status::Disproved(found) => Some(found),
            Status::Proved => self.tested_difference(),
            _ => self.search().and_then(|search| search.counterexample.clone()),
        }
    }
}
