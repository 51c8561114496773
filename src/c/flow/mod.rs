//! A program as guarded transitions between cuts: the entries of procedures, the heads of loops,
//! the points after calls, and wherever terms would otherwise grow too large.
//!
//! The code between cuts is run symbolically, again and again until what is known at each cut
//! (constants, equal variables, ranges) is stable. That knowledge removes checks that cannot fail.

mod bits;
mod conditions;
mod facts;
mod filling;
mod likeness;
mod liveness;
mod loops;
mod path;
mod range;
mod summary;

use std::collections::{BTreeMap, BTreeSet};

use super::error::{Line, Result};
use super::program::{BlockId, Fault, Instruction, ProcedureId, Program, Terminator};
use super::terms;
use crate::term::{Substitution, Term, Var};
use facts::Knowledge;
pub use liveness::Liveness;
use path::{Way, join};
pub use summary::Invariant;

/// The most nodes in a value, conditions in a guard and transitions from a cut, before a new cut.
const LARGEST_VALUE: usize = 160;
const LONGEST_GUARD: usize = 24;
const MOST_TRANSITIONS: usize = 24;
/// The most blocks run from one cut, which keeps the whole work linear.
const MOST_BLOCKS: usize = 800;
/// The most loop heads that the paths from one cut pass by.
const MOST_SHORTCUTS: usize = 8;

pub struct Transition {
    pub guard: Term,
    pub line: Line,
    pub to: Destination,
}

pub enum Destination {
    Jump(BlockId, Substitution),
    /// A jump to the entry of the callee, and the jump that follows its return.
    Call {
        callee: ProcedureId,
        arguments: Substitution,
        next: BlockId,
        kept: Substitution,
    },
    Return(Substitution),
    /// One of these checks fails.
    Failure(Vec<Check>),
}

pub struct Check {
    pub condition: Term,
    pub fault: Fault,
    pub line: Line,
}

pub struct CutGraph<'p> {
    program: &'p Program,
    liveness: Liveness,
    /// The blocks in the order of execution, and the place of each in that.
    order: Vec<BlockId>,
    rank: Vec<usize>,
    cuts: BTreeSet<BlockId>,
    /// The body of each loop, by its head.
    pub loops: BTreeMap<BlockId, BTreeSet<BlockId>>,
    summaries: BTreeMap<BlockId, Invariant>,
    /// What is known of each procedure's outputs, once it is seen to return.
    pub exits: BTreeMap<ProcedureId, Invariant>,
    callers: BTreeMap<ProcedureId, BTreeSet<usize>>,
    transitions: BTreeMap<BlockId, Vec<Transition>>,
    /// The ranks of the cuts whose transitions are out of date.
    stale: BTreeSet<usize>,
    /// By how much the limits on sizes are raised.
    leniency: usize,
}

/// The paths from one cut.
struct PathsFromCut {
    start: usize,
    /// By the rank of the block they have reached.
    waiting: BTreeMap<usize, Vec<Way>>,
    transitions: Vec<Transition>,
}

impl<'p> CutGraph<'p> {
    pub fn new(program: &'p Program) -> Result<Self> {
        let order = program.reachable_blocks();
        let mut rank = vec![0; program.blocks.len()];
        order.iter().enumerate().for_each(|(place, block)| rank[*block] = place);
        let loops = loops::bodies(program, &order, &rank);
        let calls = order
            .iter()
            .map(|block| &program.blocks[*block].exit)
            .filter(|exit| matches!(exit, Terminator::Call(..)));
        let cuts = calls.flat_map(Terminator::successors).chain(loops.keys().copied()).collect();
        let liveness = Liveness::of(program, &order)?;
        Ok(Self {
            program,
            liveness,
            order,
            rank,
            cuts,
            loops,
            summaries: BTreeMap::new(),
            exits: BTreeMap::new(),
            callers: BTreeMap::new(),
            transitions: BTreeMap::new(),
            stale: BTreeSet::new(),
            leniency: 1,
        })
    }

    pub fn outputs(&self, procedure: ProcedureId) -> &[Var] {
        &self.liveness.outputs[procedure]
    }

    /// None for the point after a call that never returns.
    pub fn transitions(&self, cut: BlockId) -> &[Transition] {
        self.transitions.get(&cut).map_or(&[], Vec::as_slice)
    }

