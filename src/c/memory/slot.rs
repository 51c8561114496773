//! What each result of a function stands for.

use crate::c::program::{ObjectId, Plane};
use crate::c::types::{Integer, Type};
use crate::term::{Name, Term, Var};

pub struct Slot {
    pub kind: SlotKind,
    pub plane: Plane,
    /// 0 if the slot holds an array.
    pub cell: usize,
    /// The type of the value, or of the elements, that it is a part of.
    pub ty: Type,
    pub view: Aspect,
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

/// How much of a slot is compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    Whole,
    Sign,
    /// The cells up to the first zero.
    String,
    /// It says only where a string starts, so it counts only if that is out of bounds.
    Hidden,
}

impl Slot {
    pub fn new(kind: SlotKind, (plane, cell): (Plane, usize), ty: &Type) -> Self {
        Self { kind, plane, cell, ty: ty.clone(), view: Aspect::Whole }
    }

    pub fn of(kind: SlotKind, plane: Plane, var: &Var) -> (Self, Term) {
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
    pub fn integer(&self) -> Option<Integer> {
        match self.kind {
            _ if self.is_bookkeeping() || self.view != Aspect::Whole => None,
            SlotKind::Returned => self.ty.layout()[self.cell].uniform_integer(),
            _ => self.ty.uniform_integer(),
        }
    }
}

/// An object that the caller sees.
pub struct Visible {
    pub name: Name,
    pub ty: Type,
    pub has_blocks: bool,
    /// For an array of pointers, the blocks that it starts out pointing to.
    pub rows: Option<ObjectId>,
}
