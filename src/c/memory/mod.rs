//! Replacing memory by variables. An object is a few scalars where possible, otherwise an array,
//! and an array of blocks if several of its instances can be alive at once.

mod conditions;
mod interface;
mod outline;
mod resolve;
mod results;
mod selection;
mod sequencing;
mod slot;
mod storage;
mod targets;

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graphmap::DiGraphMap;

use super::error::{Error, Result};
use super::lower::Lowered;
use super::program::{Access, BlockId, Instruction, Memory, ObjectId, Origin, Plane, Program};
use super::types::Type;
use super::{Integers, Reading, Settings};
use crate::term::Var;
pub use interface::{Given, Interface, Results};
pub use outline::outline;
pub use slot::{Aspect, SlotKind, Visible};
use storage::{Holding, ObjectUsage, Storage};
use targets::{Objects, Targets};

struct Layout {
    targets: Targets,
    integers: Integers,
    /// By object, counted from 0.
    storage: Vec<Storage>,
    /// Inputs that say in which order objects lie in memory, where the code compares them.
    addresses: BTreeMap<ObjectId, Var>,
    originals: Vec<Original>,
    is_program: bool,
}

/// A variable that a postcondition can see as it was at the call.
struct Original {
    own: Var,
    first: Var,
    /// Holds the value of `own` inside `old(...)`.
    present: Var,
}

/// Leaves only assignments and checks in the program, and gives each side its results.
pub fn eliminate(
    lowered: &mut Lowered,
    settings: &Settings,
    reading: Reading,
    results: Results,
) -> Result<Interface> {
    let blocks = lowered.program.reachable_blocks();
    let targets = Targets::find(&lowered.program, &blocks);
    let shared = targets.shared(&lowered.program);
    sequencing::check(lowered, &blocks, &targets, &shared)?;
    let mut usage = survey(&mut lowered.program, &blocks, &targets, &shared)?;
    for (returned, _) in lowered.sides.iter().filter_map(|side| side.value.as_pointer()) {
        targets.of(&returned).iter().for_each(|object| usage[object - 1].is_returned = true);
    }
    let program = &lowered.program;
    for object in targets.receivers(program, &blocks, (Plane::Span, 0), |_| false) {
        usage[object - 1].holds_bounds = true;
    }
    if reading != Reading::General {
        let starts_unset = |object| !program.object(object).is_zeroed;
        for object in targets.receivers(program, &blocks, (Plane::Set, 1), starts_unset) {
            usage[object - 1].receives_unset = !matches!(
                program.object(object).origin,
                Origin::InputBlocks | Origin::InputTable(_)
            );
        }
    }
    let mut layout = Layout {
        targets,
        integers: settings.integers,
        storage: Vec::new(),
        addresses: BTreeMap::new(),
        originals: Vec::new(),
        is_program: lowered.traits.is_program,
    };
    for (usage, id) in usage.into_iter().zip(1..) {
        layout.add(&mut lowered.program, id, usage, shared.contains(&id));
    }
    let variables = &mut lowered.program.variables;
    for object in lowered.outlasting.iter().map(|object| layout.of(*object)) {
        variables.outlasting.extend(object.all_variables().cloned());
    }
    if settings.postcondition.is_some() {
        let objects = lowered.program.objects.iter().zip(&layout.storage);
        let changing = objects.filter(|(object, Storage { usage, .. })| {
            usage.is_written && (usage.is_static || object.origin.is_input())
        });
        for own in changing.flat_map(|(_, storage)| storage.all_variables()) {
            let [first, present] = [(); 2].map(|()| variables.original(own));
            layout.originals.push(Original { own: own.clone(), first, present });
        }
    }
    for block in blocks {
        layout.resolve(&mut lowered.program, block);
    }
    layout.interface(lowered, settings, reading, results)
}

impl Layout {
    fn of(&self, object: ObjectId) -> &Storage {
        &self.storage[object - 1]
    }

