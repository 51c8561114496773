//! What a function did, as in "returns 3 with a = {1, 2}".

use itertools::Itertools;

use super::inputs::moved;
use super::values::{self, Cells, Length, Planes};
use crate::c::memory::{Interface, SlotKind, Visible};
use crate::c::program::{ObjectId, Plane};
use crate::c::types::Type;
use crate::term::{Int, Value};

/// A result that is no error.
struct Returned<'a> {
    interface: &'a Interface,
    /// For each slot.
    values: &'a [Value],
}

/// Long arrays are shown where the two results first differ.
fn focus<T: PartialEq>(own: &[T], other: Option<&[T]>) -> Length {
    let common = other
        .filter(|other| *other != own)
        .map(|other| own.iter().zip(other).take_while(|(a, b)| a == b).count());
    Length::Around(common.unwrap_or(0))
}

impl Interface {
    /// `others` are the results that `values` are compared with.
    pub(in crate::c) fn describe_results(
        &self,
        values: &[Value],
        others: Option<&[Value]>,
    ) -> Option<String> {
        let returned = |values| Returned { interface: self, values };
        returned(values).text(others.map(returned).as_ref())
    }
}

impl Returned<'_> {
    /// The type and the values of the slots of this kind, or of one of their blocks.
    fn planes(&self, kind: SlotKind, block: Option<usize>) -> Option<(&Type, Planes)> {
        let slots =
            self.interface.slots.iter().zip(self.values).filter(|(slot, _)| slot.kind == kind);
        let planes = slots
            .clone()
            .map(|(slot, value)| ((slot.plane, slot.cell), Value::clone(value)))
            .collect();
        let ty = &slots.clone().next()?.0.ty;
        Some((ty, if let Some(block) = block { values::block(&planes, block)? } else { planes }))
    }

    fn cells(
        &self,
        kind: SlotKind,
        block: Option<usize>,
        other: Option<&Self>,
    ) -> Option<(Cells, Length)> {
        let of = |side: &Self| side.planes(kind, block).map(|(ty, planes)| Cells::new(ty, &planes));
        let (own, other) = (of(self)?, other.and_then(of));
        let length = focus(&own.0, other.as_ref().map(|other| &other.0[..]));
        Some((own, length))
    }

    fn text(&self, other: Option<&Self>) -> Option<String> {
        let first = |kind| Some(self.planes(kind, None)?.1.remove(0).1);
        if let Some(Value::Int(status)) = first(SlotKind::Exit).filter(|s| *s != Value::int(0)) {
            return Some(format!("exits with status {}", status - 1));
        }
        let mut text = String::from("returns");
        if let Some((cells, length)) = self.cells(SlotKind::Returned, None, other) {
            text +=
                &format!(" {}", cells.shown_as(self.planes(SlotKind::Returned, None)?.0, length));
        } else if let Some((element, planes)) = self.planes(SlotKind::Pointer, None) {
            let part = |plane| values::cell(&planes, plane, 0)?.as_int();
            let (target, block, offset) =
                (part(Plane::Target)?, part(Plane::Member)?, part(Plane::Number)?);
            let pointer = self.pointer(target, block, offset).or_else(|| {
                let (cells, length) = self.cells(SlotKind::Contents, None, other)?;
                let array = cells.array_of(element);
                let (ty, initialiser) =
                    (array.to_string().replace(" [", "["), cells.shown_as(&array, length));
                let braced = if initialiser.starts_with('{') {
                    initialiser
                } else {
                    format!("{{{initialiser}}}")
                };
                Some(moved(&format!("({ty}){braced}"), offset, element))
            });
            text += &format!(" {}", pointer?);
        }
        let arrays = &self.interface.arrays;
        let state = arrays
            .iter()
            .flat_map(|(object, visible)| self.state(*object, visible, other))
            .join(", ");
        text = if state.is_empty() { text } else { format!("{text} with {state}") };
        let unread = |side: &Self| side.planes(SlotKind::Unread, None).map(|(_, planes)| planes);
        if let Some([(_, Value::Int(at)), (_, Value::Int(pushed))]) = unread(self)
            .filter(|own| other.is_some_and(|other| unread(other).as_ref() != Some(own)))
            .as_deref()
        {
            text += &format!(", having read {at} of the input's bytes");
            text += if pushed.is_zero() { "" } else { " and pushed back another" };
        }
        let is_false = first(SlotKind::Postcondition) == Some(Value::Bool(false));
        Some(if is_false { format!("{text}, and the postcondition is false") } else { text })
    }

    /// Unless it points to memory that the caller did not have.
    fn pointer(&self, target: &Int, block: &Int, offset: &Int) -> Option<String> {
        if target.is_zero() {
            return Some("NULL".into());
        }
        let Visible { name, ty, has_blocks, .. } =
            self.interface.arrays.get(&usize::try_from(target).ok()?)?;
        let array = match ty {
            _ if *has_blocks => format!("{name}{block}"),
            Type::Array(..) => name.to_string(),
            _ => format!("&{name}"),
        };
        Some(moved(&array, offset, ty))
    }

    /// What has become of an object that either function may change.
    fn state(&self, object: ObjectId, visible: &Visible, other: Option<&Self>) -> Vec<String> {
        let kind = SlotKind::Memory(object);
        let count =
            self.planes(kind, None).and_then(|(_, planes)| values::length(&planes)).unwrap_or(0);
        let blocks = if visible.has_blocks { (0..count).map(Some).collect() } else { vec![None] };
        let describe = |block: Option<usize>| {
            let name = format!("{}{}", visible.name, block.iter().join(""));
            let freed = self.planes(SlotKind::Freed(object), block);
            if freed.is_some_and(|(_, planes)| {
                values::cell(&planes, Plane::Number, 0) != Some(&Value::int(0))
            }) {
                return Some(format!("{name} freed"));
            }
            let (cells, length) = self.cells(kind, block, other)?;
            let contents = match visible.rows {
                Some(rows) => self.table(&self.planes(kind, None)?.1, rows)?,
                None => cells.shown_as(&visible.ty, length),
            };
            Some(format!("{name} = {contents}"))
        };
        blocks.into_iter().filter_map(describe).collect()
    }

    /// An array of pointers is held as its differences from pointing to each of the `rows` in turn.
    fn table(&self, planes: &Planes, rows: ObjectId) -> Option<String> {
        let entries = (0..values::length(planes)?).map(|index| {
            let part = |plane| values::cell(planes, plane, index)?.as_int();
            self.pointer(
                &(part(Plane::Target)? + rows),
                &(part(Plane::Member)? + index),
                part(Plane::Number)?,
            )
        });
        Some(format!("{{{}}}", entries.collect::<Option<Vec<String>>>()?.join(", ")))
    }
}
