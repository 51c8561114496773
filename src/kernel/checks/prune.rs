//! Dropping the rules and symbols that a goal does not depend on.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sorts::{Inhabitants, sorts_of};
use crate::smt::Smt;
use crate::system::{Equation, Rule, System};
use crate::term::{Sort, Symbol, Term};

/// The part of `system` that `goals` depend on, or `None` if that is all of it.
///
/// Its rules are among those of `system` and it has every ground instance of the goals, so what is
/// proved of it holds of `system` too.
pub fn prune(system: &System, goals: &[Equation], smt: &Smt) -> Option<System> {
    let mut part = Part::empty(system, smt);
    for goal in goals {
        goal.parts().into_iter().for_each(|term| part.keep_symbols(term));
        let logical = goal.constraint.vars();
        for var in goal.vars().iter().filter(|v| !v.sort.is_theory() || !logical.contains(v)) {
            part.keep_instances(&var.sort);
        }
    }
    loop {
        part.keep_reachable_rules();
        let size = (part.symbols.len(), part.rules.len());
        part.keep_roles();
        if size == (part.symbols.len(), part.rules.len()) {
            break;
        }
    }
    let is_whole =
        part.rules.len() == system.rules().len() && part.symbols.len() == system.symbols().count();
    let rules = part.rules.iter().map(|index| system.rules()[*index].clone()).collect();
    (!is_whole).then(|| System::new(part.symbols.into_iter().cloned(), rules))
}

struct Part<'a> {
    system: &'a System,
    smt: &'a Smt,
    inhabitants: Inhabitants,
    symbols: BTreeSet<&'a Symbol>,
    rules: BTreeSet<usize>,
    instantiated: BTreeSet<&'a Sort>,
    /// Rules to look at, and rules that wait for a symbol of their left side.
    pending: Vec<usize>,
    waiting: FxHashMap<&'a Symbol, Vec<usize>>,
}

impl<'a> Part<'a> {
    fn empty(system: &'a System, smt: &'a Smt) -> Self {
        Self {
            system,
            smt,
            inhabitants: Inhabitants::of(system),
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
        }
    }

    fn keep_symbols(&mut self, term: &Term) {
        let system = self.system;
        term.symbols().filter_map(|s| system.symbol(s.name())).for_each(|s| self.keep(s));
    }

    fn keep_rule(&mut self, index: usize) {
        let rule = &self.system.rules()[index];
        self.rules.insert(index);
        self.keep_symbols(&rule.left);
        self.keep_symbols(&rule.right);
    }

    /// Keeps the constructors in ground constructor terms of `sort`.
    fn keep_instances(&mut self, sort: &Sort) {
        for constructor in self.system.constructors_of(sort) {
            if self.inhabitants.can_build(constructor) {
                self.keep(constructor);
                for param in constructor.params() {
                    if self.instantiated.insert(param) {
                        self.keep_instances(param);
                    }
                }
            }
        }
    }

    fn keep_reachable_rules(&mut self) {
        while let Some(index) = self.pending.pop() {
            let rule = &self.system.rules()[index];
            match rule.left.symbols().find(|symbol| !self.symbols.contains(symbol)) {
                Some(missing) => self.waiting.entry(missing).or_default().push(index),
                None if self.is_dead_error(rule) => {}
                None => self.keep_rule(index),
            }
        }
    }

    /// Only rules that give a constant such as `error` are worth a question to the solver.
    fn is_dead_error(&self, rule: &Rule) -> bool {
        let gives_constant = rule.right.args().is_empty() && rule.right.symbol().is_some();
        gives_constant
            && !rule.guard.conjuncts().is_empty()
            && self.smt.implies(&rule.guard, &Term::bool(false))
    }

    /// A defined symbol must not turn into a constructor, nor a sort lose all its inhabitants.
    fn keep_roles(&mut self) {
        let (system, kept) = (self.system, self.symbols.clone());
        let roots = self.rules.iter().filter_map(|index| system.rules()[*index].left.symbol());
        let defined: FxHashSet<&Symbol> = roots.collect();
        for (index, rule) in system.rules().iter().enumerate() {
            if rule.left.symbol().is_some_and(|s| kept.contains(s) && !defined.contains(s)) {
                self.keep_rule(index);
            }
        }
        let left = Inhabitants::built_from(kept.iter().copied().filter(|s| !system.is_defined(s)));
        for sort in kept.into_iter().flat_map(sorts_of).filter(|sort| !left.has(sort)) {
            self.keep_instances(sort);
        }
    }
}
