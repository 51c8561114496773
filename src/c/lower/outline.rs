//! What a lowering must know of the whole code, and so learns from an earlier one.

use std::collections::{BTreeMap, BTreeSet};

use crate::c::program::{BlockId, ObjectId, Pointer, ProcedureId};
use crate::c::streams::format::Conversion;

/// The number of a call of `printf` or its kin, and that of one of its arguments.
pub type TextSite = (usize, usize);

#[derive(Default, PartialEq, Eq)]
pub struct Outline {
    /// For each parameter, the first that points into the same array. While it is empty, none overlap.
    pub leaders: Vec<usize>,
    pub reads_only_numbers: bool,
    /// Whether some decimal conversion prints a number that is no constant.
    pub prints_numerals: bool,
    /// The formats that only one of two sides uses.
    pub lone_formats: BTreeSet<Conversion>,
    pub literals: BTreeMap<TextSite, Literals>,
    /// The static locals that are written, by the order in which they are met.
    pub changed_statics: BTreeSet<usize>,
}

/// The string literals that a pointer may point into.
#[derive(Default, PartialEq, Eq)]
pub struct Literals {
    pub texts: BTreeSet<Vec<u8>>,
    /// Whether it can point into nothing else.
    pub are_all: bool,
}

/// What a lowering notes down for the next outline.
#[derive(Default)]
pub struct Sightings {
    pub reads_numbers: bool,
    /// Also any number but a plain decimal integer.
    pub reads_bytes: bool,
    pub prints_numerals: bool,
    /// Each with the side that uses it.
    pub formats: BTreeSet<(Conversion, ProcedureId)>,
    pub texts: Vec<(TextSite, BlockId, Pointer)>,
    /// The bytes of each string literal, without the last zero.
    pub literals: BTreeMap<ObjectId, Vec<u8>>,
    pub statics: Vec<ObjectId>,
}
