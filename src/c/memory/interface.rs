//! What goes into the functions and what comes out: the inputs, and the results that are compared.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Layout;
use super::selection::{Selection, View, sign, string_cell};
use super::storage::{Shape, Storage, choice};
use crate::c::error::{Error, Result};
use crate::c::lower::{Input, Lowered, Role, Side, parts_of};
use crate::c::program::{Instruction, ObjectId, Origin, Plane, Pointer, Variables};
use crate::c::streams::Streams;
use crate::c::terms;
use crate::c::types::Type;
use crate::c::{Reading, Settings};
use crate::term::{FreshNames, Name, Op, Sort, Substitution, Term, Var};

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
    pub view: View,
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
    /// Where a function leaves the input for its caller.
    Unread,
    /// One more than the status that a function gave to `exit`, or 0.
    Exit,
    /// Whether the postcondition holds.
    Postcondition,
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
        let position =
            if let Role::Overlapping(position) = &self.input.role { Some(position) } else { None };
        self.cells
            .iter()
            .map(|(_, var)| var)
            .chain(position.into_iter().flat_map(|at| at.variables()))
    }
}

impl Slot {
    fn new(kind: SlotKind, (plane, cell): (Plane, usize), ty: &Type) -> Self {
        Self { kind, plane, cell, ty: ty.clone(), view: View::Whole }
    }

    fn of(kind: SlotKind, plane: Plane, var: &Var) -> (Self, Term) {
        (Self::new(kind, (plane, 0), &Type::Void), var.into())
    }

    pub fn is_returned(&self) -> bool {
        matches!(self.kind, SlotKind::Returned | SlotKind::Pointer | SlotKind::Exit)
    }

    /// Whether it says how numbers are held, such as whether a cell is initialised.
    pub fn is_bookkeeping(&self) -> bool {
        matches!(
            self.kind,
            SlotKind::Pointer | SlotKind::Freed(_) | SlotKind::Unread | SlotKind::Exit
        ) || self.plane == Plane::Set
            || matches!(self.ty, Type::Pointer(_))
    }

    /// The integer type of all numbers in it.
    pub fn integer(&self) -> Option<crate::c::types::Integer> {
        match self.kind {
            _ if self.is_bookkeeping() || self.view != View::Whole => None,
            SlotKind::Returned => self.ty.layout()[self.cell].uniform_integer(),
            _ => self.ty.uniform_integer(),
        }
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
        let visible = lowered
            .inputs
            .iter()
            .filter(|input| !matches!(input.role, Role::Value | Role::OwnGlobal | Role::OwnStatic));
        let described = |id: ObjectId| {
            let Storage { ty, shape, .. } = self.of(id);
            let rows = if let Shape::Table(rows, _) = shape { Some(*rows) } else { None };
            let name = lowered.program.object(id).name.as_str().into();
            (id, Visible { name, ty: ty.clone(), has_blocks: *shape == Shape::Blocks, rows })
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
        selection: &Selection,
    ) -> std::result::Result<Vec<(Slot, Term)>, &'static str> {
        let mut all = Vec::new();
        if let Type::Pointer(pointee) = &side.value.ty {
            // Where only its text counts, an array of the caller's is like any other.
            let known =
                if selection.result == Some(View::String) { &BTreeMap::new() } else { arrays };
            all = self.returned_pointer(lowered, side, pointee, known)?;
        } else if side.value.ty.has_pointer() {
            return Err("returning a struct with pointers inside");
        } else {
            for (part, value) in parts_of(&side.value.ty).into_iter().zip(&side.value.parts) {
                let slot = Slot::new(SlotKind::Returned, (part.plane, part.cell), &side.value.ty);
                all.push((slot, value.clone()));
            }
        }
        for &object in arrays.keys().filter(|object| self.of(**object).usage.is_written) {
            if self.targets.stored_in(object).any(|held| !arrays.contains_key(&held)) {
                return Err("leaving a pointer to new memory in an argument");
            }
            let storage = self.of(object);
            let slot = |kind, at| Slot::new(kind, at, storage.ty.base());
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
        if let Some(stdout) = &lowered.streams.output {
            all.push(Slot::of(SlotKind::Output, Plane::Number, &stdout.log));
            let reals = stdout.has_reals().then_some(&stdout.reals);
            all.extend(reals.map(|reals| Slot::of(SlotKind::Output, Plane::Real, reals)));
        }
        if !lowered.traits.is_program {
            let unread = lowered
                .streams
                .input
                .iter()
                .flat_map(|stdin| [(Plane::Number, &stdin.at), (Plane::Member, &stdin.pushed)]);
            all.extend(unread.map(|(plane, var)| Slot::of(SlotKind::Unread, plane, var)));
            all.extend(lowered.exit.iter().map(|var| Slot::of(SlotKind::Exit, Plane::Number, var)));
        }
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
        let slot = |kind, plane| Slot::new(kind, (plane, 0), pointee.base());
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

/// Cuts each result down to its view. A returned string starts at `start`.
fn narrow(
    parts: &mut [(Slot, Term)],
    start: &Term,
    reading: Reading,
    index: &mut impl FnMut() -> Term,
) {
    let numbers = parts.iter().filter(|(slot, _)| slot.plane == Plane::Number);
    let numbers = numbers.map(|(slot, value)| (slot.kind, value.clone())).collect_vec();
    for (slot, value) in parts {
        let characters = numbers.iter().find(|(kind, _)| *kind == slot.kind);
        match (slot.view, characters) {
            (View::Sign, _) => *value = sign(value),
            (View::Hidden, _) if reading != Reading::General => *value = Term::int(0),
            (View::String, Some((_, characters))) if reading != Reading::General => {
                let start = if slot.kind == SlotKind::Contents { start } else { &Term::int(0) };
                *value = string_cell(value, characters, start, &index());
            }
            _ => slot.view = View::Whole,
        }
    }
}

/// After `exit` there is no caller to see anything but the status and the output.
fn forget_after_exit(parts: &mut [(Slot, Term)]) {
    let status = parts.iter().find(|(slot, _)| slot.kind == SlotKind::Exit);
    let Some(returns) = status.map(|(_, status)| terms::is_zero(status)) else { return };
    for (slot, value) in parts {
        if !matches!(slot.kind, SlotKind::Exit | SlotKind::Output) {
            *value = terms::ite(&returns, value, &terms::zero(value.sort()));
        }
    }
}
