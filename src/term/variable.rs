//! Variables.

use std::fmt;
use std::sync::Arc;

use super::{Name, Sort};

/// A variable that can be written, or an *internal* one, which equals none of those whatever its name.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var {
    pub name: Name,
    pub sort: Sort,
    origin: Option<Arc<InternalName>>,
}

/// What tells internal variables apart.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct InternalName {
    /// A literal of rewind's own source, so no input can supply it.
    purpose: &'static str,
    number: usize,
    base: Option<Var>,
}

impl Var {
    pub fn new(name: &str, sort: Sort) -> Self {
        Self { name: name.into(), sort, origin: None }
    }

    /// It equals only the internal variable of the same purpose, number and sort.
    pub fn internal(purpose: &'static str, number: usize, sort: &Sort) -> Self {
        let origin = Some(Arc::new(InternalName { purpose, number, base: None }));
        Self { name: "".into(), sort: sort.clone(), origin }
    }

    /// An internal variable of its own for this one, this purpose and this number.
    pub fn derived(&self, purpose: &'static str, number: usize, sort: &Sort) -> Self {
        let origin = Some(Arc::new(InternalName { purpose, number, base: Some(self.clone()) }));
        Self { name: self.name.clone(), sort: sort.clone(), origin }
    }

    pub fn with_sort(&self, sort: Sort) -> Self {
        Self { sort, ..self.clone() }
    }

    pub fn is_internal(&self) -> bool {
        self.origin.is_some()
    }
}

impl fmt::Display for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.origin {
            Some(origin) if self.name.is_empty() => {
                write!(out, "{}{}", origin.purpose, origin.number)
            }
            _ => out.write_str(&self.name),
        }
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
