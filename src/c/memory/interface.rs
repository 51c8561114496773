//! What goes into the functions and what comes out: the inputs, and the results that are compared.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Layout;
use super::results::{forget_after_exit, narrow};
use super::selection::Selection;
use super::slot::{Slot, SlotKind, Visible};
use super::storage::{Holding, Storage};
use crate::c::error::{Error, Result};
use crate::c::lower::{Input, InputRole, Lowered};
use crate::c::program::{Instruction, ObjectId, Plane, Variables};
use crate::c::streams::Streams;
use crate::c::terms;
use crate::c::types::Type;
use crate::c::{Reading, Settings};
use crate::term::{FreshNames, Sort, Substitution, Term, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Results {
    Compared,
    /// Each is given whole, and a run looks at the part that counts.
    Shown,
    /// Only whether there is an error matters.
    Ignored,
}

pub struct Interface {
    pub inputs: Vec<Given>,
    /// The inputs that decide in which order objects lie in memory.
    pub addresses: Vec<Var>,
    pub streams: Streams,
    /// The input that says at which cell strings are compared.
    pub index: Option<Var>,
    /// From the variables of the inputs to those that people see.
    pub names: Substitution,
    /// That the inputs are values of their types.
    pub constraint: Term,
    /// What each result of a side stands for.
    pub slots: Vec<Slot>,
    /// Whether the sides hold a result in different integer types.
    pub has_mixed_types: bool,
    /// The objects that the caller sees, which a returned pointer is described by.
    pub arrays: BTreeMap<ObjectId, Visible>,
}

pub struct Given {
    pub input: Input,
    /// The variables that its memory is given in, by plane and cell.
    pub cells: Vec<((Plane, usize), Var)>,
}

impl Interface {
    /// All input variables, and those among them that hold parameters.
    pub fn variables(&self) -> (Vec<Var>, Vec<Var>) {
        let (mut all, mut parameters) = (Vec::<Var>::new(), Vec::new());
        for given in &self.inputs {
            all = all.iter().chain(given.variables()).unique().cloned().collect();
            if given.input.role.is_parameter() {
                parameters.clone_from(&all);
            }
        }
        let typed = self.streams.input.iter().flat_map(|stdin| stdin.variables());
        all.extend(self.addresses.iter().chain(typed).chain(&self.index).cloned());
        (all, parameters)
    }
}

impl Given {
    pub fn variables(&self) -> impl Iterator<Item = &Var> {
        let position = if let InputRole::Overlapping(position) = &self.input.role {
            Some(position)
        } else {
            None
        };
        self.cells
            .iter()
            .map(|(_, var)| var)
            .chain(position.into_iter().flat_map(|at| at.variables()))
    }
}

impl Layout {
    pub fn interface(
        &self,
        lowered: &mut Lowered,
        settings: &Settings,
        reading: Reading,
        results: Results,
    ) -> Result<Interface> {
        let visible = lowered.inputs.iter().filter(|input| {
            !matches!(input.role, InputRole::Value | InputRole::OwnGlobal | InputRole::OwnStatic)
        });
        let described = |id: ObjectId| {
            let Storage { ty, shape, .. } = self.of(id);
            let rows = if let Holding::Table(rows, _) = shape { Some(*rows) } else { None };
            let name = lowered.program.object(id).name.as_str().into();
            (id, Visible { name, ty: ty.clone(), has_blocks: *shape == Holding::Blocks, rows })
        };
        let arrays: BTreeMap<_, _> =
            visible.flat_map(|input| self.objects_of(input)).map(described).collect();
        let tables = arrays.iter().filter_map(|(id, array)| Some((array.rows?, *id))).collect();
        let selection = Selection::of(settings, lowered)?;
        let (mut slots, mut has_mixed_types, mut string_index) = (Vec::<Slot>::new(), false, None);
        for index in 0..lowered.sides.len() {
            let side = &lowered.sides[index];
            let (procedure, end, line) =
                (side.procedure, side.end, lowered.program.blocks[side.end].line);
            let returned =
                side.value.as_pointer().filter(|_| matches!(side.value.ty, Type::Pointer(_)));
            let mut closing = Vec::new();
            if let Some((at, _)) = &returned {
                let guarded = self.nullable_cases(at);
                closing.extend(guarded.map(|case| case.check_alive(at, &lowered.program)));
            }
            let mut parts = match (results, self.results(lowered, side, &arrays, &selection)) {
                (Results::Ignored, _) => Vec::new(),
                (_, Ok(parts)) => parts,
                // Beside a postcondition they are only for people to read.
                (_, Err(_)) if side.postcondition.is_some() => Vec::new(),
                (_, Err(construct)) => {
                    let error = Error::unsupported(line, construct);
                    return Err(error.in_file(lowered.program.file_of(end)));
                }
            };
            let holds = side.postcondition.as_ref().map(|(_, holds)| holds);
            parts.extend(holds.map(|var| Slot::of(SlotKind::Postcondition, Plane::Number, var)));
            parts.retain_mut(|(slot, _)| {
                selection.view(slot, &tables).map(|view| slot.view = view).is_some()
            });
            if results == Results::Compared {
                let start = returned.map_or(Term::int(0), |(at, _)| at.offset);
                let variables = &mut lowered.program.variables;
                let mut index = || {
                    Term::from(
                        &*string_index
                            .get_or_insert_with(|| variables.declared("index", Sort::Int)),
                    )
                };
                narrow(&mut parts, &start, reading, &mut index);
                forget_after_exit(&mut parts);
            }
            let (own, values): (Vec<Slot>, Vec<Term>) = parts.into_iter().unzip();
            has_mixed_types |= own.iter().zip(&slots).any(|(a, b)| a.integer() != b.integer());
            slots = own;
            for value in values {
                let var = lowered.program.variables.temporary("result", value.sort().clone());
                lowered.program.procedures[procedure].results.push(var.clone());
                closing.push(Instruction::Assign(var, value));
            }
            lowered.program.blocks[end]
                .instructions
                .extend(closing.into_iter().map(|new| (0, new)));
        }
        for root in lowered.sides.iter().map(|side| side.procedure).chain(lowered.precondition) {
            let inputs = lowered
                .program
                .objects
                .iter()
                .zip(&self.storage)
                .filter(|(object, _)| object.origin.is_input());
            let setup: Vec<_> = inputs.flat_map(|(_, storage)| storage.prepare()).collect();
            let entry = lowered.program.procedures[root].entry;
            lowered.program.blocks[entry]
                .instructions
                .extend(setup.into_iter().map(|(var, value)| (0, Instruction::Assign(var, value))));
        }
        let typed = lowered.streams.input.iter().filter(|_| reading != Reading::General);
        let conditions = lowered.inputs.iter().flat_map(|input| self.conditions(input, reading));
        let conditions =
            conditions.chain(self.is_program.then(|| self.command_line(&lowered.inputs)));
        let mut interface = Interface {
            inputs: lowered.inputs.iter().map(|input| self.given(input)).collect(),
            addresses: self.addresses.values().cloned().collect(),
            streams: lowered.streams.clone(),
            index: string_index,
            names: Substitution::new(),
            constraint: terms::and(conditions.chain(typed.map(super::conditions::of_input))),
            slots,
            has_mixed_types,
            arrays,
        };
        let mut taken = FreshNames::default();
        for var in interface.variables().0 {
            let name = taken.fresh(&Var::new(Variables::label(&var), var.sort.clone()));
            interface.names.insert(var, Term::var(name));
        }
        Ok(interface)
    }

    /// A `void *` gets the type that its memory is used as.
    fn given(&self, input: &Input) -> Given {
        let is_untyped =
            matches!(&input.ty, Type::Pointer(pointee) if matches!(**pointee, Type::Void));
        let ty = if is_untyped {
            self.of(input.object).ty.base().clone().pointer()
        } else {
            input.ty.clone()
        };
        let cells = self.of(self.objects_of(input)[0]).inputs();
        Given {
            input: Input { ty, ..input.clone() },
            cells: cells.map(|(cell, var)| (*cell, var.clone())).collect(),
        }
    }

    pub(super) fn objects_of(&self, input: &Input) -> Vec<ObjectId> {
        match self.of(input.object).shape {
            Holding::Table(rows, _) => vec![rows, input.object],
            _ => vec![input.object],
        }
    }
}
