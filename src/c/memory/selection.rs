//! Which results are compared, and how much of each.

use std::collections::BTreeMap;

use super::slot::{Aspect, Slot, SlotKind};
use crate::c::error::{Error, Result};
use crate::c::lower::{InputRole, Lowered};
use crate::c::program::{ObjectId, Plane};
use crate::c::terms::{self, add, ite, select, size};
use crate::c::types::{Integer, Type};
use crate::c::{Output, Settings};
use crate::term::{Op, Sort, Term};

/// In the place of a cell that a string without a terminator runs into.
const NO_CHARACTER: i32 = 256;

pub struct Selection {
    pub result: Option<Aspect>,
    /// All are compared whole, unless some are listed.
    objects: Option<BTreeMap<ObjectId, Aspect>>,
}

fn is_characters(ty: &Type) -> bool {
    matches!(ty, Type::Array(to, _) | Type::Pointer(to) if to.is_character())
}

fn parse(item: &str) -> (Aspect, &str) {
    let inside = |function| Some(item.strip_prefix(function)?.strip_suffix(')')?.trim());
    let viewed = [(Aspect::Sign, inside("sign(")), (Aspect::String, inside("string("))];
    viewed.into_iter().find_map(|(view, name)| Some((view, name?))).unwrap_or((Aspect::Whole, item))
}

impl Selection {
    pub fn of(settings: &Settings, lowered: &Lowered) -> Result<Self> {
        let items = &settings.compared;
        if items.is_empty() {
            return Ok(Self { result: Some(Aspect::Whole), objects: None });
        }
        let statics = lowered.inputs.iter().filter(|input| input.role == InputRole::CommonStatic);
        let mut objects: BTreeMap<_, _> =
            statics.map(|input| (input.object, Aspect::Whole)).collect();
        let (mut result, returned) = (None, &lowered.sides[0].value.ty);
        for item in items {
            let (view, name) = parse(item.trim());
            let is_visible = |role: &InputRole| {
                matches!(
                    role,
                    InputRole::Array | InputRole::Overlapping(_) | InputRole::CommonGlobal
                )
            };
            let input = lowered.inputs.iter().find(|i| &*i.name == name && is_visible(&i.role));
            let mut others = items.iter().map(|other| parse(other.trim()));
            let problem = match (view, name, input) {
                _ if others.any(|other| other.1 == name && other.0 != view) => {
                    "that is also listed in another way"
                }
                (_, "result", _) if matches!(returned, Type::Void) => {
                    "the function returns nothing"
                }
                (Aspect::Sign, "result", _)
                    if !matches!(returned, Type::Integer(_) | Type::Real(_)) =>
                {
                    "the result is no number"
                }
                (Aspect::String, "result", _) if !is_characters(returned) => {
                    "the result is no string"
                }
                (_, "result", _) => {
                    result = Some(view);
                    continue;
                }
                (Aspect::Sign, ..) => "only the result has a sign",
                (Aspect::String, _, Some(input)) if !is_characters(&input.ty) => {
                    "that is no string"
                }
                (Aspect::String, _, Some(input))
                    if matches!(input.role, InputRole::Overlapping(_)) =>
                {
                    "that string shares its array with other parameters"
                }
                (_, _, Some(input)) => {
                    objects.insert(input.object, view);
                    continue;
                }
                (Aspect::Whole, "output", None) if settings.output == Some(Output::Ignore) => {
                    "--output says to ignore that"
                }
                (Aspect::Whole, "output", None) => continue,
                _ if lowered.common_globals.contains_key(name) && !lowered.traits.is_program => {
                    continue;
                }
                _ => "that is not `result`, `output`, an array parameter or a global of both files",
            };
            return Err(Error::at(0, format!("`{}`: {problem}", item.trim())).in_file("--compare"));
        }
        Ok(Self { result, objects: Some(objects) })
    }

    /// `None` for a slot that is not compared. `tables` has the array of pointers for some rows.
    pub fn view(&self, slot: &Slot, tables: &BTreeMap<ObjectId, ObjectId>) -> Option<Aspect> {
        let of_object = |object: ObjectId| match &self.objects {
            Some(listed) => listed.get(tables.get(&object).unwrap_or(&object)).copied(),
            None => Some(Aspect::Whole),
        };
        match slot.kind {
            SlotKind::Returned => {
                self.result.map(|v| if slot.plane == Plane::Set { Aspect::Whole } else { v })
            }
            SlotKind::Contents if matches!(slot.ty, Type::Integer(Integer::CHAR)) => {
                self.result.and(Some(Aspect::String))
            }
            SlotKind::Contents => self.result,
            SlotKind::Pointer
                if (self.result, slot.plane) == (Some(Aspect::String), Plane::Number) =>
            {
                Some(Aspect::Hidden)
            }
            SlotKind::Pointer => self.result.and(Some(Aspect::Whole)),
            SlotKind::Memory(object) => of_object(object),
            SlotKind::Freed(object) => of_object(object).and(Some(Aspect::Whole)),
            SlotKind::Unread => self.objects.is_none().then_some(Aspect::Whole),
            SlotKind::Output | SlotKind::Exit | SlotKind::Postcondition => Some(Aspect::Whole),
        }
    }
}

pub fn sign(number: &Term) -> Term {
    let zero = terms::zero(number.sort());
    let other = ite(&terms::binary(Op::Lt, number, &zero), &Term::int(-1), &Term::int(0));
    ite(&terms::binary(Op::Gt, number, &zero), &Term::int(1), &other)
}

/// The cell of `plane` that lies `index` cells into the string at `start` of `characters`, or 0 if
/// the string ends before. Two strings are equal if that is so for every index.
pub fn string_cell(plane: &Term, characters: &Term, start: &Term, index: &Term) -> Term {
    debug_assert_eq!(*plane.sort(), Sort::array(Sort::Int));
    let at = add(start, index);
    let before = vec![characters.clone(), start.clone(), terms::subtract(&at, &Term::int(1))];
    let is_reached = terms::and([terms::is_natural(index), terms::apply(Op::Nonzero, before)]);
    ite(&is_reached, &character(plane, &at), &Term::int(0))
}

/// Two planes are equal if this is so for every index.
pub fn character(plane: &Term, at: &Term) -> Term {
    ite(&terms::is_index(at, &size(plane)), &select(plane, at), &Term::int(NO_CHARACTER))
}
