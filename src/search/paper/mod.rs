//! The strategy of §5 and §6.1. `docs/contributing/prover.md` describes it.

mod choices;
mod dead_end;
#[cfg(test)]
pub mod examples;
mod generalize;
mod record;
mod rewrite;
mod solve;
#[cfg(test)]
mod tests;

pub use choices::{NextTry, choices};
pub use dead_end::DeadEnd;
pub use record::{Impasse, StrategyRun};

use super::{Progress, Scope, tactics};
use crate::kernel::{Line, ProofState, Status};
use crate::smt::Smt;
use crate::term::Side;
use record::{Point, Setback};
use solve::PaperSearch;

/// Searches for steps that close the goals in `scope`, visiting at most `budget` nodes.
pub fn search(
    state: &ProofState,
    scope: Scope,
    budget: usize,
    smt: &Smt,
    progress: &(dyn Fn(Progress) + Sync),
) -> StrategyRun {
    let mut search = PaperSearch::new(budget, smt, progress);
    let mut point = Point { state: state.clone(), node: None };
    let goal = match scope {
        Scope::AllGoals => 0,
        Scope::Goal(goal) => goal,
    };
    while point.state.status() == Status::Open && goal < point.state.goals().len() {
        let start = adopt_theorems(&mut search, &point, smt);
        match search.deepen(&start, goal) {
            Ok(closed) => point = closed,
            Err(Setback::Disproved(end)) => return search.record.success(&end),
            Err(failure) => return search.record.failure(&point, &failure),
        }
        if scope != Scope::AllGoals {
            break;
        }
    }
    search.record.success(&point)
}

/// Puts the lemmas proved so far into H, each from its larger side if that terminates.
fn adopt_theorems(search: &mut PaperSearch, point: &Point, smt: &Smt) -> Point {
    let mut line = Line::new(&point.state);
    for theorem in point.state.theorems().iter().flat_map(|theorem| theorem.forms()) {
        let mut rules = Side::BOTH.map(|side| theorem.oriented(side));
        rules.sort_by_key(|rule| rule.right.symbols().count());
        let mut as_added = rules.iter().filter_map(|rule| point.state.as_hypothesis(rule).ok());
        if !as_added.any(|rule| point.state.oriented_hypotheses().contains(&rule)) {
            let state = line.state().clone();
            let mut steps =
                rules.iter().filter_map(|rule| tactics::adoption(&state, rule, smt).ok());
            steps.any(|step| line.apply(step, smt).is_ok());
        }
    }
    search.record.extend(point, "adopt the lemmas", line)
}
