//! The moves that apply to a goal, ranked, each with the state it leads to.

#[cfg(test)]
mod tests;

use itertools::Itertools;

use super::paper::{NextTry, choices};
use super::refute::{self, Effort};
use super::tactics::{self, Want};
use crate::kernel::checks::Property;
use crate::kernel::{Flag, Goal, Line, ProofState, Step};
use crate::search::budget::rewriting::MOST_OF_A_KIND;
use crate::search::{budget, groundwork};
use crate::session::notation::facts_used;
use crate::smt::Smt;
use crate::system::Equation;
use crate::term::{Position, Sort, Substitution, Term, Var};

#[derive(Clone, Debug)]
pub struct Move {
    pub label: String,
    pub line: Line,
}

/// The moves for `goal`, best first. The first follows the paper's priority list, wherever the
/// cursor is; the moves at the cursor come next.
pub fn moves(state: &ProofState, goal: usize, cursor: Option<&Position>, smt: &Smt) -> Vec<Move> {
    let Some(found) = state.goals().get(goal) else {
        return Vec::new();
    };
    let mut list = List { state, goal, found, smt, moves: Vec::new(), expanded: Vec::new() };
    smt.with_patience(budget::MOVE_PATIENCE, || list.fill(cursor));
    let is_at_cursor = |found: &Move| match found.line.steps().exactly_one() {
        Ok(Step::Simplify { at, .. } | Step::Calculate { at, .. } | Step::Expand { at, .. }) => {
            Some(at) == cursor
        }
        _ => false,
    };
    if let Some((_, rest)) = list.moves.split_first_mut() {
        rest.sort_by_key(|found| !is_at_cursor(found));
    }
    list.moves
}

struct List<'a> {
    state: &'a ProofState,
    goal: usize,
    found: &'a Goal,
    smt: &'a Smt,
    moves: Vec<Move>,
    /// The expansions tried so far.
    expanded: Vec<(Position, Want)>,
}

