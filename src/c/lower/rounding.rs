//! Rounding to the floating types, which only runs model.

use super::{Lowering, Purpose, Rvalue};
use crate::c::floating::{Precision, rounding};
use crate::c::types::Type;
use crate::term::{Term, Value};

impl Lowering<'_> {
    /// The value of the floating type `ty` for an exact result.
    pub(super) fn rounded(&mut self, exact: Term, ty: Type) -> Rvalue {
        let format = ty.format();
        self.out.traits.has_reals = true;
        self.out.traits.has_floats |= format == Precision::Float;
        let nearest = match exact.as_value() {
            _ if self.purpose != Purpose::RoundedRun || self.frame.is_library => exact,
            Some(Value::Real(known)) if let Some(nearest) = format.nearest(known) => {
                Term::value(Value::real(nearest))
            }
            _ => Term::app(&rounding(format), vec![exact]),
        };
        Rvalue { ty, parts: vec![nearest] }
    }
}
