//! Finding what a proof starts from: the rules to keep, and the evidence for their properties.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{budget, confluence, termination};
use crate::kernel::checks::summaries::Summaries;
use crate::kernel::checks::termination::{Certificate, check};
use crate::kernel::checks::{Evidence, Property, prune};
use crate::kernel::{Groundwork, ProofState, Refusal, Step, Subsystem};
use crate::smt::Smt;
use crate::system::{Problem, Rule, System};
use crate::term::{Symbol, Term};

/// The first state of a proof of `problem`.
pub fn start(problem: Arc<Problem>, smt: &Smt) -> Result<ProofState, Refusal> {
    choose_rules(problem, None, |_| true, smt)
}

/// As [`start`], on the rules that a proof ran on when all that it recorded was `certificate`.
pub fn restart(
    problem: Arc<Problem>,
    certificate: Option<&Certificate>,
    smt: &Smt,
) -> Result<ProofState, Refusal> {
    let covers = |whole: &System| {
        certificate
            .is_some_and(|known| check(whole, &[], &Summaries::default(), known, smt).is_ok())
    };
    choose_rules(problem, certificate, covers, smt)
}

/// Functions that the goals do not reach are kept for lemmas, if `may_keep_all` and they do no harm.
fn choose_rules(
    problem: Arc<Problem>,
    earlier: Option<&Certificate>,
    may_keep_all: impl FnOnce(&System) -> bool,
    smt: &Smt,
) -> Result<ProofState, Refusal> {
    ProofState::require_provable(&problem)?;
    let whole = &problem.system;
    let find = |system: &System| evidence(system, &Summaries::default(), earlier, smt);
    let start = |whole, part| ProofState::start(problem.clone(), Groundwork { whole, part }, smt);
    let mut dead_rules = BTreeSet::new();
    let is_dead = |index: usize| {
        is_dead_error(&whole.rules()[index], smt) && {
            dead_rules.insert(index);
            true
        }
    };
    let Some(part) = prune(whole, problem.goals(), is_dead) else {
        return start(find(whole), None);
    };
    let drops_a_function = whole.symbols().any(|s| whole.is_defined(s) && !part.is_defined(s));
    let is_small = whole.rules().len() <= budget::MOST_RULES_KEPT_WHOLE;
    let of_whole = if drops_a_function && is_small && may_keep_all(whole) {
        let state = start(find(whole), None)?;
        if state.is_confluent()
            && Property::RESTRICTIONS.iter().all(|p| state.properties().holds(*p))
        {
            return Ok(state);
        }
        state.groundwork().whole.clone()
    } else {
        confluence::evidence(whole, None, smt).0
    };
    start(of_whole, Some(Subsystem { dead_rules, evidence: find(&part) }))
}

/// Only rules that give a constant such as `error` are worth a question to the solver.
fn is_dead_error(rule: &Rule, smt: &Smt) -> bool {
    let gives_constant = rule.right.args().is_empty() && rule.right.symbol().is_some();
    gives_constant
        && !rule.guard.conjuncts().is_empty()
        && smt.implies(&rule.guard, &Term::bool(false))
}

/// The Restrict step for the known summaries. The arguments of `earlier` are tried first.
pub fn restriction(
    state: &ProofState,
    earlier: Option<&Certificate>,
    smt: &Smt,
) -> Result<Step, Refusal> {
    let system = state.restricted_system(smt)?;
    Ok(Step::Restrict { evidence: evidence(&system, state.summaries(), earlier, smt) })
}

pub fn totalization(state: &ProofState, smt: &Smt) -> Result<Step, Refusal> {
    let total = state.totalised_system(smt)?;
    Ok(Step::Totalize { evidence: evidence(&total.system, &Summaries::default(), None, smt) })
}

/// The Partial step, with an argument for each function that is still found to terminate.
pub fn partial(state: &ProofState, smt: &Smt) -> Result<Step, Refusal> {
    state.may_go_partial()?;
    let (system, none) = (state.system(), Summaries::default());
    let graph = system.call_graph();
    let recursive: Vec<_> = graph.groups().iter().filter(|g| graph.is_recursive(&g[0])).collect();
    let (mut certificate, mut ending) = (Certificate::default(), Vec::new());
    let mut endless = Vec::new();
    for (index, group) in recursive.iter().enumerate() {
        // The search on all rules has failed, and one of the groups must be to blame.
        let is_known_to_fail = index + 1 == recursive.len() && endless.is_empty()
            || graph.reachable(*group).iter().any(|callee| endless.contains(&callee));
        let part = system.reached_from(ending.iter().copied().chain(*group));
        let find = || termination::find(&part, &[], &none, Some(&certificate), smt).ok();
        match (!is_known_to_fail).then(|| smt.within(budget::ENDING_FUNCTION, find)).flatten() {
            Some(found) => {
                certificate = found;
                ending.extend(*group);
            }
            None => endless.extend(*group),
        }
    }
    Ok(Step::Partial { certificate })
}

pub fn extension(state: &ProofState, symbols: Vec<Symbol>, smt: &Smt) -> Result<Step, Refusal> {
    let (system, earlier) = (state.extended_system(&symbols)?, state.properties().evidence());
    let evidence = evidence(&system, state.summaries(), earlier.termination.as_ref(), smt);
    Ok(Step::Extend { symbols, evidence })
}

/// The Define step for `rules`, whose roots are new functions.
pub fn definition(state: &ProofState, rules: Vec<Rule>, smt: &Smt) -> Result<Step, Refusal> {
    let (system, earlier) = (state.system_with(&rules)?, state.properties().evidence());
    let evidence = evidence(&system, state.summaries(), earlier.termination.as_ref(), smt);
    Ok(Step::Define { rules, evidence })
}

fn evidence(
    system: &System,
    summaries: &Summaries,
    earlier: Option<&Certificate>,
    smt: &Smt,
) -> Evidence {
    let known = earlier.filter(|known| check(system, &[], summaries, known, smt).is_ok()).cloned();
    let find = || termination::find(system, &[], summaries, earlier, smt);
    let mut evidence = Evidence::default();
    match known.map_or_else(|| smt.within(budget::TERMINATION, find), Ok) {
        Ok(certificate) => evidence.termination = Some(certificate),
        Err(failure) => evidence.remarks.extend([(Property::Termination, failure.to_string())]),
    }
    confluence::evidence(system, Some(evidence), smt).0
}
