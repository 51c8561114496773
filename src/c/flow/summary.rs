//! What holds whenever a cut is reached.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::facts::Knowledge;
use super::path::Way;
use super::range::Interval;
use crate::c::error::Line;
use crate::c::program::Variables;
use crate::term::{Sort, Substitution, Term, Var};

/// For each variable, a constant or the first variable that it equals, and its range.
#[derive(PartialEq, Eq)]
pub struct Invariant(BTreeMap<Var, (Term, Interval)>);

impl Invariant {
    pub(super) fn of(values: &Substitution, facts: &Knowledge) -> Self {
        let mut first: FxHashMap<&Term, &Var> = FxHashMap::default();
        let known = values.iter().map(|(var, value)| {
            let range =
                if var.sort == Sort::Int { facts.range(value) } else { Interval::default() };
            let same = if value.is_ground() {
                value.clone()
            } else {
                Term::from(*first.entry(value).or_insert(var))
            };
            (var.clone(), (same, range))
        });
        Self(known.collect())
    }

    pub fn constant(&self, var: &Var) -> Option<&Term> {
        self.0.get(var).map(|(same, _)| same).filter(|same| same.is_ground())
    }

    /// The variables that are no constants and no copies of others.
    pub(super) fn independent(&self) -> impl Iterator<Item = &Var> {
        self.0.iter().filter(|(var, (same, _))| same.as_var() == Some(var)).map(|(var, _)| var)
    }

    /// Adds what is known of those of a callee's outputs that are `live`.
    pub(super) fn with(mut self, exit: &Self, live: &BTreeSet<Var>) -> Self {
        for (var, (_, range)) in exit.0.iter().filter(|(var, _)| live.contains(var)) {
            self.0.insert(
                var.clone(),
                (exit.constant(var).cloned().unwrap_or(var.into()), range.clone()),
            );
        }
        self
    }

    /// Weakens the summary in `place` until it covers `new`, and says whether that changed it.
    pub(super) fn absorb(place: Entry<usize, Self>, new: Self) -> bool {
        let old = match place {
            Entry::Occupied(old) => old.into_mut(),
            Entry::Vacant(empty) => {
                empty.insert(new);
                return true;
            }
        };
        let mut first: FxHashMap<(&Term, &Term), &Var> = FxHashMap::default();
        let joined = old.0.iter().zip(new.0.values()).map(|((var, (a, range)), (b, other))| {
            let same = if a == b && a.is_ground() {
                a.clone()
            } else {
                Term::from(*first.entry((a, b)).or_insert(var))
            };
            (var.clone(), (same, range.widened(other)))
        });
        let joined = Self(joined.collect());
        std::mem::replace(old, joined) != *old
    }

    pub(super) fn start(&self, line: Line, variables: &Variables) -> Way {
        let mut ranges: FxHashMap<Var, Interval> = FxHashMap::default();
        for (var, (same, range)) in &self.0 {
            if let Some(first) = same.as_var() {
                let declared =
                    variables.ranges.get(var).map(|ty| Interval::of_type(*ty)).unwrap_or_default();
                let known = ranges.entry(first.clone()).or_default();
                *known = known.meet(range).meet(&declared);
            }
        }
        let values = self.0.iter().map(|(var, (same, _))| (var.clone(), same.clone())).collect();
        Way {
            facts: Knowledge::new(ranges, variables.longest_array.clone()),
            values,
            line,
            failure: None,
        }
    }
}
