//! Dropping the rules and symbols that a goal does not depend on.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::system::{Equation, Inhabitants, System};
use crate::term::{Op, Sort, Symbol, Term};

/// The part of `system` that `goals` depend on, or `None` if that is all of it. It leaves out the rules,
/// given by their indices, for which `is_dead` holds.
///
/// If those rules never apply, the part has every ground instance of the goals and all their steps, so
/// what is proved of it holds of `system` too.
pub fn prune(
    system: &System,
    goals: &[Equation],
    mut is_dead: impl FnMut(usize) -> bool,
) -> Option<System> {
    let mut part = Pruning::empty(system);
    for goal in goals.iter().chain(system.assumptions()) {
        goal.parts().into_iter().for_each(|term| part.keep_symbols(term));
        let logical = goal.constraint.vars();
        for var in goal.vars().iter().filter(|v| !v.sort.is_theory() || !logical.contains(v)) {
            part.keep_instances(&var.sort);
        }
    }
    loop {
        part.keep_reachable_rules(&mut is_dead);
        let size = (part.symbols.len(), part.rules.len());
        part.keep_roles();
        if size == (part.symbols.len(), part.rules.len()) {
            break;
        }
    }
    let is_whole =
        part.rules.len() == system.rules().len() && part.symbols.len() == system.symbols().count();
    let rules = part.rules.iter().map(|index| system.rules()[*index].clone()).collect();
    (!is_whole).then(|| system.over(part.symbols, rules))
}

struct Pruning<'a> {
    system: &'a System,
    symbols: BTreeSet<&'a Symbol>,
    rules: BTreeSet<usize>,
    instantiated: BTreeSet<&'a Sort>,
    /// Rules to look at, and rules that wait for a symbol of their left side.
    pending: Vec<usize>,
    waiting: FxHashMap<&'a Symbol, Vec<usize>>,
}

impl<'a> Pruning<'a> {
    fn empty(system: &'a System) -> Self {
        Self {
            system,
            symbols: BTreeSet::new(),
            rules: BTreeSet::new(),
            instantiated: BTreeSet::new(),
            pending: (0..system.rules().len()).collect(),
            waiting: FxHashMap::default(),
        }
    }

    fn keep(&mut self, symbol: &'a Symbol) {
        if self.symbols.insert(symbol) {
            self.pending.extend(self.waiting.remove(symbol).unwrap_or_default());
            if self.system.is_open(symbol) {
                self.keep_instances(symbol.result());
            }
            // Declared data stays whole, so that instances can be added later.
            if self.system.generics().is_some() {
                symbol.sorts().for_each(|sort| self.keep_instances(sort));
            }
        }
    }

    fn keep_symbols(&mut self, term: &Term) {
        let system = self.system;
        term.symbols().filter_map(|s| system.symbol(s.name())).for_each(|s| self.keep(s));
        // On another constructor, a field may be any term of its sort.
        for field in term.subterms().filter(|part| matches!(part.operator(), Some(Op::Field(..)))) {
            self.keep_instances(field.args()[0].sort());
        }
    }

    fn keep_rule(&mut self, index: usize) {
        let rule = &self.system.rules()[index];
        self.rules.insert(index);
        self.keep_symbols(&rule.left);
        self.keep_symbols(&rule.right);
    }

    /// Keeps the constructors that terms of `sort` may have. One that can build nothing is kept too: it
    /// is likely a slip, and no goal may come out true for that reason.
    fn keep_instances(&mut self, sort: &Sort) {
        for constructor in self.system.constructors_of(sort) {
            self.keep(constructor);
            for param in constructor.params() {
                if self.instantiated.insert(param) {
                    self.keep_instances(param);
                }
            }
        }
    }

    fn keep_reachable_rules(&mut self, is_dead: &mut impl FnMut(usize) -> bool) {
        while let Some(index) = self.pending.pop() {
            let rule = &self.system.rules()[index];
            match rule.left.symbols().find(|symbol| !self.symbols.contains(symbol)) {
                Some(missing) => self.waiting.entry(missing).or_default().push(index),
                None if is_dead(index) => {}
                None => self.keep_rule(index),
            }
        }
    }

    /// No symbol may lose all its rules, nor a sort all its inhabitants.
    fn keep_roles(&mut self) {
        let (system, kept) = (self.system, self.symbols.clone());
        let roots = self.rules.iter().filter_map(|index| system.rules()[*index].left.symbol());
        let defined: FxHashSet<&Symbol> = roots.collect();
        for (index, rule) in system.rules().iter().enumerate() {
            let is_bare =
                |s: &Symbol| kept.contains(s) && !defined.contains(s) && !system.is_open(s);
            if rule.left.symbol().is_some_and(is_bare) {
                self.keep_rule(index);
            }
        }
        let left = Inhabitants::built_from(system, kept.iter().copied());
        for sort in kept.into_iter().flat_map(Symbol::sorts).filter(|sort| !left.has(sort)) {
            self.keep_instances(sort);
        }
    }
}
