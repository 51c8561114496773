//! Recovers the history of loops whose values stand in the goal, as in `iter(n, 2, 3)`.

use itertools::Itertools;

use super::initial::{History, initial_names, is_loop_variable};
use crate::kernel::ProofState;
use crate::search::budget::rewriting::MOST_ITERATIONS;
use crate::search::tactics::algebra::{distance, is_same, shifted};
use crate::smt::Smt;
use crate::system::{Equation, Rule};
use crate::term::{Op, Position, Substitution, Symbol, Term};
use crate::theory;

/// Forms of `equation` in which one call of each loop has initialization variables, and its other
/// calls say how they come from that one. Their constraints hold the guards passed on the way.
pub fn with_history(state: &ProofState, equation: &Equation, smt: &Smt) -> Vec<History> {
    let system = state.system();
    let mut history = Unrolling { state, goal: equation, values: Substitution::new(), smt };
    let mut loops: Vec<(&Symbol, Vec<(Position, &Term)>)> = Vec::new();
    for (at, call) in equation.places() {
        let Some(symbol) = call.symbol().filter(|s| system.is_defined(s)) else { continue };
        let starts = |(index, arg): (usize, &Term)| {
            arg.is_ground() && arg.is_theory() && is_loop_variable(system, symbol, index)
        };
        if call.args().iter().all(|arg| !system.has_call(arg))
            && call.args().iter().enumerate().any(starts)
        {
            match loops.iter_mut().find(|(known, _)| *known == symbol) {
                Some((_, calls)) => calls.push((at, call)),
                None => loops.push((symbol, vec![(at, call)])),
            }
        }
    }
    let mut result = equation.clone();
    for (symbol, calls) in loops {
        let related = calls.iter().find_map(|(_, first)| {
            let mut trial = history.clone();
            let changed = trial.related(&result, symbol, first, &calls)?;
            Some((trial, changed))
        });
        if let Some(found) = related {
            (history, result) = found;
        }
    }
    if history.values.is_empty() {
        return Vec::new();
    }
    let forms = [history.with_counted_cells(&result), result].into_iter().dedup();
    forms.map(|equation| History { equation, values: history.values.clone() }).collect()
}

#[derive(Clone)]
struct Unrolling<'a> {
    state: &'a ProofState,
    goal: &'a Equation,
    /// What the new variables stand for in the goal.
    values: Substitution,
    smt: &'a Smt,
}

impl Unrolling<'_> {
    /// `equation` with variables in `first`, if all `calls` are that call some iterations later.
    fn related(
        &mut self,
        equation: &Equation,
        symbol: &Symbol,
        first: &Term,
        calls: &[(Position, &Term)],
    ) -> Option<Equation> {
        let system = self.state.system();
        let moving = (0..first.args().len()).filter(|i| is_loop_variable(system, symbol, *i));
        let is_fixed = |index: &usize| !first.args()[*index].is_theory();
        let mut names = Vec::new();
        for index in moving.filter(|index| !is_fixed(index)) {
            let value = &first.args()[index];
            let differs = calls.iter().any(|(_, call)| call.args()[index] != *value);
            if value.is_ground() || differs && value.as_var().is_none() {
                let taken = self.goal.vars();
                let name = initial_names(self.state, symbol, index).find(|var| {
                    match self.values.get(var) {
                        Some(known) => known == value && names.iter().all(|(_, n)| n != var),
                        None => taken.iter().all(|old| old.name != var.name),
                    }
                })?;
                self.values.insert(name.clone(), value.clone());
                names.push((index, name));
            }
        }
        let mut result = equation.clone();
        for (at, call) in calls {
            let mut args = call.args().to_vec();
            names.iter().for_each(|(index, name)| args[*index] = name.into());
            let (reached, guards) = self.run(call.with_args(args), call, MOST_ITERATIONS)?;
            result = result.site(at)?.filled(reached).constrained(Term::and(guards));
        }
        Some(result)
    }

    /// Rewrites `call` until it stands for `target`, and collects the guards.
    fn run(&self, call: Term, target: &Term, fuel: usize) -> Option<(Term, Vec<Term>)> {
        if is_same(&theory::simplify(&call.substitute(&self.values)), &theory::simplify(target)) {
            return Some((call, Vec::new()));
        }
        let fuel = fuel.checked_sub(usize::from(call.symbol() == target.symbol()))?;
        let system = self.state.system();
        let group = |term: &Term| system.call_graph().group_of(term.symbol()?);
        let goes_round = |(rule, _): &(&Rule, Rule)| {
            group(&rule.right) == group(target)
                && (rule.right.symbol() != call.symbol() || call.symbol() == target.symbol())
        };
        system.instances_at(&call).filter(goes_round).find_map(|(_, instance)| {
            let (guard, next) =
                (theory::simplify(&instance.guard), theory::simplify(&instance.right));
            if next.size() > target.size() * 20
                || !self.smt.implies(&self.goal.constraint, &guard.substitute(&self.values))
            {
                return None;
            }
            let (reached, later) = self.run(next, target, fuel)?;
            Some((reached, [guard].into_iter().chain(later).collect()))
        })
    }

    /// Reads the numbers that index arrays as distances from a counter.
    fn with_counted_cells(&self, equation: &Equation) -> Equation {
        let indices = equation.parts().into_iter().flat_map(Term::subterms).filter_map(index_in);
        let Some(last) = indices.filter(|index| index.as_int().is_some()).max() else {
            return equation.clone();
        };
        let is_next = |(_, value): &(_, &Term)| distance(value, last) == Some(1);
        let Some((counter, value)) = self.values.iter().find(is_next) else {
            return equation.clone();
        };
        fn count(term: &Term, counter: &Term, value: &Term) -> Term {
            let mut args: Vec<Term> =
                term.args().iter().map(|a| count(a, counter, value)).collect();
            let index = index_in(term).filter(|index| index.is_closed());
            if let Some(offset) = index.and_then(|index| distance(index, value)) {
                args[1] = shifted(counter, offset);
            }
            term.with_args(args)
        }
        let counted = |term: &Term| count(term, &counter.into(), value);
        equation.map(counted)
    }
}

/// The index that `term` reads or writes, or the last one that it ranges over.
fn index_in(term: &Term) -> Option<&Term> {
    matches!(term.operator()?, Op::Select | Op::Store | Op::Forall).then(|| &term.args()[1])
}
