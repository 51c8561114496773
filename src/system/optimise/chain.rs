//! Replacing the calls of an intermediate symbol by its rules.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{Cases, RulesByRoot, callees, has_call, traversal};
use crate::smt::Smt;
use crate::system::{Rule, System};
use crate::term::{FreshNames, Head, Symbol, Term, clash, unify};

/// Chaining can multiply rules and square terms, so it stops at these sizes.
const MOST_RULES: usize = 32;
const LARGEST_RULE: usize = 600;

/// Whether any symbol was removed. Entries and the heads of loops stay.
pub(super) fn chain_away(
    system: &System,
    definitions: &mut RulesByRoot,
    entries: &BTreeSet<Symbol>,
    cases: &mut Cases,
    smt: &Smt,
) -> bool {
    let walk = traversal(definitions, entries);
    let mut callers = BTreeMap::<Symbol, BTreeSet<Symbol>>::new();
    for (caller, rules) in &*definitions {
        note_calls(&mut callers, caller, rules);
    }
    let before = definitions.len();
    let stays = |symbol: &Symbol| entries.contains(symbol) || walk.heads.contains(symbol);
    for symbol in walk.finished.iter().filter(|symbol| !stays(symbol)) {
        if smt.must_stop() {
            break;
        }
        let users = callers.get(symbol).into_iter().flatten();
        let users = users.filter(|user| definitions.contains_key(user)).collect_vec();
        let mut inliner = Inliner { system, symbol, definitions, cases };
        let Some(changed) = inliner.inline_everywhere(&users) else { continue };
        definitions.remove(symbol);
        for (user, rules) in changed {
            note_calls(&mut callers, &user, &rules);
            definitions.insert(user, rules);
        }
    }
    definitions.len() < before
}

fn note_calls(callers: &mut BTreeMap<Symbol, BTreeSet<Symbol>>, caller: &Symbol, rules: &[Rule]) {
    for callee in callees(rules) {
        callers.entry(callee.clone()).or_default().insert(caller.clone());
    }
}

struct Inliner<'a> {
    /// The original one, which knows the unknown symbols.
    system: &'a System,
    symbol: &'a Symbol,
    definitions: &'a RulesByRoot,
    cases: &'a mut Cases,
}

impl<'a> Inliner<'a> {
    fn rules(&self) -> &'a [Rule] {
        &self.definitions[self.symbol]
    }

    /// The new rules of all users, if every call can be replaced.
    fn inline_everywhere(&mut self, users: &[&Symbol]) -> Option<Vec<(Symbol, Vec<Rule>)>> {
        if users.is_empty() || users.contains(&self.symbol) || !self.is_deterministic() {
            return None;
        }
        let changed = users
            .iter()
            .map(|user| Some((Symbol::clone(user), self.inline_in(&self.definitions[user])?)));
        changed.collect()
    }

    fn is_deterministic(&mut self) -> bool {
        let rules = self.rules();
        rules.len() <= MOST_RULES
            && rules.iter().all(|rule| rule.fresh_vars().is_empty())
            && rules.iter().array_combinations().all(|[a, b]| self.agree(a, b))
    }

    fn agree(&mut self, a: &Rule, b: &Rule) -> bool {
        if a.left == b.left {
            return a.right == b.right || self.cases.contradict([&a.guard, &b.guard]);
        }
        let b = b.substitute(&FreshNames::avoiding(&a.vars()).renaming(&b.vars()));
        unify(&b.left, &a.left).is_none_or(|unifier| {
            let (a, b) = (a.substitute(&unifier), b.substitute(&unifier));
            a.right == b.right || self.cases.contradict([&a.guard, &b.guard])
        })
    }

    fn inline_in(&mut self, rules: &[Rule]) -> Option<Vec<Rule>> {
        let mut pending = rules.iter().rev().cloned().collect_vec();
        let mut done = Vec::new();
        while let Some(rule) = pending.pop() {
            let call = rule.right.subterms().find(|term| term.symbol() == Some(self.symbol));
            match call {
                Some(call) => pending.extend(self.unfold(&rule, call)?.into_iter().rev()),
                None => done.push(rule),
            }
            if pending.len() + done.len() > MOST_RULES.max(rules.len()) {
                return None;
            }
        }
        // A symbol without rules would become a constructor.
        (!done.is_empty()).then_some(done)
    }

    /// One rule for each way that `call` goes on, provided that it cannot get stuck.
    fn unfold(&mut self, rule: &Rule, call: &Term) -> Option<Vec<Rule>> {
        let is_quantified = call.subterms().any(|term| matches!(term.head(), Head::Bound(_)));
        if is_quantified
            || call
                .args()
                .iter()
                .any(|arg| has_call(arg, self.definitions) || self.system.has_call(arg))
        {
            return None;
        }
        let (mut unfolded, mut stuck) = (Vec::new(), vec![rule.guard.clone()]);
        for next in self.rules().iter().filter(|next| !clash(&next.left, call)) {
            let Rule { right: result, guard: test, .. } = next.instance_at(call)?;
            // Sizes are known without a traversal, which an exploded term would not survive.
            if result.size().saturating_add(test.size()) > LARGEST_RULE {
                return None;
            }
            let right = rule.right.replace_all(call, &result);
            let guard = Term::and([rule.guard.clone(), test.clone()]);
            if right.size() + guard.size() > LARGEST_RULE.max(rule.right.size() + rule.guard.size())
            {
                return None;
            }
            // The line that decides a case, or gives the result, is the one worth pointing at.
            let decides = test.as_bool().is_none() || !has_call(&result, self.definitions);
            let source = next.source.clone().filter(|_| decides).or_else(|| rule.source.clone());
            if test.as_bool() == Some(true) || !self.cases.contradict([&guard]) {
                let name = rule.name.clone().filter(|_| unfolded.is_empty());
                unfolded.push(Rule { left: rule.left.clone(), right, guard, name, source });
            }
            stuck.push(test.negated());
        }
        let is_covered = stuck.contains(&Term::bool(false)) || self.cases.contradict(&stuck);
        is_covered.then_some(unfolded)
    }
}
