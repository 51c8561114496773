//! Which symbols are loops, and where a side stands in its run.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::ProofState;
use crate::search::budget::loops::MOST_UNFOLDINGS;
use crate::system::System;
use crate::term::{FreshNames, Path, Sort, Symbol, Term, Var};
use crate::theory;

/// A system seen as loops that are run, and recursive functions that are only talked about.
pub struct LoopNest<'a> {
    state: &'a ProofState,
    pub system: &'a System,
    /// Every cycle of calls passes through one of these.
    heads: BTreeSet<Symbol>,
    /// Recursive, and not by tail calls alone.
    opaque: BTreeSet<Symbol>,
}

/// What a side does next.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Focus {
    /// It stands at the head of a loop.
    Loop(Path),
    /// It is on its way to one, or to its end.
    Call(Path),
    Done,
}

/// Where a side stands: the number of its skeleton, which has holes for its data.
pub type Station = usize;

#[derive(Default)]
pub struct Stations {
    known: Vec<(Term, Focus)>,
    numbers: FxHashMap<Term, Station>,
}

impl<'a> LoopNest<'a> {
    pub fn new(state: &'a ProofState, roots: &[&Term]) -> Self {
        let system = state.system();
        let graph = system.call_graph();
        let heads = system.traversal(roots.iter().flat_map(|root| root.symbols())).heads;
        let mut program = Self { state, system, heads, opaque: BTreeSet::new() };
        for group in graph.groups().iter().filter(|group| graph.is_recursive(&group[0])) {
            let in_group = |symbol: &Symbol| graph.group_of(symbol) == graph.group_of(&group[0]);
            let mut rules = group.iter().flat_map(|symbol| system.rules_for(symbol));
            if rules.any(|rule| rule.right.args().iter().flat_map(Term::symbols).any(in_group)) {
                program.opaque.extend(group.iter().cloned());
            }
        }
        program
    }

    pub fn head_count(&self) -> usize {
        self.heads.len()
    }

    pub fn is_head(&self, term: &Term) -> bool {
        term.symbol().is_some_and(|symbol| self.heads.contains(symbol))
    }

    /// Whether the root of `term` is a call that is run step by step.
    pub fn is_live(&self, term: &Term) -> bool {
        term.symbol()
            .is_some_and(|symbol| self.system.is_defined(symbol) && !self.opaque.contains(symbol))
    }

    pub fn has_live_call(&self, term: &Term) -> bool {
        !term.is_theory()
            && (self.is_live(term) || term.children().iter().any(|arg| self.has_live_call(arg)))
    }

    /// Whether running `term` can enter a loop.
    pub fn has_loop(&self, term: &Term) -> bool {
        let mut seen = BTreeSet::new();
        let mut pending: Vec<&Symbol> = term.symbols().collect();
        while let Some(symbol) = pending.pop() {
            if !self.opaque.contains(symbol) && seen.insert(symbol) {
                pending.extend(self.system.call_graph().callees(symbol));
            }
        }
        seen.iter().any(|symbol| self.heads.contains(symbol))
    }

    /// The recursive functions that are not loops and that `terms` lead to.
    pub fn functions(&self, terms: &[&Term]) -> Vec<Symbol> {
        let reachable =
            self.system.call_graph().reachable(terms.iter().flat_map(|term| term.symbols()));
        reachable
            .into_iter()
            .filter(|s| self.opaque.contains(s) && self.heads.contains(s))
            .collect()
    }

    /// A call of each recursive function that the proof has defined, on variables.
    pub fn folds(&self) -> impl Iterator<Item = &Term> {
        let calls = self.system.auxiliary_rules().iter().map(|rule| &rule.left);
        let is_fold = |call: &&Term| {
            call.symbol().is_some_and(|root| self.opaque.contains(root))
                && call.args().iter().all(|arg| arg.as_var().is_some())
        };
        calls.filter(is_fold).dedup()
    }

