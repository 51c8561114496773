//! Removing the arguments that no guard, pattern or result depends on.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{RulesByRoot, has_call, traversal};
use crate::system::Rule;
use crate::term::{Symbol, Term, Var};

/// For each symbol that may lose arguments, which of them are used.
type UsedArguments = BTreeMap<Symbol, Vec<bool>>;

/// Whether any argument was removed.
pub(super) fn drop_unused(definitions: &mut RulesByRoot, entries: &BTreeSet<Symbol>) -> bool {
    let mut usage = usage(definitions, entries);
    usage.retain(|_, used| used.contains(&false));
    if usage.is_empty() {
        return false;
    }
    let narrowed: BTreeMap<&Symbol, Symbol> = (usage.iter())
        .map(|(old, used)| {
            let params = only(old.params(), used).cloned().collect();
            (old, Symbol::new(old.name(), params, old.result().clone()))
        })
        .collect();
    for (symbol, mut rules) in std::mem::take(definitions) {
        for rule in &mut rules {
            rule.left = narrow(&rule.left, &usage, &narrowed);
            rule.right = narrow(&rule.right, &usage, &narrowed);
        }
        definitions.insert(narrowed.get(&symbol).unwrap_or(&symbol).clone(), rules);
    }
    true
}

fn usage(definitions: &RulesByRoot, entries: &BTreeSet<Symbol>) -> UsedArguments {
    let inner = definitions.keys().filter(|symbol| !entries.contains(symbol));
    let mut usage: UsedArguments =
        inner.map(|f| (f.clone(), vec![false; f.params().len()])).collect();
    // A call in an argument might get stuck or never end, so it has to stay.
    for term in definitions.values().flatten().flat_map(|rule| rule.right.subterms()) {
        if let Some(used) = term.symbol().and_then(|symbol| usage.get_mut(symbol)) {
            used.iter_mut()
                .zip(term.args())
                .for_each(|(used, arg)| *used |= has_call(arg, definitions));
        }
    }
    let order = traversal(definitions, entries).finished;
    let mut is_growing = true;
    while std::mem::take(&mut is_growing) {
        for symbol in order.iter().filter(|symbol| !entries.contains(symbol)) {
            let read =
                definitions[symbol].iter().flat_map(|rule| read_by(rule, &usage)).collect_vec();
            if let Some(used) = usage.get_mut(symbol) {
                read.into_iter()
                    .for_each(|index| is_growing |= !std::mem::replace(&mut used[index], true));
            }
        }
    }
    usage
}

fn read_by(rule: &Rule, usage: &UsedArguments) -> Vec<usize> {
    let mut live = rule.guard.vars();
    collect_live(&rule.right, usage, &mut live);
    rule.left
        .args()
        .iter()
        .positions(|arg| arg.as_var().is_none_or(|var| live.contains(var)))
        .collect()
}

fn collect_live(term: &Term, usage: &UsedArguments, live: &mut BTreeSet<Var>) {
    match term.symbol().and_then(|symbol| usage.get(symbol)) {
        Some(used) => only(term.args(), used).for_each(|arg| collect_live(arg, usage, live)),
        None if term.args().is_empty() || term.is_theory() => term.collect_vars(live),
        None => term.args().iter().for_each(|arg| collect_live(arg, usage, live)),
    }
}

fn narrow(term: &Term, usage: &UsedArguments, narrowed: &BTreeMap<&Symbol, Symbol>) -> Term {
    let within = |arg: &Term| narrow(arg, usage, narrowed);
    match term.symbol().and_then(|symbol| usage.get(symbol).zip(narrowed.get(symbol))) {
        Some((used, symbol)) => Term::app(symbol, only(term.args(), used).map(within).collect()),
        None if term.is_theory() => term.clone(),
        None => term.map_args(within),
    }
}

fn only<'a, T>(items: &'a [T], used: &'a [bool]) -> impl Iterator<Item = &'a T> {
    items.iter().zip(used).filter(|(_, used)| **used).map(|(item, _)| item)
}
