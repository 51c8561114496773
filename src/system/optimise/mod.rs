//! The optimiser of App. A.1: it removes unused arguments and intermediate symbols, and tidies
//! guards.
//!
//! Terms over the kept symbols have the same results before and after. Rules that nothing reaches
//! stay, and only deterministic symbols are chained away, so no conflict between rules is hidden.
//! No step asks the solver: a saved proof needs the same rules each time it is loaded.

mod arguments;
mod cases;
mod chain;
#[cfg(test)]
mod tests;
mod tidy;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Role, Rule, System, Traversal};
use crate::smt::Smt;
use crate::term::{Symbol, Term};
use cases::Cases;

/// The rules of each defined symbol.
type RulesByRoot = BTreeMap<Symbol, Vec<Rule>>;

/// The symbols in `keep`, and those that no other symbol calls, keep their names and arguments.
pub fn optimise(system: &System, keep: &BTreeSet<Symbol>, smt: &Smt) -> System {
    if !is_suitable(system) {
        return system.over(system.symbols(), system.rules().to_vec());
    }
    let mut definitions = RulesByRoot::new();
    for rule in system.rules() {
        let root = rule.left.symbol().cloned();
        root.into_iter().for_each(|root| definitions.entry(root).or_default().push(rule.clone()));
    }
    let called =
        definitions.iter().flat_map(|(caller, rules)| callees(rules).filter(move |s| *s != caller));
    let called: BTreeSet<&Symbol> = called.collect();
    let is_entry = |symbol: &&Symbol| keep.contains(symbol) || !called.contains(symbol);
    let entries: BTreeSet<Symbol> = definitions.keys().filter(is_entry).cloned().collect();

    let mut cases = Cases::default();
    arguments::drop_unused(&mut definitions, &entries);
    while !smt.must_stop() {
        let chained = chain::chain_away(system, &mut definitions, &entries, &mut cases, smt);
        definitions.values_mut().for_each(|rules| tidy::tidy(rules, &mut cases));
        if !(arguments::drop_unused(&mut definitions, &entries) || chained) {
            break;
        }
    }

    let roots = system.rules().iter().filter_map(|rule| rule.left.symbol()).unique();
    let mut by_name: BTreeMap<_, _> =
        definitions.iter().map(|(f, rules)| (f.name(), rules)).collect();
    let rules = roots.filter_map(|root| by_name.remove(root.name())).flatten().cloned().collect();
    let others = system.symbols().filter(|symbol| !system.is_defined(symbol));
    let others = others.map(|symbol| (system.role(symbol), symbol.clone()));
    System::with_roles(others.chain(definitions.into_keys().map(|f| (Role::Defined, f))), rules)
}

/// Otherwise an argument could matter without being read, or a guard fail on a non-value.
fn is_suitable(system: &System) -> bool {
    let is_linear = |rule: &Rule| rule.left.subterms().filter_map(Term::as_var).all_unique();
    system.is_constructor_system()
        && system.generics().is_none()
        && system.has_pure_theories()
        && system.rules().iter().all(is_linear)
        && system.symbols().all(|f| !system.is_defined(f) || system.rules_for(f).next().is_some())
}

fn callees(rules: &[Rule]) -> impl Iterator<Item = &Symbol> {
    rules.iter().flat_map(|rule| rule.right.symbols())
}

fn has_call(term: &Term, definitions: &RulesByRoot) -> bool {
    !term.is_theory() && term.symbols().any(|symbol| definitions.contains_key(symbol))
}

/// The order is that of the names, and must stay so: saved proofs rest on the optimised rules.
fn traversal(definitions: &RulesByRoot, entries: &BTreeSet<Symbol>) -> Traversal {
    let is_defined = |symbol: &&Symbol| definitions.contains_key(*symbol);
    Traversal::new(entries.iter().filter(is_defined).chain(definitions.keys()), |caller| {
        callees(&definitions[caller])
            .filter(is_defined)
            .sorted()
            .dedup()
            .collect_vec()
            .into_iter()
            .rev()
            .collect()
    })
}
