//! Moving over the subterms of a goal. Nothing here asks the solver, so no key waits for it.

use super::paint::LARGEST_SHOWN;
use crate::kernel::ProofState;
use crate::system::{Equation, Rule};
use crate::term::{Position, Side, Substitution, Term, match_modulo};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Direction {
    Back,
    Forward,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Motion {
    /// To the neighbouring subterm in reading order.
    Walk(Direction),
    /// To the neighbouring argument, or to the other side.
    Sibling(Direction),
    /// To the neighbouring subterm that a rule matches or that can be expanded.
    Jump(Direction),
    Parent,
    Child,
}

impl Direction {
    /// The index next to `index` among `count`, going round at the ends.
    pub fn step(self, index: usize, count: usize) -> usize {
        let count = count.max(1);
        (index + if self == Self::Forward { 1 } else { count - 1 }) % count
    }
}

/// The positions of `equation` in reading order.
pub fn positions(equation: &Equation) -> Vec<Position> {
    let of_side = |side| match equation.side(side) {
        term if term.size() > LARGEST_SHOWN => vec![Position::root(side)],
        term => term.places().into_iter().map(|(path, _)| Position { side, path }).collect(),
    };
    let mut positions: Vec<Position> = Side::BOTH.into_iter().flat_map(of_side).collect();
    positions.sort();
    positions
}

/// Where the cursor starts: at the first basic call, if there is one.
pub fn home(state: &ProofState, equation: &Equation) -> Position {
    let is_start = |at: &Position| equation.at(at).is_some_and(|term| is_basic(state, term));
    positions(equation).into_iter().find(is_start).unwrap_or(Position::root(Side::Left))
}

pub fn moved(state: &ProofState, equation: &Equation, from: &Position, motion: Motion) -> Position {
    let (direction, is_stop): (_, &dyn Fn(&Position) -> bool) = match motion {
        Motion::Walk(direction) => (direction, &|_| true),
        Motion::Sibling(direction) => (direction, &|at| are_siblings(at, from)),
        Motion::Jump(direction) => (direction, &|at| {
            equation.at(at).is_some_and(|term| is_basic(state, term) || is_matched(state, term))
        }),
        Motion::Parent => (Direction::Back, &|at| is_child(from, at)),
        Motion::Child => (Direction::Forward, &|at| is_child(at, from)),
    };
    let mut others = positions(equation);
    let here = others.iter().position(|at| at == from).unwrap_or(0);
    others.rotate_left(here);
    others.remove(0);
    if direction == Direction::Back {
        others.reverse();
    }
    others.into_iter().find(is_stop).unwrap_or_else(|| from.clone())
}

fn is_child(child: &Position, parent: &Position) -> bool {
    child.side == parent.side && child.path.split_last().is_some_and(|(_, up)| up == parent.path)
}

fn are_siblings(a: &Position, b: &Position) -> bool {
    match (a.path.split_last(), b.path.split_last()) {
        (None, None) => true,
        (Some((_, above_a)), Some((_, above_b))) => a.side == b.side && above_a == above_b,
        _ => false,
    }
}

/// Whether `term` is a call without calls in its arguments.
pub fn is_basic(state: &ProofState, term: &Term) -> bool {
    let system = state.system();
    term.size() <= LARGEST_SHOWN
        && system.is_call(term)
        && !term.args().iter().any(|arg| system.has_call(arg))
}

/// Whether `term` can be calculated, or has the shape that a rule or hypothesis asks for.
fn is_matched(state: &ProofState, term: &Term) -> bool {
    let fits =
        |rule: &Rule| match_modulo(&rule.left, term, &mut Substitution::new(), &mut Vec::new());
    let rules = term.symbol().into_iter().flat_map(|root| state.system().rules_for(root));
    term.operator().is_some() && term.is_theory() && term.is_ground()
        || rules.chain(state.oriented_hypotheses()).any(fits)
}
