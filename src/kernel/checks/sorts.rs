//! Which sorts have ground constructor terms.

use std::collections::BTreeMap;
use std::fmt;

use crate::system::System;
use crate::term::{Sort, Symbol, Term, Valuation, Value};

/// A shallowest ground constructor term for each user sort that has one.
pub struct Inhabitants(BTreeMap<Sort, Term>);

impl Inhabitants {
    pub fn of(system: &System) -> Self {
        Self::built_from(system.symbols().filter(|symbol| !system.is_defined(symbol)))
    }

    pub fn built_from<'a>(constructors: impl Iterator<Item = &'a Symbol>) -> Self {
        let mut waiting: Vec<&Symbol> = constructors.filter(|c| !c.result().is_theory()).collect();
        waiting.sort_by_key(|constructor| constructor.params().len());
        let mut found = Self(BTreeMap::new());
        loop {
            let build = |constructor: &&Symbol| {
                let args = constructor.params().iter().map(|sort| found.example(sort));
                Some(Term::app(constructor, args.collect::<Option<_>>()?))
            };
            let built: Vec<Term> = waiting.iter().filter_map(build).collect();
            if built.is_empty() {
                return found;
            }
            for term in built {
                found.0.entry(term.sort().clone()).or_insert(term);
            }
            waiting.retain(|constructor| !found.has(constructor.result()));
        }
    }

    pub fn has(&self, sort: &Sort) -> bool {
        sort.is_theory() || self.0.contains_key(sort)
    }

    pub fn can_build(&self, constructor: &Symbol) -> bool {
        constructor.params().iter().all(|sort| self.has(sort))
    }

    pub fn example(&self, sort: &Sort) -> Option<Term> {
        Value::default_of(sort).map(Term::value).or_else(|| self.0.get(sort).cloned())
    }

    /// `term` with `values` for its variables, and examples for the others where there are any.
    pub fn instance(&self, term: &Term, values: &Valuation) -> Term {
        term.rewrite(&mut |part| {
            let var = part.as_var()?;
            values.get(var).cloned().map(Term::value).or_else(|| self.example(&var.sort))
        })
    }
}

/// A sort of the signature without ground constructor terms.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct EmptySort(Sort);

pub fn empty_sort(system: &System) -> Option<EmptySort> {
    let inhabitants = Inhabitants::of(system);
    system.symbols().flat_map(sorts_of).find(|sort| !inhabitants.has(sort)).cloned().map(EmptySort)
}

impl fmt::Display for EmptySort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "no ground constructor term has the sort {}", self.0)
    }
}

pub(super) fn sorts_of(symbol: &Symbol) -> impl Iterator<Item = &Sort> {
    symbol.params().iter().chain([symbol.result()])
}
