//! That every value of a data type is built by a constructor, for the terms of a claim.

use std::collections::BTreeSet;

use crate::system::System;
use crate::term::{Op, Symbol, Term};

/// The terms that are looked into although they do not show their constructor.
pub(super) struct Inspected<'a> {
    system: &'a System,
    terms: BTreeSet<Term>,
}

impl<'a> Inspected<'a> {
    pub fn new(system: &'a System) -> Self {
        Self { system, terms: BTreeSet::new() }
    }

    /// Adds `term`, or what stands below its constructors.
    pub fn add(&mut self, term: &Term) {
        if !self.system.is_data(term.sort()) || !term.is_closed() {
            return;
        }
        if term.symbol().is_some_and(|root| self.system.is_constructor(root)) {
            term.args().iter().for_each(|field| self.add(field));
        } else {
            self.terms.insert(term.clone());
        }
    }

    /// Adds what `term` compares or takes a field of.
    pub fn add_within(&mut self, term: &Term) {
        let inspects =
            |part: &&Term| part.compares_data() || matches!(part.operator(), Some(Op::Field(..)));
        term.subterms().filter(inspects).flat_map(Term::args).for_each(|arg| self.add(arg));
    }

    /// Adds the arguments of `call`, and what the results in its `unfolding` look into.
    pub fn add_unfolded(&mut self, call: &Term, unfolding: &Term) {
        call.args().iter().for_each(|arg| self.add(arg));
        self.add_within(call);
        let equalities = unfolding.subterms().filter_map(|part| part.operands(&Op::Eq));
        equalities.filter(|sides| sides[0] == *call).for_each(|sides| self.add_within(&sides[1]));
    }

    pub fn laws(&self) -> Vec<Term> {
        let law = |term: &Term| {
            let constructors = self.system.constructors_of(term.sort()).iter();
            Term::or(constructors.map(|own| term.equals(&Term::app(own, fields(own, term)))))
        };
        self.terms.iter().map(law).collect()
    }
}

/// The arguments of `constructor` in `term`, if that builds it.
pub(super) fn fields(constructor: &Symbol, term: &Term) -> Vec<Term> {
    let field = |index| Term::op(Op::Field(constructor.clone(), index), vec![term.clone()]);
    (0..constructor.params().len()).map(field).collect()
}
