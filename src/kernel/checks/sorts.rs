//! Whether every sort is inhabited.

use std::fmt;

use crate::system::{Inhabitants, System};
use crate::term::{Sort, Symbol};

/// A sort of the signature whose constructors build no finite term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct EmptySort(Sort);

pub fn empty_sort(system: &System) -> Option<EmptySort> {
    let inhabitants = Inhabitants::of(system);
    system
        .symbols()
        .flat_map(Symbol::sorts)
        .find(|sort| !inhabitants.has(sort))
        .cloned()
        .map(EmptySort)
}

impl fmt::Display for EmptySort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "no ground constructor term has the sort {}", self.0)
    }
}
