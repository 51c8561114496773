//! Which sorts have ground constructor terms.

use std::collections::BTreeMap;

use super::System;
use crate::term::{Sort, Symbol, Term, Valuation, Value};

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
        let builds_data = |symbol: &&Symbol| {
            system.is_constructor(symbol)
                && symbol.as_partial().is_none()
                && !symbol.result().is_theory()
        };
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
        let constant = || {
            let (from, to) = sort.as_function()?;
            Some(Term::constant_table(from, self.example(to)?))
        };
        let element = || self.system.is_abstract(sort).then(|| Term::element(sort, 0));
        known.or_else(constant).or_else(element)
    }

    /// `term` with `values` for its variables, and examples for the others where there are any.
    pub fn instance(&self, term: &Term, values: &Valuation) -> Term {
        term.rewrite(&mut |part| {
            let var = part.as_var()?;
            values.get(var).cloned().map(Term::value).or_else(|| self.example(&var.sort))
        })
    }
}
