//! The outline of lowered code, which takes knowing what its pointers point to.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::targets::{Objects, Targets};
use crate::c::lower::{EffectKind, InputRole, Literals, Lowered, Outline};
use crate::c::program::{Access, BlockId, ObjectId};
use crate::c::types::Type;

/// With more, a loop over the string is shorter than a case for each.
const MOST_LITERALS: usize = 32;

/// `earlier` is the outline that `lowered` was made with.
pub fn outline(lowered: &Lowered, earlier: &Outline, aliasing: bool) -> Outline {
    let (program, seen) = (&lowered.program, &lowered.sightings);
    let blocks = program.reachable_blocks();
    let (targets, reachable) = (Targets::find(program, &blocks), BTreeSet::from_iter(blocks));
    let mut leaders = earlier.leaders.clone();
    if leaders.is_empty() {
        let found = self::leaders(lowered, &targets, &reachable);
        if aliasing || found.iter().enumerate().any(|(index, leader)| index != *leader) {
            leaders = found;
        }
    }
    let mut literals = BTreeMap::new();
    for (site, _, at) in seen.texts.iter().filter(|(_, block, _)| reachable.contains(block)) {
        let objects = targets.of(at);
        let texts = objects.iter().filter_map(|object| seen.literals.get(object)).collect_vec();
        if (1..=MOST_LITERALS).contains(&texts.len()) {
            let are_all = texts.len() == objects.len();
            literals
                .insert(*site, Literals { texts: texts.into_iter().cloned().collect(), are_all });
        }
    }
    let writes = lowered.effects.iter().filter_map(|effect| match &effect.kind {
        EffectKind::Access(at, Access::Write) if reachable.contains(&effect.block) => Some(at),
        _ => None,
    });
    let written: Objects = writes.flat_map(|at| targets.of(at)).collect();
    let users = seen.formats.iter().map(|(format, _)| format).dedup_with_count();
    let lone = users.filter(|(count, _)| *count < lowered.sides.len());
    Outline {
        leaders,
        reads_only_numbers: lowered.traits.is_program && seen.reads_numbers && !seen.reads_bytes,
        prints_numerals: seen.prints_numerals,
        lone_formats: lone.map(|(_, format)| format.clone()).collect(),
        literals,
        changed_statics: seen.statics.iter().positions(|object| written.contains(object)).collect(),
    }
}

/// For each parameter, the first of those that it is compared with, and so shares an array with.
fn leaders(lowered: &Lowered, targets: &Targets, reachable: &BTreeSet<BlockId>) -> Vec<usize> {
    let (program, mut leaders) = (&lowered.program, Vec::from_iter(0..lowered.inputs.len()));
    let parameters = |objects: Vec<ObjectId>| {
        let inputs = lowered.inputs.iter().enumerate();
        inputs.filter(move |(_, input)| {
            input.role == InputRole::Array && objects.contains(&input.object)
        })
    };
    for (_, first, second) in
        program.compared.iter().filter(|(block, ..)| reachable.contains(block))
    {
        let (mine, theirs) = (targets.of(first), targets.of(second));
        // One pointer variable may walk through two arrays in turn.
        if mine.iter().any(|object| theirs.contains(object)) {
            continue;
        }
        for ((a, left), (b, right)) in itertools::iproduct!(parameters(mine), parameters(theirs)) {
            let [left, right] = [left, right].map(|input| &program.object(input.object).ty);
            if left.has_cells_like(right, Type::is_same_width) {
                let (kept, replaced) = (leaders[a].min(leaders[b]), leaders[a].max(leaders[b]));
                leaders
                    .iter_mut()
                    .filter(|leader| **leader == replaced)
                    .for_each(|leader| *leader = kept);
            }
        }
    }
    leaders
}
