//! What the terms of a sort are like in a system.

use std::collections::BTreeSet;

use super::System;
use crate::term::{Sort, Symbol};

impl System {
    /// The constructors of `sort` other than its values, by name.
    pub fn constructors_of(&self, sort: &Sort) -> &[Symbol] {
        self.constructors.get(sort).map_or(&[], Vec::as_slice)
    }

    /// Whether `sort` has neither values nor constructors, and so stands for any set that is not empty,
    /// or for all total functions.
    pub fn is_abstract(&self, sort: &Sort) -> bool {
        !sort.is_theory() && !self.constructors.contains_key(sort)
    }

    /// Whether constructors build every term of `sort`.
    pub fn is_data(&self, sort: &Sort) -> bool {
        !sort.is_theory() && self.constructors.contains_key(sort)
    }

    /// Whether every ground constructor term of `sort` is a value.
    pub fn has_only_values(&self, sort: &Sort) -> bool {
        sort.is_theory() && !self.constructors.contains_key(sort)
    }

    /// Whether no theory sort has constructors other than its values.
    pub fn has_pure_theories(&self) -> bool {
        !self.constructors.keys().any(Sort::is_theory)
    }

    /// Whether a constructor term of `sort` may be or hold a function. Those cannot be compared.
    pub fn holds_functions(&self, sort: &Sort) -> bool {
        self.sorts_within(sort).iter().any(|sort| sort.as_function().is_some())
    }

    /// `sort` and the sorts of its fields, at any depth.
    pub fn sorts_within<'a>(&'a self, sort: &'a Sort) -> BTreeSet<&'a Sort> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![sort]);
        while let Some(sort) = pending.pop() {
            if found.insert(sort) {
                pending.extend(self.constructors_of(sort).iter().flat_map(Symbol::params));
            }
        }
        found
    }
}
