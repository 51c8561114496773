//! The results of a function as terms, each cut down to the part that is compared.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Layout;
use super::selection::{Selection, character, sign, string_cell};
use super::slot::{Aspect, Slot, SlotKind, Visible};
use super::storage::{Holding, choice};
use crate::c::lower::{Entrant, Lowered, parts_of};
use crate::c::program::{ObjectId, Origin, Plane, Pointer};
use crate::c::types::Type;
use crate::c::{Reading, terms};
use crate::term::{Op, Sort, Term};

impl Layout {
    /// Fails with the name of a construct that cannot be compared.
    pub fn results(
        &self,
        lowered: &Lowered,
        side: &Entrant,
        arrays: &BTreeMap<ObjectId, Visible>,
        selection: &Selection,
    ) -> Result<Vec<(Slot, Term)>, &'static str> {
        let mut all = Vec::new();
        if let Type::Pointer(pointee) = &side.value.ty {
            // Where only its text counts, an array of the caller's is like any other.
            let known =
                if selection.result == Some(Aspect::String) { &BTreeMap::new() } else { arrays };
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
        side: &Entrant,
        pointee: &Type,
        arrays: &BTreeMap<ObjectId, Visible>,
    ) -> Result<Vec<(Slot, Term)>, &'static str> {
        let pointer = |side: &Entrant| side.value.as_pointer().map_or(Pointer::to(0), |(at, _)| at);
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
            .any(|o| self.of(*o).shape == Holding::Scalars || self.of(*o).ty.has_pointer())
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
pub fn narrow(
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
            (Aspect::Sign, _) => *value = sign(value),
            (Aspect::Hidden, _) if reading != Reading::General => {
                let contents = numbers.iter().find(|(kind, _)| *kind == SlotKind::Contents);
                if let Some((_, cells)) = contents {
                    let is_inside = terms::is_index(start, &terms::size(cells));
                    *value = terms::ite(&is_inside, &Term::int(0), start);
                }
            }
            (Aspect::String, Some((_, characters))) if reading != Reading::General => {
                let index = index();
                *value = if slot.kind == SlotKind::Contents {
                    // No string starts outside the array, so all of the array counts.
                    let is_inside = terms::is_index(start, &terms::size(characters));
                    let cell = string_cell(value, characters, start, &index);
                    terms::ite(&is_inside, &cell, &character(value, &index))
                } else {
                    string_cell(value, characters, &Term::int(0), &index)
                };
            }
            _ => slot.view = Aspect::Whole,
        }
    }
}

/// After `exit` there is no caller to see anything but the status and the output.
pub fn forget_after_exit(parts: &mut [(Slot, Term)]) {
    let status = parts.iter().find(|(slot, _)| slot.kind == SlotKind::Exit);
    let Some(returns) = status.map(|(_, status)| terms::is_zero(status)) else { return };
    for (slot, value) in parts {
        if !matches!(slot.kind, SlotKind::Exit | SlotKind::Output) {
            *value = terms::ite(&returns, value, &terms::zero(value.sort()));
        }
    }
}
