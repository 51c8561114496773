//! What goes into the functions and what comes out: the inputs, and the results that are compared.

use std::collections::BTreeMap;

use super::Layout;
use super::storage::{Shape, choice};
use crate::c::Integers;
use crate::c::error::{Error, Result};
use crate::c::lower::{Input, Lowered, Role, Side, parts_of};
use crate::c::program::{Instruction, ObjectId, Origin, Plane, Pointer, Variables};
use crate::c::terms::{self, select, size};
use crate::c::types::{Integer, Type};
use crate::term::{Name, Op, Sort, Term, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Results {
    Compared,
    /// Only whether there is an error matters.
    Ignored,
}

pub struct Interface {
    /// Each input with the variables that it is given in.
    pub inputs: Vec<(Input, Vec<Var>)>,
    /// The inputs that decide in which order objects lie in memory.
    pub addresses: Vec<Var>,
    /// That the inputs are values of their types.
    pub constraint: Term,
    /// What each result of a side stands for.
    pub slots: Vec<Slot>,
    /// The arrays that a returned pointer is described by, under their numbers.
    pub arrays: BTreeMap<ObjectId, Name>,
    /// Those among them that consist of blocks.
    pub block_arrays: Vec<ObjectId>,
}

pub struct Slot {
    pub kind: SlotKind,
    pub label: String,
    /// The type of its cells.
    pub ty: Type,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SlotKind {
    /// The returned number, or a field of the returned struct.
    Returned,
    /// A part of the returned pointer. Its target is -1 for an array that the caller did not have.
    Pointer(Plane),
    /// The cells of such an array.
    Contents,
    Memory,
    /// Bookkeeping, such as whether a cell is initialised.
    Flag,
}

impl Layout {
    pub fn interface(&self, lowered: &mut Lowered, results: Results) -> Result<Interface> {
        let visible = lowered
            .inputs
            .iter()
            .filter(|input| !matches!(input.role, Role::Value | Role::OwnGlobal));
        let visible =
            visible.flat_map(|input| self.objects_of(input).into_iter().map(|o| (o, &input.name)));
        let arrays: BTreeMap<ObjectId, Name> =
            visible.map(|(o, _)| (o, lowered.program.object(o).name.as_str().into())).collect();
        let mut slots = Vec::new();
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
                let values: Vec<Term>;
                (slots, values) = parts.into_iter().unzip();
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
            inputs: lowered
                .inputs
                .iter()
                .map(|input| (self.typed(input), self.variables_of(input)))
                .collect(),
            addresses: self.addresses.values().cloned().collect(),
            constraint: terms::and(lowered.inputs.iter().flat_map(|input| self.conditions(input))),
            slots,
            block_arrays: arrays
                .keys()
                .copied()
                .filter(|o| self.of(*o).shape == Shape::Blocks)
                .collect(),
            arrays,
        })
    }

    /// A `void *` gets the type that its memory is used as.
    fn typed(&self, input: &Input) -> Input {
        let is_untyped =
            matches!(&input.ty, Type::Pointer(pointee) if matches!(**pointee, Type::Void));
        let ty = if is_untyped {
            self.of(input.object).ty.base().clone().pointer()
        } else {
            input.ty.clone()
        };
        Input { ty, ..input.clone() }
    }

    fn objects_of(&self, input: &Input) -> Vec<ObjectId> {
        match self.of(input.object).shape {
            Shape::Table(rows, _) => vec![rows, input.object],
            _ => vec![input.object],
        }
    }

    fn variables_of(&self, input: &Input) -> Vec<Var> {
        let mut all = self.of(self.objects_of(input)[0]).inputs();
        if let Role::Overlapping { block, offset } = &input.role {
            all.extend([block.clone(), offset.clone()]);
        }
        all
    }

    /// Fails with the name of a construct that cannot be compared.
    fn results(
        &self,
        lowered: &Lowered,
        side: &Side,
        arrays: &BTreeMap<ObjectId, Name>,
    ) -> std::result::Result<Vec<(Slot, Term)>, &'static str> {
        let mut all = Vec::new();
        if let Type::Pointer(pointee) = &side.value.ty {
            all = self.returned_pointer(lowered, side, pointee, arrays)?;
        } else if side.value.ty.has_pointer() {
            return Err("returning a struct with pointers inside");
        } else {
            for (part, value) in parts_of(&side.value.ty).into_iter().zip(&side.value.parts) {
                let kind =
                    if part.plane == Plane::Set { SlotKind::Flag } else { SlotKind::Returned };
                all.push((
                    Slot {
                        kind,
                        label: format!("result{}{}", part.path, part.plane.suffix()),
                        ty: part.ty,
                    },
                    value.clone(),
                ));
            }
        }
        for &object in arrays.keys().filter(|object| self.of(**object).usage.is_written) {
            if self.targets.stored_in(object).any(|held| !arrays.contains_key(&held)) {
                return Err("leaving a pointer to new memory in an argument");
            }
            let storage = self.of(object);
            for var in storage.all_variables() {
                let is_flag = storage.ended.as_ref() == Some(var)
                    || matches!(storage.shape, Shape::Table(..));
                let kind = if is_flag { SlotKind::Flag } else { SlotKind::Memory };
                all.push((
                    Slot {
                        kind,
                        label: Variables::label(var).into(),
                        ty: storage.ty.base().clone(),
                    },
                    var.into(),
                ));
            }
        }
        Ok(all)
    }

    fn returned_pointer(
        &self,
        lowered: &Lowered,
        side: &Side,
        pointee: &Type,
        arrays: &BTreeMap<ObjectId, Name>,
    ) -> std::result::Result<Vec<(Slot, Term)>, &'static str> {
        let pointer = |side: &Side| side.value.as_pointer().map_or(Pointer::to(0), |(at, _)| at);
        let new_objects =
            |at: &Pointer| self.targets.of(at).into_iter().filter(|o| !arrays.contains_key(o));
        let at = pointer(side);
        let is = |object: ObjectId| terms::equal(&at.target, &Term::int(object));
        let is_new = terms::or(new_objects(&at).map(is));
        let slot =
            |kind, label: &str| Slot { kind, label: label.into(), ty: pointee.base().clone() };
        let mut all = vec![
            (
                slot(SlotKind::Pointer(Plane::Target), ""),
                terms::ite(&is_new, &Term::int(-1), &at.target),
            ),
            (
                slot(SlotKind::Pointer(Plane::Member), ""),
                terms::ite(&is_new, &Term::int(0), &at.member),
            ),
            (slot(SlotKind::Pointer(Plane::Number), ""), at.offset.clone()),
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
                all.push((
                    slot(
                        if plane == Plane::Set { SlotKind::Flag } else { SlotKind::Contents },
                        "initialised",
                    ),
                    contents,
                ));
            }
        }
        Ok(all)
    }

    fn conditions(&self, input: &Input) -> Vec<Term> {
        let storage = self.of(self.objects_of(input)[0]);
        let layout = storage.ty.layout();
        let holds = |ty: &Type, value: &Term| match ty {
            Type::Integer(ty) if *ty == Integer::BOOL || self.integers != Integers::Unbounded => {
                ty.holds(value)
            }
            _ => Term::bool(true),
        };
        if storage.shape == Shape::Scalars {
            return storage
                .variables
                .iter()
                .map(|((_, cell), var)| holds(&layout[*cell], &var.into()))
                .collect();
        }
        let stride = match &input.ty {
            Type::Pointer(pointee) if !matches!(**pointee, Type::Pointer(_)) => {
                pointee.cells().filter(Term::is_ground)
            }
            _ => None,
        };
        let is_aligned =
            |cells: &Term| match stride.as_ref().filter(|stride| terms::count(stride) > Some(1)) {
                Some(stride) => terms::is_zero(&terms::modulo(cells, stride)),
                None => Term::bool(true),
            };
        let of_block = |member: &Term| {
            let length = storage.length(member);
            let planes = [Plane::Number, Plane::Real]
                .into_iter()
                .filter_map(|plane| storage.block(plane, member));
            let mut all: Vec<Term> =
                planes.map(|block| terms::equal(&size(&block), &length)).collect();
            all.push(is_aligned(&length));
            if let Some(block) = storage.block(Plane::Number, member) {
                let kinds =
                    if storage.ty.uniform_integer().is_some() { &layout[..1] } else { &layout[..] };
                all.push(for_all(
                    "k",
                    &terms::divide(&size(&block), &Term::int(kinds.len())),
                    |index| {
                        let start = terms::multiply(index, &Term::int(kinds.len()));
                        terms::and(kinds.iter().zip(0..).map(|(ty, cell)| {
                            holds(ty, &select(&block, &terms::add(&start, &Term::int(cell))))
                        }))
                    },
                ));
            }
            terms::and(all)
        };
        if storage.shape != Shape::Blocks {
            return vec![of_block(&Term::int(0))];
        }
        let mut all = vec![for_all("b", &storage.next_member(), of_block)];
        all.extend(
            storage
                .inputs()
                .iter()
                .map(|var| terms::equal(&size(&var.into()), &storage.next_member())),
        );
        if let Role::Overlapping { block, offset } = &input.role {
            let (block, offset) = (Term::from(block), Term::from(offset));
            all.extend([
                terms::is_index(&block, &storage.next_member()),
                terms::is_natural(&offset),
                terms::at_most(&offset, &storage.length(&block)),
                is_aligned(&offset),
            ]);
        }
        all
    }
}

fn for_all(name: &str, count: &Term, body: impl FnOnce(&Term) -> Term) -> Term {
    let index = Var::new(name, Sort::Int);
    let body = body(&Term::from(&index));
    if body.is_ground() {
        body
    } else {
        Term::forall(&index, Term::int(0), terms::subtract(count, &Term::int(1)), &body)
    }
}
