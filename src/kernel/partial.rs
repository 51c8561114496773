//! The partial meaning: an equation speaks only of the instances on which all its calls end.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::checks::Property;
use super::checks::summaries::Summaries;
use super::checks::termination::{self, Certificate};
use super::{ProofState, Refusal};
use crate::smt::Smt;
use crate::system::{Equation, System};
use crate::term::{Sort, Symbol, Term};

impl ProofState {
    /// Partial: the goals need to hold only where their calls end. `certificate` is about the functions
    /// that always do.
    pub(super) fn go_partial(
        &mut self,
        certificate: &Certificate,
        smt: &Smt,
    ) -> Result<(), Refusal> {
        self.may_go_partial()?;
        let system = self.system();
        let endless = may_not_end(system, certificate);
        let others = system.symbols().filter(|symbol| !endless.contains(*symbol));
        let ending = system.reached_from(others);
        termination::check(&ending, &[], &Summaries::default(), certificate, smt)
            .map_err(Refusal::MayNotTerminate)?;
        self.setting.may_not_end = Some(Arc::new(endless));
        self.setting.needs_evaluation = true;
        self.theorems.clear();
        self.grant_assumptions();
        self.require_functional()
    }

    /// Fails unless termination is all that a proof lacks, and no step has touched the goals.
    pub fn may_go_partial(&self) -> Result<(), Refusal> {
        if self.properties().holds(Property::Termination) {
            return Err(Refusal::AlreadyHolds(Property::Termination));
        }
        let is_untouched = self.goals().iter().map(|goal| &goal.equation).eq(self.problem.goals())
            && self.goals_made as usize == self.goals().len();
        if !is_untouched || !self.assumed.is_empty() || self.is_partial() {
            return Err(Refusal::TooLateForPartial);
        }
        self.require(Property::QuasiReductivity)?;
        self.require(Property::InhabitedSorts)?;
        if self.setting.is_functional { Ok(()) } else { Err(Refusal::NotFunctional) }
    }

    /// Whether goals and theorems speak only of the instances on which their calls end.
    pub fn is_partial(&self) -> bool {
        self.setting.may_not_end.is_some()
    }

    /// The restrictions of §4.1 that a YES needs in this state.
    pub fn needed_properties(&self) -> impl Iterator<Item = Property> + use<> {
        let is_partial = self.is_partial();
        Property::RESTRICTIONS
            .into_iter()
            .filter(move |p| !is_partial || *p != Property::Termination)
    }

    /// Which functions may not end is settled once, so R and its properties must stay as they are.
    pub(super) fn require_total(&self) -> Result<(), Refusal> {
        if self.is_partial() { Err(Refusal::NotWhenPartial) } else { Ok(()) }
    }

    /// The calls in `terms` that are not known to end, outside quantifiers. None in the total meaning.
    fn doubtful_calls<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> BTreeSet<&'a Term> {
        let Some(functions) = &self.setting.may_not_end else { return BTreeSet::new() };
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(terms));
        while let Some(term) = pending.pop() {
            if !term.is_theory() && !found.contains(term) {
                found.extend(term.symbol().filter(|root| functions.contains(*root)).map(|_| term));
                pending.extend(term.children());
            }
        }
        found
    }

    /// That the calls in `terms` end, by a predicate for each function of which nothing else is known.
    pub fn ends<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Term {
        Term::and(self.doubtful_calls(terms).into_iter().map(|call| self.root_ends(call)))
    }

    /// That the root of `call` ends on the results of its arguments.
    pub(super) fn root_ends(&self, call: &Term) -> Term {
        let functions = self.setting.may_not_end.as_ref();
        let is_doubtful = |root: &&Symbol| functions.is_some_and(|all| all.contains(*root));
        let Some(root) = call.symbol().filter(is_doubtful) else { return Term::bool(true) };
        let mut name = format!("{} ends", root.name());
        while self.is_symbol(&name) {
            name.push('\'');
        }
        Term::app(&Symbol::new(&name, root.params().into(), Sort::Bool), call.args().into())
    }

    /// What is known of an instance that `equation` speaks of.
    pub fn premises(&self, equation: &Equation) -> Term {
        match self.is_partial() {
            true => Term::and([equation.constraint.clone(), self.ends(equation.parts())]),
            false => equation.constraint.clone(),
        }
    }

    /// What `equation` says, as a formula.
    pub fn statement(&self, equation: &Equation) -> Term {
        self.premises(equation).implies(&equation.left.equals(&equation.right))
    }

    /// A goal with a further call would say nothing of the instances on which that does not end.
    pub(super) fn require_ending<'a>(
        &self,
        new: impl IntoIterator<Item = &'a Term>,
        goal: &Equation,
    ) -> Result<(), Refusal> {
        let known = self.doubtful_calls(goal.parts());
        let stranger = self.doubtful_calls(new).into_iter().find(|call| !known.contains(call));
        stranger.map_or(Ok(()), |call| Err(Refusal::MayNotEnd(call.clone())))
    }
}

/// The recursive functions that `certificate` does not mention, and all that lead to them.
fn may_not_end(system: &System, certificate: &Certificate) -> FxHashSet<Symbol> {
    let (graph, mut found) = (system.call_graph(), FxHashSet::default());
    let is_mentioned =
        |symbol: &Symbol| certificate.cycles.iter().any(|own| own.symbols.contains(symbol.name()));
    for group in graph.groups() {
        let mut callees = group.iter().flat_map(|symbol| graph.callees(symbol));
        if graph.is_recursive(&group[0]) && !group.iter().any(is_mentioned)
            || callees.any(|callee| found.contains(callee))
        {
            found.extend(group.iter().cloned());
        }
    }
    found
}
