//! Rounding to the floating types, which only tests model.

use super::{Lowering, Probe, Value};
use crate::c::error::Result;
use crate::c::types::Type;
use crate::term::{self, Int, Real, Term};

/// The nearest `float` or `double`, by its bytes. A number out of their range stays as it is.
pub fn nearest(exact: &Real, bytes: usize) -> Real {
    let rounded =
        if bytes == 4 { f64::from(exact.to_f32().value()) } else { exact.to_f64().value() };
    Real::try_from(rounded).unwrap_or_else(|_| exact.clone())
}

impl Lowering<'_> {
    /// The value of the floating type `ty` for an exact result.
    pub(super) fn rounded(&mut self, exact: Term, ty: Type) -> Result<Value> {
        let real = |number| Term::value(term::Value::real(number));
        let double = |term| Value { ty: Type::Real(8), parts: vec![term] };
        let parts = match (&ty, exact.as_value()) {
            _ if self.probe != Probe::Rounding || self.frame.is_library => vec![exact],
            (Type::Real(bytes @ ..=8), Some(term::Value::Real(known))) => {
                vec![real(nearest(known, *bytes))]
            }
            (_, known) => {
                let fraction_bits = match ty {
                    Type::Real(4) => 23,
                    Type::Real(8) => 52,
                    _ if known.is_some() => return Ok(Value { ty, parts: vec![exact] }),
                    _ => 63,
                };
                let steps = real(Real::from(Int::ONE << fraction_bits));
                self.call_library("__rounded", vec![double(exact), double(steps)])?.parts
            }
        };
        Ok(Value { ty, parts })
    }
}
