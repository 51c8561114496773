//! The moves that apply to a goal, ranked, each with the state it leads to.

#[cfg(test)]
mod tests;

use std::time::Duration;

use itertools::Itertools;

use super::Attempt;
use super::paper::{Choice, choices};
use super::refute::{self, Effort};
use super::tactics::{self, Want};
use crate::kernel::{Flag, Goal, ProofState, Step};
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Position, Sort, Substitution, Term, match_into};

/// A list that comes late is worse than one that lacks a hard move.
const PATIENCE: Duration = Duration::from_millis(500);
const MOST_OF_A_KIND: usize = 4;

#[derive(Clone, Debug)]
pub struct Move {
    pub label: String,
    pub steps: Vec<Step>,
    pub result: ProofState,
}

/// The moves for `goal`, best first. The first follows the paper's priority list, wherever the
/// cursor is; the moves at the cursor come next.
pub fn moves(state: &ProofState, goal: usize, cursor: Option<&Position>, smt: &Smt) -> Vec<Move> {
    let Some(found) = state.goals().get(goal) else {
        return Vec::new();
    };
    let mut list = List { state, goal, found, smt, moves: Vec::new() };
    smt.with_patience(PATIENCE, || {
        list.add("completeness".into(), Step::Completeness);
        list.finishing();
        list.simplifying();
        list.branching();
        let ranked = list.moves.len();
        if let Some(at) = cursor {
            list.at_cursor(at);
        }
        list.others();
        let is_at_cursor = |found: &Move| match found.steps.as_slice() {
            [Step::Simplify { at, .. } | Step::Calculate { at, .. } | Step::Expand { at, .. }] => {
                Some(at) == cursor
            }
            _ => false,
        };
        list.moves[ranked.min(1)..].sort_by_key(|found| !is_at_cursor(found));
    });
    list.moves
}

struct List<'a> {
    state: &'a ProofState,
    goal: usize,
    found: &'a Goal,
    smt: &'a Smt,
    moves: Vec<Move>,
}

