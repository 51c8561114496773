//! Symbolic steps on data: terms of constructors over calculations, whose variables stand for values
//! and constructor terms.

use std::collections::BTreeSet;

use crate::system::System;
use crate::term::{FreshNames, Substitution, Symbol, Term, Var, unify_modulo};
use crate::theory::simplify;

/// How `subject` can be an instance of `pattern`, which shares no variable with it: a unifier that
/// leaves the subject's theory variables alone, and equalities that must hold besides.
pub fn narrow(pattern: &Term, subject: &Term) -> Option<(Substitution, Vec<Term>)> {
    let own = pattern.vars();
    let is_compared = |a: &Term, b: &Term| {
        a.is_theory()
            && b.is_theory()
            && a.as_var().is_none_or(|var| !own.contains(var) || b.mentions(var))
    };
    unify_modulo(pattern, subject, &is_compared)
}

/// Renames `vars` apart from all variables that were given another `tag`.
pub fn tagged(vars: BTreeSet<Var>, tag: usize) -> Substitution {
    let renamed = |var: &Var| Term::var(Var::new(&format!("{var}@{tag}"), var.sort.clone()));
    vars.into_iter().map(|var| (var.clone(), renamed(&var))).collect()
}

/// `data` with its calculations simplified. Large ones get a name, defined in `clauses`, since a run
/// of steps can double their size at each step.
pub fn compact(data: &Term, tag: usize, clauses: &mut Vec<Term>) -> Term {
    const LARGEST_CALCULATION: usize = 100;
    data.rewrite(&mut |part| {
        let simple = (part.is_theory() && part.operator().is_some()).then(|| simplify(part))?;
        if simple.size() <= LARGEST_CALCULATION {
            return Some(simple);
        }
        let name = Term::var(Var::new(&format!("#{}@{tag}", clauses.len()), part.sort().clone()));
        clauses.push(name.equals(&simple));
        Some(name)
    })
}

/// `symbol` applied to distinct variables, named as in its rules where that is possible.
pub fn general_call(system: &System, symbol: &Symbol) -> Term {
    let mut names = FreshNames::default();
    let parameter = |(index, sort)| {
        let mut written = system.rules_for(symbol).filter_map(|rule| {
            let args: &[Term] = rule.left.args();
            args.get::<usize>(index)?.as_var().cloned()
        });
        let like = written.next().unwrap_or_else(|| Var::new("x", Clone::clone(sort)));
        Term::var(system.fresh_var(&mut names, &like))
    };
    Term::app(symbol, symbol.params().iter().enumerate().map(parameter).collect())
}

/// The variables that occur more than once in `term`.
pub fn repeated_vars(term: &Term) -> impl Iterator<Item = &Var> {
    let mut seen = BTreeSet::new();
    term.subterms().filter_map(Term::as_var).filter(move |var| !seen.insert(*var))
}