impl List<'_> {
    fn push(&mut self, label: String, line: Line) {
        if !line.is_empty() && self.moves.iter().all(|known| !known.line.steps().eq(line.steps())) {
            self.moves.push(Move { label, line });
        }
    }

    fn add(&mut self, label: String, step: Step) {
        let mut line = Line::new(self.state);
        if !self.smt.must_stop() && line.apply(step, self.smt).is_ok() {
            self.push(label, line);
        }
    }

    /// `action`, with the lemmas and hypotheses that `line` uses.
    fn by_facts(&self, action: &str, line: &Line) -> String {
        let used = line.steps().flat_map(|step| facts_used(self.state, step)).unique().join(", ");
        if used.is_empty() { action.into() } else { format!("{action} by {used}") }
    }

    fn is_refuted(&self, equation: &Equation) -> bool {
        refute::test(self.state.system(), equation, Effort::Quick, self.smt).difference.is_some()
    }

    /// What costs a termination proof or a test is listed only where it could be the best move.
    fn fill(&mut self, cursor: Option<&Position>) {
        let (state, goal, smt) = (self.state, self.goal, self.smt);
        self.add("completeness".into(), Step::Completeness);
        let mut closed = Line::new(state);
        if tactics::close(&mut closed, goal, smt).is_ok() {
            return self.push("close the goal".into(), closed);
        }
        let mut simplified = Line::new(state);
        tactics::simplify_helpfully(&mut simplified, goal, smt);
        let is_normal = simplified.is_empty();
        let chain = tactics::chain(&simplified, goal, smt);
        let closes = chain.is_some();
        if let Some(found) = chain {
            let action = if is_normal { "close the goal" } else { "simplify and close" };
            self.push(self.by_facts(action, &found.closed), found.closed);
        } else if state.flag() == Flag::Complete
            && self.is_refuted(&self.found.equation)
            && let Some(step) = refute::disproof(state, goal, smt)
        {
            self.add("disprove".into(), step);
        }
        for on in self.awaited_cases() {
            self.add(format!("case {on}"), Step::CaseVariable { goal, on });
        }
        self.add("compare the constructor's arguments".into(), Step::Constructor { goal });
        self.push(self.by_facts("simplify fully", &simplified), simplified);
        if !closes
            && state.require(Property::QuasiReductivity).is_err()
            && let Ok(step) = groundwork::totalization(state, smt)
        {
            self.add("totalize: fill in the missing cases".into(), step);
        }
        // Other uses lead uphill or leave conditions, and to take them first might never end.
        let mut uses = tactics::uses(state, goal, smt);
        uses.truncate(MOST_OF_A_KIND);
        if is_normal {
            self.branching();
        }
        if self.moves.is_empty() {
            self.splitting();
        }
        for line in uses {
            if let Some(Step::Simplify { at, .. }) = line.steps().last() {
                self.push(self.by_facts(&format!("simplify {at}"), &line), line.clone());
            }
        }
        if let Some(at) = cursor {
            self.simplify(Some(at));
            if !closes {
                self.expand(at, Want::Hypothesis);
            }
            self.expand(at, Want::NoHypothesis);
        }
        self.simplify(None);
        if !closes {
            self.induction_on_data();
            self.splitting();
        }
        if is_normal && let Ok(Some(step)) = tactics::tidying(state, goal, smt) {
            self.add("tidy the constraint".into(), step);
        }
    }

    fn expand(&mut self, at: &Position, want: Want) {
        let Some(symbol) = self.found.equation.at(at).and_then(Term::symbol) else { return };
        if self.expanded.contains(&(at.clone(), want)) {
            return;
        }
        self.expanded.push((at.clone(), want));
        if let Ok(step) = tactics::expansion(self.state, self.goal, at, want, self.smt) {
            let manner = if want == Want::Hypothesis { "with" } else { "without" };
            self.add(format!("expand {symbol} at {at} {manner} hypothesis"), step);
        }
    }

    /// The variables of an induction on data that has begun on this very goal.
    fn awaited_cases(&self) -> Vec<Var> {
        let hypotheses = self.state.hypotheses().iter();
        let own =
            hypotheses.filter(|known| known.is_by_data() && known.equation == self.found.equation);
        own.flat_map(|known| &known.measure).filter_map(Term::as_var).cloned().collect()
    }

    fn induction_on_data(&mut self) {
        let (goal, awaited) = (self.goal, self.awaited_cases());
        let data = self
            .found
            .equation
            .vars()
            .into_iter()
            .filter(|var| matches!(var.sort, Sort::User(_)) && !awaited.contains(var));
        for on in data.take(MOST_OF_A_KIND) {
            let label = format!("induct on {on}");
            let steps = [
                Step::InductOnData { goal, on: vec![on.clone()] },
                Step::CaseVariable { goal, on },
            ];
            if !self.smt.must_stop()
                && let Ok(line) = Line::replay(self.state, steps, self.smt)
            {
                self.push(label, line);
            }
        }
    }

    /// Expansions and generalizations, in the order of the search.
    fn branching(&mut self) {
        let equation = &self.found.equation;
        let is_initialized = tactics::has_initial_values(self.found)
            || equation
                .places()
                .any(|(at, _)| tactics::mark_initial_value(self.state, self.goal, &at).is_some());
        let mut expansions = 0;
        for choice in choices(self.state, self.goal, is_initialized, self.smt) {
            expansions += usize::from(!matches!(choice, NextTry::Abstract | NextTry::Generalize));
            match choice {
                NextTry::Abstract => {
                    let found = tactics::abstraction(self.state, equation, self.smt);
                    self.generalize(found.map(|general| general.to));
                }
                NextTry::Generalize => {
                    self.generalize(tactics::generalizations(self.state, self.goal, self.smt))
                }
                _ if expansions > 2 * MOST_OF_A_KIND => {}
                NextTry::Induct(at) => self.expand(&at, Want::Hypothesis),
                NextTry::Split(at) | NextTry::Unroll(at) => self.expand(&at, Want::NoHypothesis),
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
            Ok(Step::Simplify { at, .. }) => format!("simplify {at}"),
            Ok(Step::Calculate { at, result, .. }) => format!("calculate {at} to {result}"),
            _ => return,
        };
        step.into_iter().for_each(|step| self.add(label.clone(), step));
    }

    /// Expansions without a hypothesis, and cases.
    fn splitting(&mut self) {
        let (state, goal, equation) = (self.state, self.goal, &self.found.equation);
        let calls =
            equation.places().filter(|(_, term)| state.system().is_call(term)).collect_vec();
        for (at, _) in calls.iter().take(MOST_OF_A_KIND) {
            self.expand(at, Want::NoHypothesis);
        }
        let guards =
            calls.iter().filter_map(|(_, call)| tactics::open_guard(state, goal, call, self.smt));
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
    }
}
