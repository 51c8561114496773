//! Which functions call which.

use std::collections::BTreeSet;

use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use super::System;
use crate::term::Symbol;

#[derive(Debug)]
pub struct CallGraph {
    /// In the order of the rules.
    callees: FxHashMap<Symbol, Vec<Symbol>>,
    /// Groups of mutually recursive symbols, callees before their callers.
    groups: Vec<Vec<Symbol>>,
    group_of: FxHashMap<Symbol, usize>,
}

impl CallGraph {
    pub(super) fn new(system: &System) -> Self {
        let mut graph = DiGraphMap::<&Symbol, ()>::new();
        let mut callees = FxHashMap::default();
        for caller in system.symbols().filter(|symbol| !system.is_constructor(symbol)) {
            let called = system.rules_for(caller).flat_map(|rule| rule.right.symbols());
            let called = called.filter(|s| !system.is_constructor(s)).unique().collect_vec();
            graph.add_node(caller);
            graph.extend(called.iter().map(|callee| (caller, *callee)));
            callees.insert(caller.clone(), called.into_iter().cloned().collect());
        }
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
        let groups: Vec<Vec<Symbol>> = groups.map(|g| g.into_iter().cloned().collect()).collect();
        let numbered = groups.iter().enumerate();
        let group_of = numbered.flat_map(|(i, g)| g.iter().map(move |s| (s.clone(), i))).collect();
        Self { callees, groups, group_of }
    }

    pub fn callees(&self, caller: &Symbol) -> impl Iterator<Item = &Symbol> + use<'_> {
        self.callees.get(caller).into_iter().flatten()
    }

    /// Groups of mutually recursive symbols, callees before their callers.
    pub fn groups(&self) -> &[Vec<Symbol>] {
        &self.groups
    }

    /// The index in [`groups`](Self::groups) of a defined symbol.
    pub fn group_of(&self, symbol: &Symbol) -> Option<usize> {
        self.group_of.get(symbol).copied()
    }

    pub fn is_recursive(&self, symbol: &Symbol) -> bool {
        self.callees(symbol).any(|callee| self.group_of(callee) == self.group_of(symbol))
    }

    /// The defined symbols among `roots`, and all that they lead to.
    pub fn reachable<'a>(&self, roots: impl IntoIterator<Item = &'a Symbol>) -> BTreeSet<Symbol> {
        let mut found = BTreeSet::new();
        let mut pending: Vec<&Symbol> = roots.into_iter().collect();
        while let Some(symbol) = pending.pop() {
            if self.callees.contains_key(symbol) && found.insert(symbol.clone()) {
                pending.extend(self.callees(symbol));
            }
        }
        found
    }
}