    fn add(&mut self, program: &mut Program, id: ObjectId, usage: ObjectUsage, is_shared: bool) {
        let object = &mut program.objects[id - 1];
        if matches!(object.ty.base(), Type::Void) {
            object.ty = Type::Array(Type::CHAR.into(), None);
        }
        let shape = match object.origin {
            Origin::InputTable(rows) => {
                let (_, blocks) = self.of(rows).inputs().next().expect("every type has a cell");
                Holding::Table(rows, blocks.clone())
            }
            Origin::InputBlocks => Holding::Blocks,
            _ if usage.has_many_blocks => Holding::Blocks,
            _ if object.ty.has_array() => Holding::Array,
            _ => Holding::Scalars,
        };
        let storage = Storage::new(object, shape, usage, self.integers, &mut program.variables);
        program.variables.shared.extend(storage.all_variables().filter(|_| is_shared).cloned());
        let length = storage.ty.fixed_cells().filter(|_| storage.shape == Holding::Array);
        program
            .variables
            .lengths
            .extend(storage.variables.values().filter_map(|var| Some((var.clone(), length?))));
        self.storage.push(storage);
    }
}

/// Finds how each object is used, and gives untyped memory the type that it is used as.
fn survey(
    program: &mut Program,
    blocks: &[BlockId],
    targets: &Targets,
    shared: &Objects,
) -> Result<Vec<ObjectUsage>> {
    let mut usage = vec![ObjectUsage::default(); program.objects.len()];
    let (in_loops, pointed_to) = (blocks_in_loops(program, blocks), targets.pointed_to());
    // A holder that is declared later than its target cannot outlive it.
    let escaping: Objects = (1..=program.objects.len())
        .flat_map(|holder| {
            let is_lasting = program.object(holder).origin != Origin::Declared;
            targets.stored_in(holder).filter(move |held| is_lasting || holder < *held)
        })
        .collect();
    let mut views = Vec::new();
    for &block in blocks {
        for (line, instruction) in &program.blocks[block].instructions {
            let Instruction::Memory(operation) = instruction else { continue };
            match operation {
                Memory::Create { object, member, .. } => {
                    let made = program.object(*object);
                    usage[object - 1].is_static = member.is_none();
                    usage[object - 1].is_renewed |=
                        escaping.contains(object) && in_loops.contains(&block);
                    usage[object - 1].has_many_blocks = shared.contains(object)
                        && !program.is_root(made.procedure)
                        || made.origin == Origin::Allocated && in_loops.contains(&block);
                }
                Memory::Destroy(at) => targets
                    .of(at)
                    .iter()
                    .for_each(|o| usage[o - 1].can_end = pointed_to.contains(o)),
                Memory::Free(at) => {
                    for object in targets
                        .of(at)
                        .into_iter()
                        .filter(|o| program.object(*o).origin != Origin::Declared)
                    {
                        (usage[object - 1].can_end, usage[object - 1].is_written) = (true, true);
                    }
                }
                Memory::Touch(at, Access::Write) => {
                    targets.of(at).iter().for_each(|o| usage[o - 1].is_written = true)
                }
                Memory::View(at, ty) => {
                    views.extend(targets.of(at).into_iter().map(|o| (o, ty.clone(), block, *line)))
                }
                _ => {}
            }
        }
    }
    for (id, view, block, line) in views {
        let object = program.object_mut(id);
        let is_complete =
            view.cells().is_some() && !(object.origin.is_input() && view.has_pointer());
        if matches!(object.ty.base(), Type::Void) && is_complete {
            object.ty = Type::Array(view.into(), None);
        } else if !can_be_seen_as(&object.ty, &view) {
            let construct = format!(
                "using {} as `{view}` instead of `{}`",
                object.described(),
                object.ty.base()
            );
            return Err(Error::unsupported(line, construct).in_file(program.file_of(block)));
        }
    }
    Ok(usage)
}

fn can_be_seen_as(ty: &Type, view: &Type) -> bool {
    let (own, seen) = (ty.layout(), view.layout());
    let is_uniform = own
        .first()
        .is_some_and(|first| own.iter().chain(&seen).all(|cell| cell.is_same_width(first)));
    is_uniform || ty.has_cells_like(view, Type::is_same_width)
}

fn blocks_in_loops(program: &Program, blocks: &[BlockId]) -> BTreeSet<BlockId> {
    let edges = blocks
        .iter()
        .flat_map(|from| program.blocks[*from].exit.successors().map(|to| (*from, to)));
    let components = petgraph::algo::kosaraju_scc(&DiGraphMap::<BlockId, ()>::from_edges(edges));
    components.into_iter().filter(|component| component.len() > 1).flatten().collect()
}
