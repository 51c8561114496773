//! Refusing expressions whose result depends on an order of evaluation that C leaves open.

use std::collections::{BTreeMap, BTreeSet};

use super::targets::{Objects, Targets};
use crate::c::error::{Error, Result};
use crate::c::lower::{EffectKind, Lowered, SideEffect};
use crate::c::program::{Access, BlockId, ObjectId, ProcedureId};
use crate::c::terms;

/// The cells that are accessed, if they are known, and whether one is written.
#[derive(Clone, Default)]
struct Footprint(BTreeMap<ObjectId, BTreeSet<(Option<usize>, bool)>>);

impl Footprint {
    /// Whether anything was new.
    fn absorb(&mut self, other: &Self) -> bool {
        let all = other
            .0
            .iter()
            .flat_map(|(object, cells)| cells.iter().map(move |cell| (*object, *cell)));
        all.filter(|(object, cell)| self.0.entry(*object).or_default().insert(*cell)).count() > 0
    }

    fn conflict(&self, other: &Self) -> Option<ObjectId> {
        let clash = |(a, writes_a): &(Option<usize>, bool),
                     (b, writes_b): &(Option<usize>, bool)| {
            (*writes_a || *writes_b) && (a == b || a.is_none() || b.is_none())
        };
        self.0.iter().find_map(|(object, mine)| {
            let theirs = other.0.get(object)?;
            mine.iter().any(|a| theirs.iter().any(|b| clash(a, b))).then_some(*object)
        })
    }
}

struct Footprints<'a> {
    targets: &'a Targets,
    reachable: BTreeSet<BlockId>,
    of_procedure: BTreeMap<ProcedureId, Footprint>,
}

impl Footprints<'_> {
    fn of<'e>(&self, effects: impl IntoIterator<Item = &'e SideEffect>) -> Footprint {
        let mut all = Footprint::default();
        for effect in effects.into_iter().filter(|effect| self.reachable.contains(&effect.block)) {
            match &effect.kind {
                EffectKind::Access(at, access) => {
                    let cell = (terms::count(&at.offset), *access == Access::Write);
                    for object in self.targets.of(at) {
                        all.0.entry(object).or_default().insert(cell);
                    }
                }
                EffectKind::Call(callee) => {
                    if let Some(known) = self.of_procedure.get(callee) {
                        all.absorb(known);
                    }
                }
            }
        }
        all
    }
}

pub fn check(
    lowered: &Lowered,
    blocks: &[BlockId],
    targets: &Targets,
    shared: &Objects,
) -> Result<()> {
    let Lowered { program, effects, unsequenced, .. } = lowered;
    let reachable = blocks.iter().copied().collect();
    let mut footprints = Footprints { targets, reachable, of_procedure: BTreeMap::new() };
    let mut has_grown = !unsequenced.is_empty();
    while std::mem::take(&mut has_grown) {
        for effect in effects {
            let procedure = program.blocks[effect.block].procedure;
            if !program.is_root(procedure) {
                let mut visible = footprints.of([effect]);
                // A local that is used by its name is new in each call.
                let is_direct =
                    matches!(&effect.kind, EffectKind::Access(at, _) if at.target.is_ground());
                visible.0.retain(|o, _| {
                    shared.contains(o) && !(is_direct && program.object(*o).procedure == procedure)
                });
                has_grown |= footprints.of_procedure.entry(procedure).or_default().absorb(&visible);
            }
        }
    }
    for pair in unsequenced {
        let competes = |effect: &&SideEffect| {
            pair.assignment_depth.is_none_or(|depth| {
                effect.depth == depth && matches!(effect.kind, EffectKind::Access(_, Access::Write))
            })
        };
        let first = footprints.of(effects[pair.first.clone()].iter().filter(competes));
        if let Some(object) = first.conflict(&footprints.of(&effects[pair.second.clone()])) {
            let name = program.object(object).described();
            let message = format!(
                "unsequenced side effects: {name} may be changed and used in an order that C leaves open"
            );
            return Err(Error::at(pair.line, message).in_file(program.file_of(pair.block)));
        }
    }
    Ok(())
}
