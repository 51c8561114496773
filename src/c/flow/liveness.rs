//! Which variables can still matter at the start of each block, and what each procedure hands back.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::c::error::{Error, Line, Result};
use crate::c::program::{Block, BlockId, Instruction, Program, Terminator};
use crate::term::Var;

/// Variables times the blocks that they live in. Memory grows with this, and so do the rules.
const MOST_ENTRIES: usize = 2_000_000;

pub struct Liveness {
    /// By block.
    pub live: Vec<Rc<BTreeSet<Var>>>,
    /// By procedure: its results, and then the shared variables that it may change.
    pub outputs: Vec<Vec<Var>>,
}

impl Liveness {
    pub fn of(program: &Program, order: &[BlockId]) -> Result<Self> {
        let too_large = |block: BlockId| {
            let message = "the program is too large: too many variables are in use at once";
            Error::at(program.blocks[block].line, message)
                .into_limit()
                .in_file(program.file_of(block))
        };
        let live = vec![Rc::default(); program.blocks.len()];
        let mut found = Self { live, outputs: outputs(program, order) };
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            let mut entries = 0;
            for &id in order.iter().rev() {
                let live = found.before(&program.blocks[id], program, |_| {});
                entries += if Rc::strong_count(&live) == 1 { live.len() } else { 0 };
                (entries <= MOST_ENTRIES).then_some(()).ok_or_else(|| too_large(id))?;
                has_grown |= live.len() > found.live[id].len();
                found.live[id] = live;
            }
        }
        Ok(found)
    }

    /// `needed` gets the instructions that matter, the last one first.
    pub fn before<'b>(
        &self,
        block: &'b Block,
        program: &Program,
        mut needed: impl FnMut(&'b (Line, Instruction)),
    ) -> Rc<BTreeSet<Var>> {
        let mut live = match &block.exit {
            Terminator::Goto(next) => self.live[*next].clone(),
            Terminator::Branch(test, yes, no) => {
                let mut live = &*self.live[*yes] | &self.live[*no];
                test.collect_vars(&mut live);
                Rc::new(live)
            }
            Terminator::Call(callee, next) => {
                let kept =
                    self.live[*next].iter().filter(|var| !self.outputs[*callee].contains(var));
                Rc::new(
                    kept.chain(self.live[program.procedures[*callee].entry].iter())
                        .cloned()
                        .collect(),
                )
            }
            Terminator::Return => Rc::new(self.outputs[block.procedure].iter().cloned().collect()),
            Terminator::Missing => Rc::default(),
        };
        for next in block.instructions.iter().rev() {
            match &next.1 {
                Instruction::Assign(var, value) if live.contains(var) => {
                    Rc::make_mut(&mut live).remove(var);
                    value.collect_vars(Rc::make_mut(&mut live));
                }
                Instruction::Check(condition, _) => condition.collect_vars(Rc::make_mut(&mut live)),
                _ => continue,
            }
            needed(next);
        }
        live
    }
}

fn outputs(program: &Program, order: &[BlockId]) -> Vec<Vec<Var>> {
    let mut changed = vec![BTreeSet::new(); program.procedures.len()];
    let mut calls = BTreeSet::new();
    for block in
        order.iter().map(|id| &program.blocks[*id]).filter(|b| !program.is_root(b.procedure))
    {
        for (_, instruction) in &block.instructions {
            if let Instruction::Assign(var, _) = instruction
                && program.variables.shared.contains(var)
            {
                changed[block.procedure].insert(var.clone());
            }
        }
        if let Terminator::Call(callee, _) = block.exit {
            calls.insert((block.procedure, callee));
        }
    }
    while let Some(&(caller, callee)) =
        calls.iter().find(|(a, b)| !changed[*b].is_subset(&changed[*a]))
    {
        changed[caller] = &changed[caller] | &changed[callee];
    }
    let procedures = program.procedures.iter().zip(changed);
    procedures
        .map(|(procedure, changed)| procedure.results.iter().cloned().chain(changed).collect())
        .collect()
}
