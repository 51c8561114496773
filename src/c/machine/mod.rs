//! Running the control-flow graphs on given inputs. That is far quicker than rewriting, says where
//! things happen, and does not share the mistakes of the rules.

mod calculation;
mod code;
mod repetition;

use std::collections::BTreeMap;

use super::error::{Line, Result};
use super::program::{BlockId, Fault, Program};
use crate::smt::Deadline;
use crate::term::{Symbol, Value, Var};
pub use calculation::Oracle;
use code::{Code, Operation, Register, Successor};
use repetition::Snapshot;

const STEPS_FOR_A_WORK: u64 = 16;
const STEPS_BETWEEN_POLLS: u64 = 1 << 16;
/// The state is first remembered after so many steps, and then whenever they have doubled.
const FIRST_SNAPSHOT: u64 = 256;
const DEEPEST_RECURSION: usize = 1 << 18;

pub struct Machine {
    code: Code,
    /// The output, which no later step depends on. Its log comes first.
    written: Vec<Register>,
    /// Whether an overflow that is yet to come does not count as an end.
    pub outlasts_overflow: bool,
}

#[derive(Clone, Copy)]
pub struct Manner {
    pub steps: u64,
    /// If there is any, it fills uninitialised cells, and silent errors do not stop the run.
    pub garbage: Option<i32>,
    /// Seeds small errors in the floating-point results that are inexact anyway.
    pub jitter: Option<u64>,
    /// Whether a run that has used up its steps is reported, rather than dropped.
    pub shows_unfinished: bool,
}

/// What runs have cost and covered.
pub struct Mileage {
    deadline: Deadline,
    pub steps: u64,
    /// How often each block was entered.
    pub visits: Vec<u32>,
}

pub enum Finish {
    Returned,
    Failed(Fault),
    /// It is back where it was before, and all that decides its way is as it was then.
    Endless,
    Unfinished,
}

/// One run.
pub struct Process<'m> {
    machine: &'m Machine,
    values: Vec<Value>,
    steps: u64,
    manner: Manner,
    jitter: Option<fastrand::Rng>,
    oracle: &'m Oracle,
    pub asked: BTreeMap<(Symbol, Vec<Value>), Value>,
    /// The line that wrote each cell of the log.
    pub log_lines: Vec<Line>,
    /// Of the last assignment, or of the failed check.
    pub line: Line,
    pub block: BlockId,
}

impl Manner {
    pub fn within(steps: u64) -> Self {
        Self { steps, garbage: None, jitter: None, shows_unfinished: false }
    }
}

impl Mileage {
    pub fn new(deadline: Deadline) -> Self {
        Self { deadline, steps: 0, visits: Vec::new() }
    }

    pub fn spend(&mut self, steps: u64) -> Option<()> {
        self.steps += steps;
        self.deadline.spend(steps.div_ceil(STEPS_FOR_A_WORK));
        (!self.deadline.has_passed()).then_some(())
    }
}

impl Machine {
    pub fn new<'v>(program: &Program, written: impl Iterator<Item = &'v Var>) -> Result<Self> {
        let code = Code::of(program)?;
        let written =
            written.map(|var| code.registers.get(var).copied().unwrap_or(Register::MAX)).collect();
        Ok(Self { code, written, outlasts_overflow: false })
    }

    pub fn start<'m>(&'m self, manner: Manner, oracle: &'m Oracle) -> Process<'m> {
        Process {
            machine: self,
            values: self.code.zeros.clone(),
            steps: 0,
            manner,
            jitter: manner.jitter.map(fastrand::Rng::with_seed),
            oracle,
            asked: BTreeMap::new(),
            log_lines: Vec::new(),
            line: 0,
            block: 0,
        }
    }
}

impl Process<'_> {
    pub fn set(&mut self, var: &Var, value: Value) {
        if let Some(register) = self.machine.code.registers.get(var) {
            self.values[*register] = value;
        }
    }

    pub fn get(&self, var: &Var) -> Option<Value> {
        let register = self.machine.code.registers.get(var);
        register
            .map(|register| self.values[*register].clone())
            .or_else(|| Value::default_of(&var.sort))
    }

    /// `None` if it takes too long, or meets a value that is not modelled.
    pub fn run(&mut self, entry: BlockId, meter: &mut Mileage) -> Option<Finish> {
        meter.visits.resize(self.machine.code.blocks.len(), 0);
        let mut charged = 0;
        let stop = self.follow(entry, meter, &mut charged);
        meter.spend(self.steps - charged + self.values.len() as u64 / 4)?;
        stop
    }

    fn follow(&mut self, entry: BlockId, meter: &mut Mileage, charged: &mut u64) -> Option<Finish> {
        let blocks = &self.machine.code.blocks;
        let mut callers: Vec<(BlockId, Vec<(Register, Value)>)> = Vec::new();
        let (mut snapshot, mut next_snapshot) = (None::<Snapshot>, FIRST_SNAPSHOT);
        self.block = entry;
        loop {
            let block = &blocks[self.block];
            meter.visits[self.block] += 1;
            self.steps += 1 + block.actions.len() as u64;
            if self.steps - *charged >= STEPS_BETWEEN_POLLS {
                meter.spend(self.steps - std::mem::replace(charged, self.steps))?;
            }
            if self.steps > self.manner.steps || callers.len() > DEEPEST_RECURSION {
                return self.manner.shows_unfinished.then_some(Finish::Unfinished);
            }
            if snapshot.as_mut().is_some_and(|old| old.is_repeated(self, callers.len())) {
                return Some(Finish::Endless);
            }
            if self.steps >= next_snapshot && matches!(block.next, Successor::Branch(..)) {
                let read =
                    block.live.iter().filter(|register| !self.machine.written.contains(register));
                let values = self.copies(read);
                snapshot = Some(Snapshot::new(self, callers.len(), values));
                next_snapshot = 2 * self.steps;
            }
            for (line, action) in &block.actions {
                if let Some(fault) = self.act(*line, action)? {
                    return Some(Finish::Failed(fault.clone()));
                }
            }
            self.block = match &block.next {
                Successor::Goto(next) => *next,
                Successor::Branch(test, yes, no) => *if self.test(test)? { yes } else { no },
                Successor::Call { entry, next, kept } => {
                    callers.push((*next, self.copies(kept.iter())));
                    *entry
                }
                Successor::Return => {
                    let Some((next, kept)) = callers.pop() else { return Some(Finish::Returned) };
                    kept.into_iter().for_each(|(register, value)| self.values[register] = value);
                    snapshot = snapshot.filter(|old| old.depth <= callers.len());
                    next
                }
            };
        }
    }

    fn copies<'s>(&self, registers: impl Iterator<Item = &'s Register>) -> Vec<(Register, Value)> {
        registers.map(|register| (*register, self.values[*register].clone())).collect()
    }

    /// Gives the fault that ends the run, if there is one.
    fn act<'a>(&mut self, line: Line, action: &'a Operation) -> Option<Option<&'a Fault>> {
        let fault = match action {
            Operation::Assign(register, value) => {
                self.assign(*register, value)?;
                if self.machine.written.first() == Some(register) {
                    self.log_lines.resize(self.values[*register].as_array()?.cells.len(), line);
                }
                None
            }
            Operation::Check(_, fault) if self.manner.garbage.is_some() && fault.is_silent() => {
                return Some(None);
            }
            Operation::Check(condition, _) if self.test(condition)? => return Some(None),
            Operation::Check(_, fault) => Some(fault),
        };
        if line != 0 {
            self.line = line;
        }
        Some(fault)
    }
}
