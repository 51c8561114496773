//! What goes into the functions and what comes out: the inputs, and the results that are compared.

use std::collections::BTreeMap;

use super::Layout;
use super::storage::{Shape, Storage, choice};
use crate::c::Reading;
use crate::c::error::{Error, Result};
use crate::c::lower::{Input, Lowered, Role, Side, parts_of};
use crate::c::program::{Instruction, ObjectId, Origin, Plane, Pointer};
use crate::c::terms;
use crate::c::types::Type;
use crate::term::{Name, Op, Sort, Term, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Results {
    Compared,
    /// Only whether there is an error matters.
    Ignored,
}

pub struct Interface {
    pub inputs: Vec<Given>,
    /// The inputs that decide in which order objects lie in memory.
    pub addresses: Vec<Var>,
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

pub struct Visible {
    pub name: Name,
    pub ty: Type,
    pub has_blocks: bool,
    /// For an array of pointers, the blocks that it starts out pointing to.
    pub rows: Option<ObjectId>,
}

pub struct Slot {
    pub kind: SlotKind,
    pub plane: Plane,
    /// 0 if the slot holds an array.
    pub cell: usize,
    /// The type of the value, or of the elements, that it is a part of.
    pub ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SlotKind {
    /// The returned number, or a field of the returned struct.
    Returned,
    /// A part of the returned pointer. Its target is -1 for an array that the caller did not have.
    Pointer,
    /// The cells of such an array.
    Contents,
    Memory(ObjectId),
    Freed(ObjectId),
    /// The log of what is printed.
    Output,
}

impl Given {
    pub fn variables(&self) -> impl Iterator<Item = &Var> {
        let position =
            if let Role::Overlapping(position) = &self.input.role { Some(position) } else { None };
        self.cells
            .iter()
            .map(|(_, var)| var)
            .chain(position.into_iter().flat_map(|at| at.variables()))
    }
}

impl Slot {
    /// Whether it says how numbers are held, such as whether a cell is initialised.
    pub fn is_bookkeeping(&self) -> bool {
        matches!(self.kind, SlotKind::Pointer | SlotKind::Freed(_))
            || self.plane == Plane::Set
            || matches!(self.ty, Type::Pointer(_))
    }

    /// The integer type of all numbers in it.
    pub fn integer(&self) -> Option<crate::c::types::Integer> {
        match self.kind {
            _ if self.is_bookkeeping() => None,
            SlotKind::Returned => self.ty.layout()[self.cell].uniform_integer(),
            _ => self.ty.uniform_integer(),
        }
    }
}

impl Layout {
    pub fn interface(
        &self,
        lowered: &mut Lowered,
        reading: Reading,
        results: Results,
    ) -> Result<Interface> {
        let visible = lowered
            .inputs
            .iter()
            .filter(|input| !matches!(input.role, Role::Value | Role::OwnGlobal));
        let described = |id: ObjectId| {
            let Storage { ty, shape, .. } = self.of(id);
            let rows = if let Shape::Table(rows, _) = shape { Some(*rows) } else { None };
            let name = lowered.program.object(id).name.as_str().into();
            (id, Visible { name, ty: ty.clone(), has_blocks: *shape == Shape::Blocks, rows })
        };
        let arrays = visible.flat_map(|input| self.objects_of(input)).map(described).collect();
        let mut slots: Vec<Slot> = Vec::new();
        let mut has_mixed_types = false;
        for index in 0..lowered.sides.len() {
            let Side { procedure, end, value } = &lowered.sides[index];
            let (procedure, end, line) = (*procedure, *end, lowered.program.blocks[*end].line);
            let mut closing = Vec::new();
            if let Some((at, _)) =
                value.as_pointer().filter(|_| matches!(value.ty, Type::Pointer(_)))
            {
                let guarded = self.nullable_cases(&at);
                closing.extend(guarded.map(|case| case.check_alive(&at, &lowered.program)));
            }
            if results == Results::Compared {
                let parts = self.results(lowered, &lowered.sides[index], &arrays);
                let parts = parts.map_err(|construct| {
                    Error::unsupported(line, construct).in_file(lowered.program.file_of(end))
                })?;
                let (own, values): (Vec<Slot>, Vec<Term>) = parts.into_iter().unzip();
                has_mixed_types |= own.iter().zip(&slots).any(|(a, b)| a.integer() != b.integer());
                slots = own;
                for value in values {
                    let var = lowered.program.variables.temporary("result", value.sort().clone());
                    lowered.program.procedures[procedure].results.push(var.clone());
                    closing.push(Instruction::Assign(var, value));
                }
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
        Ok(Interface {
            inputs: lowered.inputs.iter().map(|input| self.given(input)).collect(),
            addresses: self.addresses.values().cloned().collect(),
            constraint: terms::and(
                lowered.inputs.iter().flat_map(|input| self.conditions(input, reading)),
            ),
            slots,
            has_mixed_types,
            arrays,
        })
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
            Shape::Table(rows, _) => vec![rows, input.object],
            _ => vec![input.object],
        }
    }

    /// Fails with the name of a construct that cannot be compared.
    fn results(
        &self,
        lowered: &Lowered,
        side: &Side,
        arrays: &BTreeMap<ObjectId, Visible>,
    ) -> std::result::Result<Vec<(Slot, Term)>, &'static str> {
        let mut all = Vec::new();
        if let Type::Pointer(pointee) = &side.value.ty {
            all = self.returned_pointer(lowered, side, pointee, arrays)?;
        } else if side.value.ty.has_pointer() {
            return Err("returning a struct with pointers inside");
        } else {
            for (part, value) in parts_of(&side.value.ty).into_iter().zip(&side.value.parts) {
                let (plane, cell, ty) = (part.plane, part.cell, side.value.ty.clone());
                all.push((Slot { kind: SlotKind::Returned, plane, cell, ty }, value.clone()));
            }
        }
        for &object in arrays.keys().filter(|object| self.of(**object).usage.is_written) {
            if self.targets.stored_in(object).any(|held| !arrays.contains_key(&held)) {
                return Err("leaving a pointer to new memory in an argument");
            }
            let storage = self.of(object);
            let slot =
                |kind, (plane, cell)| Slot { kind, plane, cell, ty: storage.ty.base().clone() };
            all.extend(
                storage
                    .variables
                    .iter()
                    .map(|(at, var)| (slot(SlotKind::Memory(object), *at), var.into())),
            );
            all.extend(
                storage
                    .ended
                    .iter()
                    .map(|var| (slot(SlotKind::Freed(object), (Plane::Number, 0)), var.into())),
            );
        }
        let log = Slot { kind: SlotKind::Output, plane: Plane::Real, cell: 0, ty: Type::Void };
        all.extend(lowered.output.as_ref().map(|var| (log, var.into())));
        Ok(all)
    }

    fn returned_pointer(
        &self,
        lowered: &Lowered,
        side: &Side,
        pointee: &Type,
        arrays: &BTreeMap<ObjectId, Visible>,
    ) -> std::result::Result<Vec<(Slot, Term)>, &'static str> {
        let pointer = |side: &Side| side.value.as_pointer().map_or(Pointer::to(0), |(at, _)| at);
        let new_objects =
            |at: &Pointer| self.targets.of(at).into_iter().filter(|o| !arrays.contains_key(o));
        let at = pointer(side);
        let is = |object: ObjectId| terms::equal(&at.target, &Term::int(object));
        let is_new = terms::or(new_objects(&at).map(is));
        let slot = |kind, plane| Slot { kind, plane, cell: 0, ty: pointee.base().clone() };
        let mut all = vec![
            (
                slot(SlotKind::Pointer, Plane::Target),
                terms::ite(&is_new, &Term::int(-1), &at.target),
            ),
            (
                slot(SlotKind::Pointer, Plane::Member),
                terms::ite(&is_new, &Term::int(0), &at.member),
            ),
            (slot(SlotKind::Pointer, Plane::Number), at.offset.clone()),
        ];
        // A pointer to a local dangles, which is an error before any comparison.
        let is_lasting = |o: &ObjectId| {
            lowered.program.object(*o).origin != Origin::Declared || !self.of(*o).usage.can_end
        };
        let anywhere: Vec<ObjectId> = lowered
            .sides
            .iter()
            .flat_map(|side| new_objects(&pointer(side)))
            .filter(is_lasting)
            .collect();
        if anywhere
            .iter()
            .any(|o| self.of(*o).shape == Shape::Scalars || self.of(*o).ty.has_pointer())
        {
            return Err(
                "returning a pointer to a static scalar, or to new memory with pointers inside,",
            );
        }
        for plane in [Plane::Number, Plane::Real, Plane::Set] {
            if anywhere.iter().any(|object| self.of(*object).tracks(plane)) {
                let empty = terms::zero(&Sort::array(plane.sort()));
                let cases = new_objects(&at).filter(is_lasting).map(|object| {
                    let storage = self.of(object);
                    let filled = || {
                        terms::binary(
                            Op::Allocate,
                            &storage.length(&at.member),
                            &storage.load(plane, &at),
                        )
                    };
                    (is(object), storage.block(plane, &at.member).unwrap_or_else(filled))
                });
                let contents =
                    choice(cases.chain([(Term::bool(true), empty.clone())])).unwrap_or(empty);
                all.push((slot(SlotKind::Contents, plane), contents));
            }
        }
        Ok(all)
    }
}
