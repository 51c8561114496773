//! Seeing that a run goes round for ever.
//!
//! Only the variables count that the tests and checks on its way can depend on. If those are as they
//! were, the run takes the same way again, while a sum beside them may keep growing.

use super::code::{Calculation, Operation, Register, Successor};
use super::{Machine, Process};
use crate::c::program::{BlockId, Fault};
use crate::term::Value;

pub struct Snapshot {
    block: BlockId,
    pub depth: usize,
    /// Arrays come last, as they take longest to compare.
    values: Vec<(Register, Value)>,
    /// The blocks that were entered since, as a list and as a table.
    way: Vec<BlockId>,
    is_on_way: Vec<bool>,
    /// For each register, whether it has a say in the way. Missing if that has grown since.
    decides: Option<Vec<bool>>,
}

impl Snapshot {
    pub fn new(process: &Process, depth: usize, mut values: Vec<(Register, Value)>) -> Self {
        values.sort_by_key(|(_, value)| value.as_array().is_some());
        let (block, mut is_on_way) =
            (process.block, vec![false; process.machine.code.blocks.len()]);
        is_on_way[block] = true;
        Self { block, depth, values, way: vec![block], is_on_way, decides: None }
    }

    /// To be asked on entering each later block.
    pub fn is_repeated(&mut self, process: &Process, depth: usize) -> bool {
        if !std::mem::replace(&mut self.is_on_way[process.block], true) {
            self.way.push(process.block);
            self.decides = None;
        }
        if (process.block, depth) != (self.block, self.depth) {
            return false;
        }
        let decides = self.decides.get_or_insert_with(|| deciding(process.machine, &self.way));
        self.values
            .iter()
            .all(|(register, old)| !decides[*register] || process.values[*register] == *old)
    }
}

fn deciding(machine: &Machine, way: &[BlockId]) -> Vec<bool> {
    let registers = machine.code.zeros.len();
    let (mut pending, mut sources) = (Vec::new(), vec![Vec::new(); registers]);
    for block in way.iter().map(|id| &machine.code.blocks[*id]) {
        if let Successor::Branch(test, ..) = &block.next {
            pending.push(test);
        }
        for (_, action) in &block.actions {
            match action {
                Operation::Assign(register, value) => sources[*register].push(value),
                Operation::Check(_, Fault::Overflow) if machine.outlasts_overflow => {}
                Operation::Check(test, _) => pending.push(test),
            }
        }
    }
    let mut decides = vec![false; registers];
    while let Some(expression) = pending.pop() {
        match expression {
            Calculation::Slot(register) => {
                decides[*register] = true;
                pending.append(&mut sources[*register]);
            }
            Calculation::Constant(_) => {}
            Calculation::Apply(_, args) | Calculation::Call(_, args) => pending.extend(args),
            Calculation::Round(_, inner) => pending.push(inner),
        }
    }
    decides
}