    /// The checks that may fail after these cuts.
    pub fn checks<'f>(&'f self, cuts: &'f [BlockId]) -> impl Iterator<Item = &'f Check> {
        cuts.iter().flat_map(|cut| self.transitions(*cut)).flat_map(Transition::checks)
    }

    /// The cuts that `root` reaches, in the order of the code.
    pub fn cuts_from(&self, root: ProcedureId) -> Vec<BlockId> {
        let mut found = BTreeSet::new();
        let mut pending = vec![self.program.procedures[root].entry];
        while let Some(cut) = pending.pop() {
            for transition in self.transitions(cut).iter().filter(|_| !found.contains(&cut)) {
                match transition.to {
                    Destination::Jump(next, _) => pending.push(next),
                    Destination::Call { callee, next, .. } => {
                        pending.extend([self.program.procedures[callee].entry, next])
                    }
                    _ => {}
                }
            }
            found.insert(cut);
        }
        let mut found: Vec<BlockId> = found.into_iter().collect();
        found.sort_by_key(|cut| (self.program.blocks[*cut].procedure, self.rank[*cut]));
        found
    }

    /// Finds the transitions of `root` and its callees, for inputs that satisfy `given`.
    pub fn explore(&mut self, root: ProcedureId, inputs: &[Var], given: &Term) {
        let mut facts =
            Knowledge::new(Default::default(), self.program.variables.longest_array.clone());
        facts.assume(given.clone());
        let values = inputs.iter().map(|var| (var.clone(), var.into())).collect();
        self.arrive(
            self.program.procedures[root].entry,
            &Way { facts, values, line: 0, failure: None },
        );
        while let Some(start) = self.stale.pop_first() {
            let cut = self.order[start];
            let path =
                self.summaries[&cut].start(self.program.blocks[cut].line, &self.program.variables);
            let mut run = PathsFromCut { start, waiting: BTreeMap::new(), transitions: Vec::new() };
            self.execute(cut, path, &mut run);
            self.follow(&mut run);
            self.transitions.insert(cut, run.transitions);
        }
    }

    fn follow(&mut self, run: &mut PathsFromCut) {
        let next = |run: &PathsFromCut, cuts: &BTreeSet<BlockId>, order: &[BlockId]| {
            let mut ranks = run.waiting.keys().copied();
            ranks.clone().find(|rank| !cuts.contains(&order[*rank])).or(ranks.next())
        };
        let (mut shortcuts, mut budget) = (0..MOST_SHORTCUTS, 0..MOST_BLOCKS * self.leniency);
        while let Some(rank) = next(run, &self.cuts, &self.order) {
            let block = self.order[rank];
            let live = self.liveness.live[block].clone();
            let mut paths = join(run.waiting.remove(&rank).unwrap_or_default(), &live);
            paths
                .iter_mut()
                .filter(|path| path.values.len() > live.len())
                .for_each(|path| path.keep_only(&live));
            let is_crowded =
                run.transitions.len() + run.waiting.len() > MOST_TRANSITIONS * self.leniency;
            if budget.next().is_none()
                || is_crowded && paths.len() > 1
                || paths.iter().any(|path| self.is_too_large(path))
            {
                self.cuts.insert(block);
            }
            for path in paths {
                let is_leaving =
                    |body| loops::is_leaving(self.program, block, body, &self.cuts, &path);
                let is_shortcut =
                    self.loops.get(&block).is_some_and(is_leaving) && shortcuts.next().is_some();
                let entered =
                    self.loops.get(&block).filter(|body| !body.contains(&self.order[run.start]));
                if let Some((next, after)) =
                    entered.and_then(|body| filling::run(self.program, block, body, &path))
                {
                    run.waiting.entry(self.rank[next]).or_default().push(after);
                } else if self.cuts.contains(&block) && !is_shortcut {
                    let values = self.arrive(block, &path);
                    run.end(&path, Destination::Jump(block, values));
                } else {
                    self.execute(block, path, run);
                }
            }
        }
    }

    fn is_too_large(&self, path: &Way) -> bool {
        let guard = &path.facts.guard;
        guard.len() > LONGEST_GUARD * self.leniency
            || guard
                .iter()
                .map(|fact| &fact.condition)
                .chain(path.values.values())
                .any(|term| term.size() > LARGEST_VALUE * self.leniency)
    }

