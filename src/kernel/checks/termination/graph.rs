//! The graph of pairs and its cycles.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::Failure;
use super::pairs::{Pair, Setting};
use crate::smt::Smt;
use crate::system::Rule;
use crate::term::{Name, Symbol, Term};

/// The pairs that joining may make of one component.
const MOST_JOINED: usize = 20_000;

/// The pairs that splitting at `ite` may make of one component. Saved proofs depend on this number.
const MOST_BRANCHES: usize = 48;

/// Pairs of which each can lead to each.
#[derive(Clone, Debug)]
pub struct Component {
    pub pairs: Vec<Pair>,
}

/// The groups of `pairs` that lie on cycles, judging by their symbols alone.
pub fn components(pairs: Vec<Pair>) -> Vec<Component> {
    let edges = pairs.iter().map(|pair| (pair.source(), pair.target()));
    let groups = kosaraju_scc(&edges.collect::<DiGraphMap<&Symbol, ()>>());
    let numbered = groups.iter().enumerate();
    let group_of: rustc_hash::FxHashMap<Symbol, usize> =
        numbered.flat_map(|(i, group)| group.iter().map(move |s| (Symbol::clone(s), i))).collect();
    let mut components = vec![Component { pairs: Vec::new() }; groups.len()];
    for pair in pairs.into_iter().filter(|pair| group_of[pair.source()] == group_of[pair.target()])
    {
        components[group_of[pair.source()]].pairs.push(pair);
    }
    components.retain(|component| !component.pairs.is_empty());
    components
}

impl<'a> Setting<'a> {
    pub fn rules_of(&self, component: &Component) -> impl Iterator<Item = &'a Rule> {
        let indices = component.pairs.iter().flat_map(|pair| &pair.rules);
        indices.collect::<BTreeSet<_>>().into_iter().map(|index| self.rules[*index])
    }

    pub fn failure(&self, component: &Component) -> Failure {
        if self.smt.must_stop() {
            return Failure::OutOfTime;
        }
        Failure::Cycle(self.rules_of(component).cloned().collect())
    }
}

impl Component {
    pub fn symbols(&self) -> BTreeSet<Name> {
        self.pairs.iter().map(|pair| pair.source().name().into()).collect()
    }

    /// The cycles that remain when one pair follows another only if patterns and guards allow it.
    pub fn split(&self, setting: &Setting) -> Option<Vec<Self>> {
        let smt = setting.smt;
        let by_source = (0..self.pairs.len()).into_group_map_by(|i| self.pairs[*i].source());
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (index, pair) in self.pairs.iter().enumerate() {
            for next in by_source.get(pair.target()).into_iter().flatten() {
                if smt.must_stop() {
                    return None;
                }
                let next_pair = &self.pairs[*next];
                let both = pair.then(next_pair).filter(|_| setting.may_supply(pair, next_pair));
                if both.is_some_and(|both| !smt.implies(&both.guard, &Term::bool(false))) {
                    graph.add_edge(index, *next, ());
                }
            }
        }
        let is_cycle =
            |group: &Vec<usize>| group.len() > 1 || graph.contains_edge(group[0], group[0]);
        let component = |group: Vec<usize>| Self {
            pairs: group.into_iter().sorted().map(|index| self.pairs[index].clone()).collect(),
        };
        Some(kosaraju_scc(&graph).into_iter().filter(is_cycle).map(component).collect())
    }

    /// The pairs with a case for each feasible outcome of their `ite` tests, as far as there is room.
    pub fn branches(&self, smt: &Smt) -> Vec<Pair> {
        let (mut pending, mut done) = (VecDeque::from(self.pairs.clone()), Vec::new());
        while let Some(pair) = pending.pop_front() {
            let has_room = done.len() + pending.len() < MOST_BRANCHES && !smt.must_stop();
            let Some(test) = pair.first_test().filter(|_| has_room) else {
                done.push(pair);
                continue;
            };
            let cases = [true, false].map(|outcome| pair.branch(test, outcome));
            pending.extend(
                cases.into_iter().filter(|case| !smt.implies(&case.guard, &Term::bool(false))),
            );
        }
        done
    }

    /// The pairs, with each one that enters a loop from another symbol joined to each that may come next.
    pub fn peeled(&self) -> Option<Vec<Pair>> {
        let by_source = self.pairs.iter().into_group_map_by(|pair| pair.source());
        let mut peeled = Vec::new();
        for pair in &self.pairs {
            let next = by_source.get(pair.target())?;
            if pair.source() != pair.target() && next.iter().any(|n| n.target() == n.source()) {
                peeled.extend(next.iter().filter_map(|next| pair.then(next)));
            } else {
                peeled.push(pair.clone());
            }
            if peeled.len() > MOST_JOINED {
                return None;
            }
        }
        Some(peeled)
    }

    /// The paths from one of `heads` to the next, each as one pair. `None` if a cycle avoids them.
    pub fn joined(&self, heads: &BTreeSet<Name>, smt: &Smt) -> Option<Vec<Pair>> {
        let (mut pending, inner): (Vec<Pair>, Vec<Pair>) =
            self.pairs.iter().cloned().partition(|pair| heads.contains(pair.source().name()));
        if !components(inner.clone()).is_empty() {
            return None;
        }
        let by_source = inner.iter().into_group_map_by(|pair| pair.source());
        let mut joined = Vec::new();
        pending.reverse();
        while let Some(path) = pending.pop() {
            if joined.len() + pending.len() > MOST_JOINED || smt.must_stop() {
                return None;
            }
            match by_source.get(path.target()) {
                Some(next) => pending.extend(next.iter().rev().filter_map(|next| path.then(next))),
                None => joined.push(path),
            }
        }
        Some(joined)
    }
}
