//! Shorter guards and fewer rules, with the same steps on values.

use itertools::Itertools;

use super::Cases;
use crate::system::Rule;
use crate::term::{Op, Substitution, Term, match_into};
use crate::theory::simplify;

/// Beyond this many rules of a symbol, or clauses of a guard, comparing all pairs is not worth it.
const MOST: usize = 40;

/// `rules` are those of one symbol.
pub(super) fn tidy(rules: &mut Vec<Rule>, cases: &mut Cases) {
    for rule in rules.iter_mut() {
        rule.right = simplify_calculations(&rule.right);
        rule.guard = tidy_guard(&simplify(&rule.guard), cases);
    }
    let applies = |rule: &Rule| rule.guard.as_bool() != Some(false);
    // A symbol without rules would become a constructor.
    if rules.iter().any(applies) {
        rules.retain(applies);
    }
    if rules.len() <= MOST {
        merge(rules, cases);
    }
}

/// Calls are left alone: `f(x) - f(x)` is not 0 if `f` gets stuck or has several results.
fn simplify_calculations(term: &Term) -> Term {
    term.rewrite(&mut |part| part.is_theory().then(|| simplify(part)))
}

/// Drops the clauses that the others imply, and the alternatives that the others rule out.
fn tidy_guard(guard: &Term, cases: &mut Cases) -> Term {
    let mut clauses = guard.conjuncts().to_vec();
    if guard.args().is_empty() || clauses.len() > MOST {
        return guard.clone();
    }
    if cases.contradict([guard]) {
        return Term::bool(false);
    }
    for index in (0..clauses.len()).rev() {
        let clause = clauses.remove(index);
        if !cases.contradict(clauses.iter().chain([&clause.negated()])) {
            let alternatives = clause.operands(&Op::Or).unwrap_or_default();
            let possible =
                alternatives.iter().filter(|case| !cases.contradict(clauses.iter().chain([*case])));
            let shorter = (!alternatives.is_empty()).then(|| Term::or(possible.cloned()));
            clauses.insert(index, shorter.unwrap_or(clause));
        }
    }
    Term::and(clauses)
}

/// Joins the rules that differ only in their guards.
fn merge(rules: &mut Vec<Rule>, cases: &mut Cases) {
    let mut groups: Vec<(Rule, Vec<Term>)> = Vec::new();
    for rule in rules.drain(..) {
        match groups.iter_mut().find_map(|(first, guards)| Some((guard_for(first, &rule)?, guards)))
        {
            Some((guard, guards)) => guards.push(guard),
            None => groups.push((rule.clone(), vec![rule.guard])),
        }
    }
    rules.extend(groups.into_iter().map(|(rule, guards)| match guards.as_slice() {
        [] | [_] => rule,
        [first, ..] => {
            let is_shared =
                |clause: &&Term| guards.iter().all(|guard| guard.conjuncts().contains(clause));
            let shared = first.conjuncts().iter().filter(is_shared).cloned().sorted();
            let own = |guard: &Term| {
                Term::and(guard.conjuncts().iter().filter(|c| !is_shared(c)).cloned())
            };
            let either = Term::or(
                guards.iter().map(own).sorted_by_key(|guard| (guard.size(), guard.clone())),
            );
            Rule { guard: tidy_guard(&simplify(&Term::and(shared.chain([either]))), cases), ..rule }
        }
    }));
}

/// The guard of `other` in the variables of `rule`, if nothing else tells the two apart.
fn guard_for(rule: &Rule, other: &Rule) -> Option<Term> {
    let mut renaming = Substitution::new();
    let is_same = rule.source == other.source
        && rule.name == other.name
        && rule.right.symbol() == other.right.symbol()
        && match_into(&other.left, &rule.left, &mut renaming)
        && renaming.values().all(|image| image.as_var().is_some())
        && rule.fresh_vars().is_empty()
        && other.fresh_vars().is_empty()
        && other.right.substitute(&renaming) == rule.right;
    is_same.then(|| other.guard.substitute(&renaming))
}