    /// Adds `path` to what is known at `cut`, and gives the values that it brings there.
    fn arrive(&mut self, cut: BlockId, path: &Way) -> Substitution {
        let values = path.values_of(self.liveness.live[cut].iter());
        let new = Invariant::of(&values, &path.facts);
        if Invariant::absorb(self.summaries.entry(cut), new) {
            self.stale.insert(self.rank[cut]);
        }
        values
    }

    fn execute(&mut self, id: BlockId, mut path: Way, run: &mut PathsFromCut) {
        let block = &self.program.blocks[id];
        for (line, instruction) in &block.instructions {
            match instruction {
                Instruction::Assign(var, value) => path.assign(var, value),
                Instruction::Check(condition, fault) => {
                    let line = if *line == 0 { path.line } else { *line };
                    let condition = path.evaluate(condition);
                    if !run.check(&mut path, Check { condition, fault: fault.clone(), line }) {
                        return;
                    }
                }
                Instruction::Memory(_) => unreachable!("memory is eliminated first"),
            }
        }
        if block.line != 0 && !block.instructions.is_empty() {
            path.line = block.line;
        }
        match &block.exit {
            Terminator::Goto(next) => run.waiting.entry(self.rank[*next]).or_default().push(path),
            Terminator::Branch(test, yes, no) => {
                let test = path.evaluate(test);
                for (condition, next) in [(test.clone(), yes), (terms::not(&test), no)] {
                    if condition.as_bool() != Some(false) {
                        let mut path = path.clone();
                        path.failure = path.failure.filter(|_| condition.as_bool().is_some());
                        path.take(condition);
                        run.waiting.entry(self.rank[*next]).or_default().push(path);
                    }
                }
            }
            Terminator::Call(callee, next) => self.call(*callee, *next, path, run),
            Terminator::Return => {
                let values = path.values_of(self.outputs(block.procedure));
                if Invariant::absorb(
                    self.exits.entry(block.procedure),
                    Invariant::of(&values, &path.facts),
                ) {
                    self.stale.extend(self.callers.get(&block.procedure).into_iter().flatten());
                }
                run.end(&path, Destination::Return(values));
            }
            Terminator::Missing => {}
        }
    }

    fn call(&mut self, callee: ProcedureId, next: BlockId, path: Way, run: &mut PathsFromCut) {
        self.callers.entry(callee).or_default().insert(run.start);
        let arguments = self.arrive(self.program.procedures[callee].entry, &path);
        let mut kept = path.values_of(self.liveness.live[next].iter());
        kept.retain(|var, _| !self.outputs(callee).contains(var));
        if let Some(exit) = self.exits.get(&callee) {
            let after = Invariant::of(&kept, &path.facts).with(exit, &self.liveness.live[next]);
            if Invariant::absorb(self.summaries.entry(next), after) {
                self.stale.insert(self.rank[next]);
            }
        }
        run.end(&path, Destination::Call { callee, arguments, next, kept });
    }
}

impl Transition {
    fn checks(&self) -> &[Check] {
        if let Destination::Failure(checks) = &self.to { checks } else { &[] }
    }

    /// The check, if any, that fails where the code leaves the subset.
    pub fn unsupported(&self) -> Option<&Check> {
        self.checks().iter().find(|check| matches!(check.fault, Fault::Unsupported(_)))
    }
}

impl PathsFromCut {
    fn end(&mut self, path: &Way, to: Destination) {
        self.transitions.push(Transition {
            guard: terms::and(path.facts.conditions()),
            line: path.line,
            to,
        });
    }

    /// Whether the path can go on.
    fn check(&mut self, path: &mut Way, check: Check) -> bool {
        let condition = check.condition.clone();
        if condition.as_bool() == Some(true) {
            return true;
        }
        let index = *path.failure.get_or_insert(self.transitions.len());
        if index == self.transitions.len() {
            self.end(path, Destination::Failure(Vec::new()));
            self.transitions[index].line = check.line;
        }
        if let Destination::Failure(checks) = &mut self.transitions[index].to {
            checks.push(check);
        }
        path.facts.assume(condition.clone());
        condition.as_bool() != Some(false)
    }
}
