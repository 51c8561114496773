//! Cutting the cycles of a graph of symbols.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::Symbol;

/// A depth-first walk.
#[derive(Default)]
pub struct Traversal {
    /// Each symbol after its successors, except for those that were still on the walk's path.
    pub finished: Vec<Symbol>,
    /// The symbols at which the walk came back to its own path. Every cycle passes through one.
    pub heads: BTreeSet<Symbol>,
}

impl Traversal {
    /// Takes the starts, and the successors of each symbol, in the order given.
    pub fn new<'a>(
        starts: impl IntoIterator<Item = &'a Symbol>,
        successors: impl Fn(&'a Symbol) -> Vec<&'a Symbol>,
    ) -> Self {
        let (mut walk, mut seen, mut open) =
            (Self::default(), FxHashSet::default(), FxHashSet::default());
        let mut pending = starts.into_iter().map(|start| (start, false)).collect_vec();
        pending.reverse();
        while let Some((symbol, is_finished)) = pending.pop() {
            if is_finished {
                open.remove(symbol);
                walk.finished.push(symbol.clone());
            } else if open.contains(symbol) {
                walk.heads.insert(symbol.clone());
            } else if seen.insert(symbol) {
                open.insert(symbol);
                pending.push((symbol, true));
                pending.extend(successors(symbol).into_iter().rev().map(|next| (next, false)));
            }
        }
        walk
    }
}

/// The heads of a walk from the earliest edges. Further symbols are cut where more than `most_paths`
/// paths would otherwise lead from one cut point to the next.
pub fn cut_points(edges: &[(&Symbol, &Symbol)], most_paths: usize) -> BTreeSet<Symbol> {
    let successors = edges.iter().copied().into_group_map();
    let after = |symbol: &Symbol| successors.get(symbol).cloned().unwrap_or_default();
    let Traversal { finished, heads: mut cut } =
        Traversal::new(edges.iter().map(|(from, _)| *from), after);
    let mut paths = FxHashMap::default();
    for symbol in &finished {
        let count: usize =
            after(symbol).into_iter().map(|next| paths.get(next).unwrap_or(&1)).sum();
        if count > most_paths {
            cut.insert(symbol.clone());
        }
        paths.insert(symbol, if cut.contains(symbol) { 1 } else { count.max(1) });
    }
    cut
}
