//! Rounding to the floating types, which only runs model.

use super::{Lowering, Purpose, Value};
use crate::c::floating::{Format, rounding};
use crate::c::types::Type;
use crate::term::{self, Term};

impl Lowering<'_> {
    /// The value of the floating type `ty` for an exact result.
    pub(super) fn rounded(&mut self, exact: Term, ty: Type) -> Value {
        let format = ty.format();
        self.out.traits.has_reals = true;
        self.out.traits.has_floats |= format == Format::Float;
        let nearest = match exact.as_value() {
            _ if self.purpose != Purpose::RoundedRun || self.frame.is_library => exact,
            Some(term::Value::Real(known)) if let Some(nearest) = format.nearest(known) => {
                Term::value(term::Value::real(nearest))
            }
            _ => Term::app(&rounding(format), vec![exact]),
        };
        Value { ty, parts: vec![nearest] }
    }
}