    pub fn has_several_loops(&self) -> bool {
        self.heads.iter().filter(|head| !self.opaque.contains(*head)).count() > 1
    }

    /// The leftmost innermost live call.
    pub fn focus(&self, side: &Term) -> Focus {
        let (mut term, mut path) = (side, Path::new());
        while let Some(index) = term.children().iter().position(|arg| self.has_live_call(arg)) {
            path.push(index);
            term = &term.args()[index];
        }
        match (self.is_live(term), self.is_head(term)) {
            (false, _) => Focus::Done,
            (true, true) => Focus::Loop(path),
            (true, false) => Focus::Call(path),
        }
    }

    /// The calls in `terms` and in what they unfold to, passing at most `depth` heads on the way.
    /// The second list holds the heads at which this stopped.
    pub fn calls_within(&self, terms: &[&Term], depth: usize) -> (Vec<Term>, Vec<Term>) {
        let known: BTreeSet<Var> =
            terms.iter().filter(|t| !t.is_theory()).flat_map(|t| t.vars()).collect();
        let calls = |term: &Term, depth: usize| {
            let clauses = term.conjuncts().iter().filter(|clause| !clause.is_theory());
            let places =
                clauses.flat_map(Term::places).filter(|(_, part)| self.system.is_call(part));
            places.map(|(_, call)| (theory::simplify(call), depth)).collect::<Vec<(Term, usize)>>()
        };
        let mut pending: std::collections::VecDeque<_> =
            terms.iter().flat_map(|t| calls(t, depth)).collect();
        let (mut unfolded, mut frontier) = (Vec::new(), Vec::new());
        while let Some((call, depth)) =
            pending.pop_front().filter(|_| unfolded.len() < MOST_UNFOLDINGS)
        {
            if unfolded.contains(&call)
                || frontier.contains(&call)
                || !call.vars().is_subset(&known)
            {
                continue;
            }
            match depth.checked_sub(usize::from(self.is_head(&call) && !call.is_ground())) {
                Some(depth) => {
                    let cases = self.state.unfolding(&call, &mut FreshNames::avoiding(&known));
                    pending.extend(calls(&theory::simplify(&cases), depth));
                    unfolded.push(call);
                }
                None => frontier.push(call),
            }
        }
        (unfolded, frontier)
    }

    /// `side` with `hole` for each largest part that has no live call. A finished side keeps its
    /// constructor, unless that builds lists or the like.
    pub fn skeleton(
        &self,
        side: &Term,
        hole: &mut impl FnMut(Option<(&Symbol, usize)>, &Term) -> Term,
    ) -> Term {
        let is_record = side.symbol().is_some() && !self.system.is_call(side) && {
            let constructors = self.system.constructors_of(side.sort());
            constructors.iter().flat_map(Symbol::params).all(Sort::is_theory)
        };
        if !is_record && !self.has_live_call(side) {
            return hole(None, side);
        }
        let args =
            side.args().iter().enumerate().map(|(index, arg)| match self.has_live_call(arg) {
                true => self.skeleton(arg, hole),
                false => hole(side.symbol().map(|symbol| (symbol, index)), arg),
            });
        side.with_args(args.collect())
    }
}

impl Stations {
    pub fn of(&mut self, program: &LoopNest, side: &Term) -> Station {
        let blank = |term: &Term| Term::var(Var::internal("hole", 0, term.sort()));
        let skeleton = program.skeleton(side, &mut |_, part| blank(part));
        *self.numbers.entry(skeleton).or_insert_with_key(|skeleton| {
            self.known.push((skeleton.clone(), program.focus(skeleton)));
            self.known.len() - 1
        })
    }

    pub fn skeleton(&self, station: Station) -> &Term {
        &self.known[station].0
    }

    pub fn is_done(&self, station: Station) -> bool {
        self.known[station].1 == Focus::Done
    }
}