impl List<'_> {
    fn push(&mut self, label: String, attempt: Attempt) {
        if !attempt.steps.is_empty() && self.moves.iter().all(|known| known.steps != attempt.steps)
        {
            self.moves.push(Move { label, steps: attempt.steps, result: attempt.state });
        }
    }

    fn add(&mut self, label: String, step: Step) {
        let mut attempt = Attempt::new(self.state);
        if !self.smt.out_of_time() && attempt.apply(step, self.smt).is_ok() {
            self.push(label, attempt);
        }
    }

    fn is_refuted(&self, equation: &Equation) -> bool {
        refute::test(self.state.system(), equation, Effort::Quick, self.smt).difference.is_some()
    }

    fn finishing(&mut self) {
        let mut attempt = Attempt::new(self.state);
        if tactics::close(&mut attempt, self.goal, self.smt).is_ok() {
            self.push("close the goal".into(), attempt);
        } else if self.state.flag() == Flag::Complete
            && self.is_refuted(&self.found.equation)
            && let Some(step) = refute::disproof(self.state, self.goal, self.smt)
        {
            self.add("disprove".into(), step);
        }
        self.add(
            "compare the constructor's arguments".into(),
            Step::Constructor { goal: self.goal },
        );
    }

    fn simplifying(&mut self) {
        let mut simplified = Attempt::new(self.state);
        tactics::simplify_fully(&mut simplified, self.goal, self.smt);
        let mut closed = simplified.clone();
        if !simplified.steps.is_empty() && tactics::close(&mut closed, self.goal, self.smt).is_ok()
        {
            self.push("simplify and close".into(), closed);
        }
        self.push("simplify fully".into(), simplified);
    }

    fn expand(&mut self, at: &Position, want: Want) {
        let Some(symbol) = self.found.equation.at(at).and_then(Term::symbol) else { return };
        let manner = if want == Want::Hypothesis { "with" } else { "without" };
        let label = format!("expand {symbol} at {at} {manner} hypothesis");
        if self.moves.iter().all(|known| known.label != label)
            && let Ok(step) = tactics::expansion(self.state, self.goal, at, want, self.smt)
        {
            self.add(label, step);
        }
    }

    /// Expansions and generalizations, in the order of the search.
    fn branching(&mut self) {
        let equation = &self.found.equation;
        let is_initialized = tactics::has_initial_values(equation)
            || equation
                .places()
                .any(|(at, _)| tactics::mark_initial_value(self.state, self.goal, &at).is_some());
        let mut expansions = 0;
        for choice in choices(self.state, self.goal, is_initialized, self.smt) {
            expansions += usize::from(!matches!(choice, Choice::Abstract | Choice::Generalize));
            match choice {
                Choice::Abstract => {
                    let found = tactics::abstraction(self.state, equation, self.smt);
                    self.generalize(found.map(|general| general.to));
                }
                Choice::Generalize => {
                    self.generalize(tactics::generalizations(self.state, self.goal, self.smt))
                }
                _ if expansions > 2 * MOST_OF_A_KIND => {}
                Choice::Induct(at) => self.expand(&at, Want::Hypothesis),
                Choice::Split(at) | Choice::Unroll(at) => self.expand(&at, Want::NoHypothesis),
            }
        }
    }

    fn generalize(&mut self, suggestions: impl IntoIterator<Item = Equation>) {
        for to in suggestions.into_iter().take(MOST_OF_A_KIND) {
            if !self.is_refuted(&to) {
                let label = format!("generalize to {to}");
                self.add(
                    label,
                    Step::Generalize { goal: self.goal, to, with: Substitution::new() },
                );
            }
        }
    }

    fn simplify(&mut self, at: Option<&Position>) {
        let step = tactics::simplification(
            self.state,
            self.goal,
            at,
            None,
            &Substitution::new(),
            self.smt,
        );
        let label = match &step {
            Ok(Step::Simplify { at, rule, .. }) if self.state.hypotheses().contains(rule) => {
                format!("simplify {at} by a hypothesis")
            }
            Ok(Step::Simplify { at, .. }) => format!("simplify {at}"),
            Ok(Step::Calculate { at, result, .. }) => format!("calculate {at} to {result}"),
            _ => return,
        };
        step.into_iter().for_each(|step| self.add(label.clone(), step));
    }

    fn at_cursor(&mut self, at: &Position) {
        self.simplify(Some(at));
        self.expand(at, Want::Hypothesis);
        self.expand(at, Want::NoHypothesis);
    }

    fn others(&mut self) {
        self.simplify(None);
        let (state, goal, equation) = (self.state, self.goal, &self.found.equation);
        let calls =
            equation.places().filter(|(_, term)| state.system().is_call(term)).collect_vec();
        for (at, _) in calls.iter().take(MOST_OF_A_KIND) {
            self.expand(at, Want::NoHypothesis);
        }
        let guards = calls.iter().filter_map(|(_, call)| self.open_guard(call));
        for on in guards.unique().take(MOST_OF_A_KIND).collect_vec() {
            self.add(format!("case {on}"), Step::CaseConstraint { goal, on });
        }
        let splittable = equation
            .vars()
            .into_iter()
            .filter(|var| matches!(var.sort, Sort::Bool | Sort::User(_)));
        for on in splittable.take(MOST_OF_A_KIND) {
            self.add(format!("case {on}"), Step::CaseVariable { goal, on });
        }
        if let Ok(Some(step)) = tactics::tidying(state, goal, self.smt) {
            self.add("tidy the constraint".into(), step);
        }
    }

    /// The guard of a rule for `call` that the constraint neither implies nor rules out.
    fn open_guard(&self, call: &Term) -> Option<Term> {
        let is_settled = |guard: &Term| self.smt.implies(&self.found.equation.constraint, guard);
        self.state.system().rules_for(call.symbol()?).find_map(|rule| {
            let mut matcher = Substitution::new();
            let matches =
                rule.fresh_vars().is_empty() && match_into(&rule.left, call, &mut matcher);
            let guard = matches.then(|| rule.guard.substitute(&matcher)).filter(Term::is_theory)?;
            (!is_settled(&guard) && !is_settled(&guard.negated())).then_some(guard)
        })
    }
}
