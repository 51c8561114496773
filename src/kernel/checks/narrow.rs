//! Symbolic steps on data: terms of constructors over calculations, whose variables stand for values
//! and constructor terms.

use std::collections::BTreeSet;

use crate::system::System;
use crate::term::{FreshNames, Substitution, Symbol, Term, Var, unify_modulo};
use crate::theory::simplify;

/// What becomes of a subject's variable of a theory sort that meets a value or another such variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TheoryVariables {
    Instantiated,
    /// It stays, and an equality says what it is.
    Compared,
}

/// How `subject` can be an instance of `pattern`, which shares no variable with it: a unifier, and
/// equalities that must hold besides.
pub fn narrow(
    pattern: &Term,
    subject: &Term,
    theory_variables: TheoryVariables,
) -> Option<(Substitution, Vec<Term>)> {
    let own = pattern.vars();
    let is_compared = |a: &Term, b: &Term| {
        // `x` and `x * x` can be equal, so there the occurs check must give way to an equality.
        let is_free_to_bind = a.as_var().is_some_and(|var| own.contains(var) && !b.mentions(var));
        let calculates = a.operator().is_some() || b.operator().is_some();
        a.is_theory()
            && b.is_theory()
            && !is_free_to_bind
            && (calculates || theory_variables == TheoryVariables::Compared)
    };
    unify_modulo(pattern, subject, &is_compared)
}

/// Renames `vars` apart from all that can be written, and from all that were given another `tag`.
pub fn renamed_apart(vars: BTreeSet<Var>, tag: usize) -> Substitution {
    vars.into_iter().map(|var| (var.clone(), tagged(&var, tag))).collect()
}

pub fn tagged(var: &Var, tag: usize) -> Term {
    Term::var(var.derived("step", tag, &var.sort))
}

/// `data` with its calculations simplified. Large ones get a name, defined in `clauses`, since a run
/// of steps can double their size at each step.
pub fn compact(data: &Term, tag: usize, clauses: &mut Vec<Term>) -> Term {
    const LARGEST_CALCULATION: usize = 100;
    data.rewrite(&mut |part| {
        let simple = (part.is_theory() && part.is_closed() && part.operator().is_some())
            .then(|| simplify(part))?;
        if simple.size() <= LARGEST_CALCULATION {
            return Some(simple);
        }
        let name = tagged(&Var::internal("calculation", clauses.len(), part.sort()), tag);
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
