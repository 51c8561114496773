//! Choosing the places where the cycles of a graph are cut.

use std::collections::{BTreeMap, BTreeSet};

use crate::term::Symbol;

/// Symbols that together lie on every cycle of `edges`: the heads of the loops that a depth-first
/// walk meets, starting from the earliest edges. Further symbols are cut where more than `most_paths`
/// paths would otherwise lead from one cut point to the next.
pub fn cut_points(edges: &[(&Symbol, &Symbol)], most_paths: usize) -> BTreeSet<Symbol> {
    let mut walk = Walk { most_paths, ..Walk::default() };
    for (from, to) in edges {
        walk.successors.entry(from).or_default().push(to);
    }
    for (from, _) in edges {
        walk.paths_from(from);
    }
    walk.cut
}

#[derive(Default)]
struct Walk<'a> {
    successors: BTreeMap<&'a Symbol, Vec<&'a Symbol>>,
    most_paths: usize,
    /// `None` while the walk is below the symbol.
    paths: BTreeMap<&'a Symbol, Option<usize>>,
    cut: BTreeSet<Symbol>,
}

impl<'a> Walk<'a> {
    fn paths_from(&mut self, symbol: &'a Symbol) -> usize {
        match self.paths.get(symbol) {
            Some(Some(count)) => return *count,
            Some(None) => {
                self.cut.insert(symbol.clone());
                return 1;
            }
            None => self.paths.insert(symbol, None),
        };
        let successors = self.successors.remove(symbol).unwrap_or_default();
        let mut count = successors.into_iter().map(|next| self.paths_from(next)).sum::<usize>();
        if count > self.most_paths {
            self.cut.insert(symbol.clone());
        }
        if count == 0 || self.cut.contains(symbol) {
            count = 1;
        }
        self.paths.insert(symbol, Some(count));
        count
    }
}
