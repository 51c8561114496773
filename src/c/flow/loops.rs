//! Loops, and the jumps to a loop's head that only lead out of it again.
//!
//! After `found = 1`, the head of `while (i < n && !found)` need not be visited: the rule can go on
//! to the code after the loop, as it would for `break`. The flag then drops out of the rules.

use std::collections::{BTreeMap, BTreeSet};

use super::path::Way;
use crate::c::program::{BlockId, Instruction, Program, Terminator};

const MOST_BLOCKS_AHEAD: usize = 16;

/// For the head of each loop, the blocks on a way from it back to it.
pub fn bodies(
    program: &Program,
    order: &[BlockId],
    rank: &[usize],
) -> BTreeMap<BlockId, BTreeSet<BlockId>> {
    let mut predecessors = vec![Vec::new(); program.blocks.len()];
    for &block in order {
        program.blocks[block].exit.successors().for_each(|next| predecessors[next].push(block));
    }
    let body = |&head: &BlockId| {
        let before =
            |block: BlockId| predecessors[block].iter().copied().filter(|b| rank[*b] >= rank[head]);
        let mut pending: Vec<BlockId> = before(head).collect();
        pending.first()?;
        let mut found = BTreeSet::from([head]);
        while let Some(block) = pending.pop() {
            if found.insert(block) {
                pending.extend(before(block));
            }
        }
        Some((head, found))
    };
    order.iter().filter_map(body).collect()
}

/// Whether `path`, now at `head`, is sure to leave the loop, or to fail, before it reaches any of the `cuts`.
pub fn is_leaving(
    program: &Program,
    head: BlockId,
    body: &BTreeSet<BlockId>,
    cuts: &BTreeSet<BlockId>,
    path: &Way,
) -> bool {
    let mut pending = vec![(head, path.clone())];
    for _ in 0..MOST_BLOCKS_AHEAD {
        let Some((block, mut path)) = pending.pop() else { return true };
        let block = &program.blocks[block];
        let fails = block.instructions.iter().any(|(_, instruction)| match instruction {
            Instruction::Assign(var, value) => {
                path.assign(var, value);
                false
            }
            Instruction::Check(condition, _) => path.evaluate(condition).as_bool() == Some(false),
            Instruction::Memory(_) => false,
        });
        let next: Vec<BlockId> = match &block.exit {
            _ if fails => Vec::new(),
            Terminator::Branch(test, yes, no) => match path.evaluate(test).as_bool() {
                Some(truth) => vec![if truth { *yes } else { *no }],
                None => vec![*yes, *no],
            },
            exit => exit.successors().collect(),
        };
        for next in next.into_iter().filter(|next| body.contains(next)) {
            if cuts.contains(&next) || path.values.values().any(|v| v.size() > super::LARGEST_VALUE)
            {
                return false;
            }
            pending.push((next, path.clone()));
        }
    }
    false
}
