//! Termination of the runs from an entry point.
//!
//! The arguments of the first call are normal forms, so if it does not terminate, an endless chain of
//! pairs starts at it. What holds of every call of such a chain may be added to the pairs' guards.

use std::collections::{BTreeMap, BTreeSet};

use super::bounds::tidied;
use super::graph::{Component, components};
use super::pairs::{Pair, Setting};
use super::{CycleProof, Failure, uncovered};
use crate::smt::Smt;
use crate::system::System;
use crate::term::{Name, Substitution, Symbol, Term, Var};

/// For each symbol that a chain may reach, a condition on the parameters of its [`general`] call.
pub type Invariants = BTreeMap<Symbol, Term>;

#[derive(Clone, Debug)]
pub struct EntryCertificate {
    /// Every cycle passes through one of these symbols.
    pub heads: BTreeSet<Name>,
    pub invariants: Invariants,
    pub cycles: Vec<CycleProof>,
}

pub fn check(
    system: &System,
    entry: &Symbol,
    certificate: &EntryCertificate,
    smt: &Smt,
) -> Result<(), Failure> {
    let setting = Setting::from_entry(system, smt)?;
    let paths = paths(steps(&setting)?, entry, &certificate.heads, smt)?;
    let components = cycles(&setting, &paths, entry, &certificate.invariants)?;
    match uncovered(&setting, components, &certificate.cycles) {
        None => Ok(()),
        Some(component) => Err(setting.failure(&component)),
    }
}

/// All pairs, also those that lie on no cycle.
pub fn steps(setting: &Setting) -> Result<Vec<Pair>, Failure> {
    all_tidied(setting.pairs_where(|_, _| true)?, setting.smt)
}

/// The paths that lead from `entry` or a head to the next head, each as one pair.
pub fn paths(
    pairs: Vec<Pair>,
    entry: &Symbol,
    heads: &BTreeSet<Name>,
    smt: &Smt,
) -> Result<Vec<Pair>, Failure> {
    let heads = heads.iter().cloned().chain([entry.name().into()]).collect();
    let mut joined = Component { pairs }.joined(&heads, smt).ok_or_else(|| unproved(smt))?;
    joined.retain(|path| heads.contains(path.target().name()));
    all_tidied(joined, smt)
}

/// The cycles of `paths` that remain under `invariants`, if those hold.
pub fn cycles(
    setting: &Setting,
    paths: &[Pair],
    entry: &Symbol,
    invariants: &Invariants,
) -> Result<Vec<Component>, Failure> {
    let (smt, never) = (setting.smt, Term::bool(false));
    let is_over_parameters = |(symbol, condition): (&Symbol, &Term)| {
        let call = general(symbol);
        condition.is_theory() && condition.vars().is_subset(&call.vars())
    };
    if invariants.get(entry) != Some(&Term::bool(true))
        || !invariants.iter().all(is_over_parameters)
    {
        return Err(unproved(smt));
    }
    let of = |call: &Term| Some(instance(invariants.get(call.symbol()?)?, call));
    let mut reached = Vec::new();
    for path in paths {
        let Some(path) = of(&path.from).and_then(|known| path.constrained(known).tidied()) else {
            continue;
        };
        if smt.implies(&path.guard, &never) {
            continue;
        }
        if !of(&path.to).is_some_and(|wanted| smt.implies(&path.guard, &wanted)) {
            return Err(unproved(smt));
        }
        reached.push(path);
    }
    Ok(components(reached))
}

/// `symbol` applied to its parameters.
pub fn general(symbol: &Symbol) -> Term {
    let parameter = |(place, sort)| Term::var(Var::internal("argument", place, sort));
    Term::app(symbol, symbol.params().iter().enumerate().map(parameter).collect())
}

/// `condition` with the arguments of `call` for the parameters.
pub fn instance(condition: &Term, call: &Term) -> Term {
    let binding =
        |(place, arg): (usize, &Term)| (Var::internal("argument", place, arg.sort()), arg.clone());
    condition.substitute(&call.args().iter().enumerate().map(binding).collect::<Substitution>())
}

fn all_tidied(pairs: Vec<Pair>, smt: &Smt) -> Result<Vec<Pair>, Failure> {
    let in_time = pairs.iter().take_while(|_| !smt.must_stop());
    let tidy = in_time.filter_map(Pair::tidied).collect();
    if smt.must_stop() { Err(Failure::OutOfTime) } else { Ok(tidy) }
}

fn unproved(smt: &Smt) -> Failure {
    if smt.must_stop() { Failure::OutOfTime } else { Failure::UnknownReach }
}

impl Pair {
    /// The same steps with their equalities solved, unless there are seen to be none.
    pub fn tidied(&self) -> Option<Self> {
        let [from, to, guard] = tidied(&self.from, &self.to, &self.guard)?;
        Some(Self { from, to, guard, ..self.clone() })
    }
}
