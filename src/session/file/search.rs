//! The saved form of a failed search. No verdict rests on it.

use std::collections::BTreeSet;

use super::Replay;
use super::format::{Branch, Inputs, Search};
use crate::kernel::ProofState;
use crate::session::notation::Abbreviations;
use crate::session::{Ending, FailedSearch, SearchNode, SearchTree, Session};
use crate::smt::Deadline;
use crate::syntax;
use crate::system::eval::{Evaluator, Unfinished};
use crate::system::{Counterexample, Equation, Problem, System};
use crate::term::{Sort, Term};

pub fn stored(search: &FailedSearch, names: &mut Abbreviations) -> Search {
    let branch = |node: &SearchNode| Branch {
        parent: node.parent,
        label: node.label.clone(),
        steps: node.steps.iter().map(|step| super::stored(step, None, names)).collect(),
        ending: node.ending.as_ref().map(|ending| ending.reason.clone()),
        divergence: node.ending.iter().flat_map(|ending| ending.divergence.clone()).collect(),
    };
    let inputs = |found: &Counterexample| Inputs {
        goal: found.goal + 1,
        values: found
            .inputs
            .iter()
            .map(|(var, term)| (var.to_string(), term.spelt_out().to_string()))
            .collect(),
        left: found.left.spelt_out().to_string(),
        right: found.right.spelt_out().to_string(),
    };
    Search {
        origin: search.origin,
        reason: search.reason.clone(),
        inputs: search.counterexample.as_ref().map(inputs),
        branches: search.tree.nodes.iter().map(branch).collect(),
        most_promising: search.tree.most_promising,
    }
}

/// A branch with a step that the kernel refuses ends there, and says so.
pub(super) fn restored(
    search: Search,
    session: &Session,
    replay: &Replay,
) -> Result<FailedSearch, String> {
    let origin = session.nodes().nth(search.origin).ok_or("its search starts at a missing step")?;
    let mut tree = SearchTree::default();
    let mut states: Vec<Option<ProofState>> = Vec::new();
    for Branch { parent, label, steps: written, ending, divergence } in search.branches {
        let mut state = match parent {
            Some(parent) => states.get(parent).ok_or("its search is not a tree")?.clone(),
            None => Some(origin.state.clone()),
        };
        let mut ending = ending.map(|reason| Ending { reason, divergence });
        let mut steps = Vec::new();
        for step in written {
            match state.take().map(|state| replay.take(step, &state)) {
                Some(Ok((step, next))) => {
                    steps.push(step);
                    state = Some(next);
                }
                Some(Err(cause)) => {
                    let reason = format!("the next step is refused: {cause}");
                    ending = Some(Ending { reason, divergence: Vec::new() });
                }
                None => break,
            }
        }
        states.push(state);
        tree.nodes.push(SearchNode { parent, label, steps, ending });
    }
    tree.most_promising = search.most_promising.filter(|index| *index < tree.nodes.len());
    let counterexample =
        search.inputs.and_then(|inputs| counterexample(&inputs, session.problem()));
    let counterexample = counterexample.filter(|found| is_reproduced(found, session.problem()));
    Ok(FailedSearch { origin: search.origin, reason: search.reason, counterexample, tree })
}

/// A verdict shows these results as facts, so they are worked out again.
fn is_reproduced(found: &Counterexample, problem: &Problem) -> bool {
    const STEPS: u64 = 1_000_000;
    const RUNS_WITH_CHOICES: u64 = 64;
    let gives = |system: &System, side: &Term, claimed: &Term| {
        let choosing = (0..RUNS_WITH_CHOICES).map(|seed| {
            (Evaluator::choosing(system, Deadline::never(), seed), STEPS / RUNS_WITH_CHOICES)
        });
        [(Evaluator::new(system, Deadline::never()), STEPS)].into_iter().chain(choosing).any(|(mut evaluator, steps)| {
            matches!(evaluator.evaluate_with(side, &found.inputs, steps), Ok(term) | Err(Unfinished::Stuck(term)) if term == *claimed)
        })
    };
    let Equation { left, right, constraint } = &problem.goals()[found.goal];
    let parts = [(constraint, &Term::bool(true)), (left, &found.left), (right, &found.right)];
    [&problem.written, &problem.system]
        .into_iter()
        .any(|system| parts.iter().all(|(side, claimed)| gives(system, side, claimed)))
}

fn counterexample(stored: &Inputs, problem: &Problem) -> Option<Counterexample> {
    let goal = stored.goal.checked_sub(1)?;
    let equation = problem.goals().get(goal)?;
    let read = |text: &str, sort: &Sort| {
        let term = syntax::read_term(text, &problem.written, &BTreeSet::new(), Some(sort));
        term.ok().filter(|term| term.is_ground())
    };
    let given = problem.written.unknowns().filter(|var| stored.values.contains_key(&*var.name));
    let inputs = equation.vars().into_iter().chain(given).map(|var| {
        let input = read(stored.values.get(&*var.name)?, &var.sort)?;
        Some((var, input))
    });
    let sort = equation.left.sort();
    let (left, right) = (read(&stored.left, sort)?, read(&stored.right, sort)?);
    Some(Counterexample { goal, inputs: inputs.collect::<Option<_>>()?, left, right })
}
