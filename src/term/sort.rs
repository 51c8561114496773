//! Sorts, and the symbols that carry them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub type Name = Arc<str>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Sort {
    Bool,
    Int,
    Real,
    /// Strings can only be compared for equality.
    String,
    /// Bit-vectors of this width, from 1 to [`Bits::MAX_WIDTH`](super::Bits::MAX_WIDTH).
    Bits(u32),
    /// Finite arrays of a theory sort.
    Array(Arc<Sort>),
    User(Name),
}

impl Sort {
    pub fn array(element: Sort) -> Self {
        Self::Array(Arc::new(element))
    }

    pub fn user(name: &str) -> Self {
        Self::User(name.into())
    }

    pub fn is_theory(&self) -> bool {
        !matches!(self, Self::User(_))
    }

    pub fn element(&self) -> Option<&Sort> {
        match self {
            Self::Array(element) => Some(element),
            _ => None,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => out.write_str("Bool"),
            Self::Int => out.write_str("Int"),
            Self::Real => out.write_str("Real"),
            Self::String => out.write_str("String"),
            Self::Bits(width) => write!(out, "Bits{width}"),
            Self::Array(element) => write!(out, "{element}Array"),
            Self::User(name) => out.write_str(name),
        }
    }
}

/// A function symbol that is not built in.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol(Arc<Declaration>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Declaration {
    name: Name,
    params: Vec<Sort>,
    result: Sort,
}

impl Symbol {
    pub fn new(name: &str, params: Vec<Sort>, result: Sort) -> Self {
        Self(Arc::new(Declaration { name: name.into(), params, result }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn params(&self) -> &[Sort] {
        &self.0.params
    }

    pub fn result(&self) -> &Sort {
        &self.0.result
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
