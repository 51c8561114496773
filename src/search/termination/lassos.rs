//! Guessing a run from the entry point into a loop, by evaluating calls with unknown arguments.

use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::loops::conditions;
use crate::kernel::checks::termination::bounds::tidied;
use crate::kernel::checks::termination::loops::{self, Loop, Run, Witness};
use crate::kernel::checks::termination::pairs::{Pair, Setting};
use crate::kernel::checks::termination::reach::general;
use crate::search::budget::termination::{LARGEST_GUARD, LASSO_ROUNDS, LONGEST_CYCLE, MOST_TRAPS};
use crate::smt::Satisfiability;
use crate::system::Runs;
use crate::term::{Symbol, Term};

/// Calls that the entry point leads to, for all values that satisfy `guard`.
struct Calls {
    call: Term,
    guard: Term,
    /// The calls before, and the path from there.
    origin: Option<(usize, usize)>,
}

/// A cycle that never ends once a call meets `condition`.
struct Trap {
    cycle: Run,
    condition: Term,
}

pub(super) struct LassoFinder<'a> {
    setting: &'a Setting<'a>,
    runs: &'a Runs,
    paths: &'a [Pair],
    leaving: BTreeMap<&'a Symbol, Vec<usize>>,
    reached: Vec<Calls>,
    seen: FxHashSet<[Term; 2]>,
    /// For each path, the calls on which it has not been tried.
    waiting: Vec<VecDeque<usize>>,
    cycles: FxHashSet<Vec<usize>>,
    traps: BTreeMap<&'a Symbol, Vec<Trap>>,
    /// The paths that were followed so far, and the rules that were strung together.
    work: Cell<usize>,
    sweeps: usize,
}

impl<'a> LassoFinder<'a> {
    pub fn new(setting: &'a Setting, runs: &'a Runs, entry: &Symbol, paths: &'a [Pair]) -> Self {
        let mut leaving: BTreeMap<&Symbol, Vec<usize>> = BTreeMap::new();
        for (index, path) in paths.iter().enumerate() {
            leaving.entry(path.source()).or_default().push(index);
        }
        let (reached, seen, cycles, traps) = Default::default();
        let waiting = vec![VecDeque::new(); paths.len()];
        let mut explorer = Self {
            setting,
            runs,
            paths,
            leaving,
            reached,
            seen,
            waiting,
            cycles,
            traps,
            work: Cell::new(0),
            sweeps: 0,
        };
        explorer.add(Calls { call: general(entry), guard: Term::bool(true), origin: None });
        explorer
    }

    /// Goes on until `budget` work is done in all. Each path gets its turn, so that no loop hides what
    /// lies behind it.
    pub fn explore(&mut self, budget: usize) -> Option<Loop> {
        while self.waiting.iter().any(|calls| !calls.is_empty()) {
            self.sweeps += 1;
            for path in 0..self.paths.len() {
                if self.work.get() >= budget || self.setting.smt.must_stop() {
                    return None;
                }
                // The latest calls lead through long loops, and the earliest to what those passed by.
                let waiting = &mut self.waiting[path];
                let next = if self.sweeps.is_multiple_of(3) {
                    waiting.pop_front()
                } else {
                    waiting.pop_back()
                };
                if let Some(found) = next.and_then(|origin| self.follow(origin, path)) {
                    return Some(found);
                }
            }
        }
        None
    }

    fn follow(&mut self, origin: usize, path: usize) -> Option<Loop> {
        self.work.update(|work| work + 1);
        let (call, guard) = self.after(&self.reached[origin], &self.paths[path])?;
        let calls = Calls { call, guard, origin: Some((origin, path)) };
        let (symbol, is_new) = (self.paths[path].target(), self.is_new(&calls));
        let known = self.traps.get(symbol).map_or(0, Vec::len);
        self.look_for_traps(&calls, symbol);
        let mut untried =
            self.traps.get(symbol).into_iter().flatten().skip(if is_new { 0 } else { known });
        let found = untried.find_map(|trap| self.witness(&calls, trap));
        if is_new && calls.guard.size() <= LARGEST_GUARD {
            self.add(calls);
        }
        found
    }

    fn is_new(&mut self, calls: &Calls) -> bool {
        self.seen.insert([calls.call.clone(), calls.guard.clone()])
    }

    fn add(&mut self, calls: Calls) {
        let leaving = calls.call.symbol().and_then(|symbol| self.leaving.get(symbol));
        for path in leaving.into_iter().flatten() {
            self.waiting[*path].push_back(self.reached.len());
        }
        self.reached.push(calls);
    }

    /// The call that `path` makes of `calls`, and its guard, if there is one.
    fn after(&self, calls: &Calls, path: &Pair) -> Option<(Term, Term)> {
        let (from, to, guard) = (Term::bool(true), calls.call.clone(), calls.guard.clone());
        let both = Pair { from, to, guard, written: None, rules: Vec::new() }.then(path)?;
        let [_, call, guard] = tidied(&both.from, &both.to, &both.guard)?;
        matches!(self.setting.smt.satisfy(&guard), Satisfiability::Sat(_)).then_some((call, guard))
    }

    /// The paths that led to `calls`, the last first.
    fn history(&self, calls: &Calls) -> impl Iterator<Item = usize> {
        std::iter::successors(calls.origin, |(before, _)| self.reached[*before].origin)
            .map(|(_, path)| path)
    }

    fn look_for_traps(&mut self, calls: &Calls, symbol: &'a Symbol) {
        let recent = self.history(calls).take(LONGEST_CYCLE).collect_vec();
        let starts = recent.iter().positions(|path| self.paths[*path].source() == symbol);
        for start in starts.take(LASSO_ROUNDS).collect_vec() {
            let cycle = recent[..=start].iter().rev().copied().collect_vec();
            let has_room = self.traps.get(symbol).is_none_or(|traps| traps.len() < MOST_TRAPS);
            if !has_room || !self.cycles.insert(cycle.clone()) {
                continue;
            }
            let Some(cycle) = self.run_along(&cycle) else { continue };
            let traps = conditions(self.setting, &cycle);
            let traps = traps.map(|condition| Trap { cycle: cycle.clone(), condition });
            self.traps.entry(symbol).or_default().extend(traps);
        }
    }

    fn witness(&self, calls: &Calls, trap: &Trap) -> Option<Loop> {
        let Trap { cycle, condition } = trap;
        let (from, to, guard) = (cycle.start().clone(), Term::bool(true), condition.clone());
        self.after(calls, &Pair { from, to, guard, written: None, rules: Vec::new() })?;
        let mut way = self.history(calls).collect_vec();
        way.reverse();
        let stem = Some(self.run_along(&way)?);
        let witness = Witness { stem, cycle: cycle.clone(), condition: condition.clone() };
        loops::check(self.setting, self.runs, &witness)
    }

    /// The steps by rules that `paths` stand for.
    fn run_along(&self, paths: &[usize]) -> Option<Run> {
        let (first, last) = (&self.paths[*paths.first()?], &self.paths[*paths.last()?]);
        let rules = paths.iter().flat_map(|path| &self.paths[*path].rules);
        let roots = rules.clone().skip(1).map(|next| self.setting.rules[*next].left.symbol());
        self.work.update(|work| work + rules.clone().count());
        let mut run = Run::at(&general(first.source()));
        for (rule, root) in rules.zip(roots.chain([Some(last.target())])) {
            let next =
                run.then(self.setting, *rule).into_iter().find(|run| run.end().symbol() == root);
            run = next.filter(|_| !self.setting.smt.must_stop())?;
        }
        Some(run)
    }
}
