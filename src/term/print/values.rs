//! Values as text.

use std::fmt;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::UBig;
use itertools::Itertools;

use super::Notation;
use crate::term::{Head, Real, Shape, Sort, Term, Value};

impl Notation {
    pub fn value(self, value: &Value) -> String {
        match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Real(number) => decimal(number).unwrap_or_else(|| {
                // Without the point, a reader would take this for a division of integers.
                format!("{}{}/{}", number.numerator(), self.pick(".0", ""), number.denominator())
            }),
            Value::String(text) => Self::quoted(text, '"'),
            Value::Bits(bits) => format!("{}u{}", bits.unsigned(), bits.width()),
            Value::Array(array) if self == Self::Ascii && array.cells.is_empty() => {
                match array.element {
                    Sort::Int => "[]".into(),
                    _ => format!("([]:{})", value.sort()),
                }
            }
            Value::Array(array) => {
                format!("[{}]", array.cells.iter().map(|cell| self.value(cell)).join(","))
            }
        }
    }
}

/// The exact decimal form, if there is a short one.
fn decimal(number: &Real) -> Option<String> {
    const MOST_PLACES: usize = 20;
    let denominator = number.denominator();
    let scale = |places| UBig::from(10u8).pow(places);
    let places = (1..=denominator.bit_len().min(MOST_PLACES))
        .find(|places| (scale(*places) % denominator).is_zero())?;
    let digits = (number.numerator().unsigned_abs() * scale(places) / denominator).to_string();
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    Some(format!("{}{whole}.{fraction}", if *number < Real::ZERO { "-" } else { "" }))
}

impl Term {
    /// A ground constructor term without spaces, as in JSON output: `[1,0]`, `cons(1,nil)`.
    pub fn value_text(&self) -> String {
        let mut text = String::new();
        self.write_value(&mut text);
        text
    }

    fn write_value(&self, text: &mut String) {
        match self.head() {
            Head::Value(value) => text.push_str(&Notation::Unicode.value(value)),
            Head::Symbol(symbol) if matches!(symbol.shape(), Shape::Plain | Shape::Partial(_)) => {
                text.push_str(&Notation::Unicode.symbol(symbol.written()));
                for (index, arg) in self.args().iter().enumerate() {
                    text.push(if index == 0 { '(' } else { ',' });
                    arg.write_value(text);
                }
                if !self.args().is_empty() {
                    text.push(')');
                }
            }
            _ => text.push_str(&self.to_string()),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Notation::Unicode.value(self))
    }
}
