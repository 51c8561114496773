//! The values of the built-in sorts.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Sort, Var};

pub type Int = dashu_int::IBig;
pub type Real = dashu_ratio::RBig;
pub type Valuation = BTreeMap<Var, Value>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Value {
    Bool(bool),
    Int(Int),
    Real(Arc<Real>),
    String(Arc<str>),
    Bits(Bits),
    Array(Arc<Array>),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Array {
    pub element: Sort,
    pub cells: Vec<Value>,
}

/// A bit-vector; the bits above its width are zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Bits {
    width: u32,
    bits: u64,
}

impl Bits {
    pub const MAX_WIDTH: u32 = 64;

    /// Keeps the lowest `width` bits.
    pub fn new(width: u32, bits: u64) -> Self {
        Self { width, bits: bits & (u64::MAX >> (Self::MAX_WIDTH - width)) }
    }

    pub fn width(self) -> u32 {
        self.width
    }

    pub fn unsigned(self) -> u64 {
        self.bits
    }

    pub fn signed(self) -> i64 {
        let spare = Self::MAX_WIDTH - self.width;
        (self.bits << spare).cast_signed() >> spare
    }
}

impl Value {
    pub fn int(number: impl Into<Int>) -> Self {
        Self::Int(number.into())
    }

    pub fn real(number: Real) -> Self {
        Self::Real(Arc::new(number))
    }

    pub fn array(element: Sort, cells: Vec<Value>) -> Self {
        Self::Array(Arc::new(Array { element, cells }))
    }

    /// The value that `select` gives outside an array's bounds; user sorts have none.
    pub fn default_of(sort: &Sort) -> Option<Self> {
        Some(match sort {
            Sort::Bool => Self::Bool(false),
            Sort::Int => Self::Int(Int::ZERO),
            Sort::Real => Self::real(Real::ZERO),
            Sort::String => Self::String("".into()),
            Sort::Bits(width) => Self::Bits(Bits::new(*width, 0)),
            Sort::Array(element) => Self::array(Sort::clone(element), Vec::new()),
            Sort::User(_) => return None,
        })
    }

    pub fn sort(&self) -> Sort {
        match self {
            Self::Bool(_) => Sort::Bool,
            Self::Int(_) => Sort::Int,
            Self::Real(_) => Sort::Real,
            Self::String(_) => Sort::String,
            Self::Bits(bits) => Sort::Bits(bits.width),
            Self::Array(array) => Sort::array(array.element.clone()),
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        match self {
            Self::Bool(truth) => Some(*truth),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<&Int> {
        match self {
            Self::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<&Array> {
        match self {
            Self::Array(array) => Some(array),
            _ => None,
        }
    }
}
