//! Which sorts have ground constructor terms.

use std::collections::BTreeMap;
use std::fmt;

use crate::system::System;
use crate::term::{Sort, Symbol, Term, Valuation, Value};

/// One of the elements of an abstract sort, for tests and examples. No system declares it.
pub fn element(sort: &Sort, index: usize) -> Term {
    Term::app(&Symbol::new(&format!("{sort}#{}", index + 1), Vec::new(), sort.clone()), Vec::new())
}

pub fn is_element(term: &Term) -> bool {
    term.symbol().is_some_and(|symbol| symbol.name().starts_with(&format!("{}#", term.sort())))
}

/// A shallowest ground constructor term for each user sort that has one.
pub struct Inhabitants<'a> {
    system: &'a System,
    examples: BTreeMap<Sort, Term>,
}

impl<'a> Inhabitants<'a> {
    pub fn of(system: &'a System) -> Self {
        Self::built_from(system, system.symbols())
    }

    /// The terms that the constructors among `symbols` can build.
    pub fn built_from(system: &'a System, symbols: impl Iterator<Item = &'a Symbol>) -> Self {
        let builds_data =
            |symbol: &&Symbol| system.is_constructor(symbol) && !symbol.result().is_theory();
        let mut waiting: Vec<&Symbol> = symbols.filter(builds_data).collect();
        waiting.sort_by_key(|constructor| constructor.params().len());
        let mut found = Self { system, examples: BTreeMap::new() };
        loop {
            let built: Vec<Term> =
                waiting.iter().filter_map(|constructor| found.built(constructor)).collect();
            if built.is_empty() {
                return found;
            }
            for term in built {
                found.examples.entry(term.sort().clone()).or_insert(term);
            }
            waiting.retain(|constructor| !found.has(constructor.result()));
        }
    }

    fn built(&self, constructor: &Symbol) -> Option<Term> {
        let args = constructor.params().iter().map(|sort| self.example(sort));
        Some(Term::app(constructor, args.collect::<Option<_>>()?))
    }

    pub fn has(&self, sort: &Sort) -> bool {
        sort.is_theory() || self.system.is_abstract(sort) || self.examples.contains_key(sort)
    }

    pub fn can_build(&self, constructor: &Symbol) -> bool {
        constructor.params().iter().all(|sort| self.has(sort))
    }

    pub fn example(&self, sort: &Sort) -> Option<Term> {
        let known =
            Value::default_of(sort).map(Term::value).or_else(|| self.examples.get(sort).cloned());
        known.or_else(|| self.system.is_abstract(sort).then(|| element(sort, 0)))
    }

    /// `term` with `values` for its variables, and examples for the others where there are any.
    pub fn instance(&self, term: &Term, values: &Valuation) -> Term {
        term.rewrite(&mut |part| {
            let var = part.as_var()?;
            values.get(var).cloned().map(Term::value).or_else(|| self.example(&var.sort))
        })
    }
}

/// A sort of the signature whose constructors build no finite term.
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
