//! What to try on a goal that no rule rewrites, in the order of §6.1.1 and §6.1.4.

use std::cmp::Reverse;

use crate::kernel::{Hypothesis, ProofState, Step};
use crate::smt::Smt;
use crate::system::System;
use crate::term::{Position, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum RecursionKind {
    NonTail,
    None,
    Tail,
}

impl RecursionKind {
    pub fn of(system: &System, symbol: &Symbol) -> Self {
        let graph = system.call_graph();
        let is_in_loop = |callee: &Symbol| graph.group_of(callee) == graph.group_of(symbol);
        let mut arguments = system.rules_for(symbol).flat_map(|rule| rule.right.args());
        if !graph.is_recursive(symbol) {
            Self::None
        } else if arguments.any(|argument| argument.symbols().any(is_in_loop)) {
            Self::NonTail
        } else {
            Self::Tail
        }
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum NextTry {
    /// Restricted expansion of a recursive call: only if the goal can join H.
    Induct(Position),
    /// Restricted expansion of a call that is not recursive.
    Split(Position),
    Abstract,
    Generalize,
    /// Full expansion, without a hypothesis.
    Unroll(Position),
}

/// `is_initialized` says that a loop in the goal still depends on its initial values.
pub fn choices(state: &ProofState, goal: usize, is_initialized: bool, smt: &Smt) -> Vec<NextTry> {
    let (system, equation) = (state.system(), &state.goals()[goal].equation);
    let is_basic = |at: &Position| {
        state
            .apply(&Step::Expand { goal, at: at.clone(), hypothesis: Hypothesis::Omit }, smt)
            .is_ok()
    };
    let calls: Vec<(RecursionKind, Position)> = equation
        .places()
        .filter(|(at, term)| system.is_call(term) && is_basic(at))
        .filter_map(|(at, term)| Some((RecursionKind::of(system, term.symbol()?), at)))
        .collect();
    let mut restricted = calls.clone();
    // A hypothesis whose loop stands inside a context has a smaller right side, so it is the
    // likelier to terminate, and it does not match the loop's other calls.
    restricted.sort_by_key(|(kind, at)| {
        (*kind, Reverse(*kind == RecursionKind::Tail && !at.path.is_empty()))
    });
    // Restricted expansion would go on for ever on two recursions that are in step.
    let mut choices = vec![NextTry::Abstract];
    for (kind, at) in restricted {
        match kind {
            // All that could follow is still possible after the split.
            RecursionKind::None => return [choices, vec![NextTry::Split(at)]].concat(),
            RecursionKind::Tail if is_initialized => {}
            _ if system.is_call(equation.side(at.side)) => choices.push(NextTry::Induct(at)),
            _ => {}
        }
    }

    choices.extend(is_initialized.then_some(NextTry::Generalize));
    choices.extend(calls.into_iter().map(|(_, at)| NextTry::Unroll(at)));
    choices
}
