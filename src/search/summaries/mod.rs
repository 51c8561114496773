//! Finding summaries: sample calls, guess conditions, and keep those that hold rule by rule.

mod candidates;
mod guesses;
mod samples;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, VecDeque};

use super::{budget, groundwork, termination};
use crate::kernel::checks::general_call;
use crate::kernel::checks::summaries::Summaries;
use crate::kernel::checks::termination::{Certificate, Failure};
use crate::kernel::{ProofState, Step};
use crate::search::budget::summaries::{MOST_PATHS, MOST_TRIMS};
use crate::smt::Smt;
use crate::system::{Equation, System, cut_points};
use crate::term::{Symbol, Term};
use candidates::Detail;
use guesses::Guesses;
use samples::Samples;

/// Summarize and Restrict steps after which the system is terminating, quasi-reductive and confluent.
pub fn restriction(state: &ProofState, smt: &Smt) -> Option<Vec<Step>> {
    let system = state.system();
    let goals = goals_of(state);
    let heads = heads(system, called_in(system, &goals), smt)?;
    let samples = Samples::of(system, &heads, &goals, smt);
    // `earlier` is the evidence for a draft with more clauses, which must do for this one too.
    let restrict = |draft: Guesses, earlier: Option<&Step>| {
        let draft =
            smt.with_patience(budget::SUMMARY_PATIENCE, || draft.inductive(system, &goals, smt))?;
        let summarized =
            state.apply(&Step::Summarize { summaries: draft.summaries() }, smt).ok()?;
        let step =
            earlier.cloned().or_else(|| groundwork::restriction(&summarized, None, smt).ok())?;
        summarized.apply(&step, smt).is_ok().then_some((draft, step))
    };
    let details = [Detail::Shapes, Detail::Bounds, Detail::Cases];
    let details = details.into_iter().take(if heads.is_empty() { 1 } else { usize::MAX });
    let (draft, step) = details.into_iter().find_map(|detail| {
        let mut draft = Guesses::new(system, &heads);
        candidates::add_calling_conditions(&mut draft, system, &goals, &samples, detail, smt);
        candidates::add_result_conditions(&mut draft, system, &samples, detail);
        restrict(draft, None)
    })?;
    // Calling conditions become guards, and lemmas then hold only where those do.
    let draft = draft.trimmed(MOST_TRIMS, |fewer| Some(restrict(fewer, Some(&step))?.0));
    let shorter =
        smt.with_patience(budget::SUMMARY_PATIENCE, || draft.clone().without_consequences(smt));
    let draft = restrict(shorter, Some(&step)).map_or(draft, |(shorter, _)| shorter);
    let summarize = (!heads.is_empty()).then(|| Step::Summarize { summaries: draft.summaries() });
    Some(summarize.into_iter().chain([step]).collect())
}

/// A Summarize step that says what is known about the results of the goals' recursive functions.
pub fn results(state: &ProofState, smt: &Smt) -> Option<Step> {
    let system = state.system();
    let heads = heads(system, called_in(system, &goals_of(state)), smt)?;
    let draft = result_conditions(system, &heads, state.summaries(), Detail::Polynomials, smt)?;
    let draft = smt.with_patience(budget::NON_LINEAR_PATIENCE, || draft.without_consequences(smt));
    let step = Step::Summarize { summaries: draft.summaries() };
    (draft.restricts_results() && state.apply(&step, smt).is_ok()).then_some(step)
}

/// A proof that all of `system` terminates, with the result conditions that it rests on.
pub fn termination(system: &System, smt: &Smt) -> Result<(Certificate, Summaries), Failure> {
    let prove = |summaries: Summaries| {
        Ok((termination::find(system, &[], &summaries, None, smt)?, summaries))
    };
    prove(Summaries::default()).or_else(|failure| {
        let Failure::Cycle(rules) = &failure else {
            return Err(failure);
        };
        let calls =
            rules.iter().flat_map(|rule| rule.right.subterms()).filter(|t| system.is_call(t));
        if !calls.into_iter().any(|call| call.args().iter().any(|arg| system.has_call(arg))) {
            return Err(failure);
        }
        let roots = system.rules().iter().filter_map(|rule| rule.left.symbol());
        let heads = heads(system, roots, smt).ok_or_else(|| failure.clone())?;
        let with_results = |detail| {
            let draft = result_conditions(system, &heads, &Summaries::default(), detail, smt)?;
            let summaries = draft.without_consequences(smt).summaries();
            prove(Summaries::check(system, &summaries, smt).ok()?).ok()
        };
        [Detail::Bounds, Detail::Cases].into_iter().find_map(with_results).ok_or(failure)
    })
}

/// What holds of the results of all calls of `heads` that meet the `known` calling conditions.
fn result_conditions(
    system: &System,
    heads: &BTreeSet<Symbol>,
    known: &Summaries,
    detail: Detail,
    smt: &Smt,
) -> Option<Guesses> {
    let mut draft = Guesses::new(system, heads);
    let mut starts = Vec::new();
    for head in heads {
        let call = general_call(system, head);
        let requires = known.of(head).map_or(Term::bool(true), |known| known.requires_of(&call));
        draft.entry(head).requires = requires.conjuncts().to_vec();
        starts.push(Equation::new(call.clone(), call, requires));
    }
    let samples = Samples::of(system, heads, &starts, smt);
    candidates::add_result_conditions(&mut draft, system, &samples, detail);
    let patience = match detail {
        Detail::Polynomials => budget::NON_LINEAR_PATIENCE,
        _ => budget::SUMMARY_PATIENCE,
    };
    smt.with_patience(patience, || draft.inductive(system, &[], smt))
}

fn goals_of(state: &ProofState) -> Vec<Equation> {
    state.goals().iter().map(|goal| goal.equation.clone()).collect()
}

fn called_in<'a>(system: &System, goals: &'a [Equation]) -> impl Iterator<Item = &'a Symbol> {
    let symbols = goals.iter().flat_map(Equation::parts).flat_map(Term::symbols);
    symbols.filter(|symbol| system.is_defined(symbol))
}

/// The symbols to summarise among those that `roots` lead to, if the system can have summaries.
fn heads<'a>(
    system: &'a System,
    roots: impl Iterator<Item = &'a Symbol>,
    smt: &Smt,
) -> Option<BTreeSet<Symbol>> {
    Summaries::check(system, &[], smt).ok()?;
    let mut pending: VecDeque<&Symbol> = roots.collect();
    let (mut seen, mut edges) = (BTreeSet::new(), Vec::new());
    while let Some(caller) = pending.pop_front() {
        if seen.insert(caller) {
            let called = system.rules_for(caller).flat_map(|rule| rule.right.symbols());
            for callee in called.filter(|symbol| system.is_defined(symbol)) {
                edges.push((caller, callee));
                pending.push_back(callee);
            }
        }
    }
    Some(cut_points(&edges, MOST_PATHS))
}
