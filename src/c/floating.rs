//! The floating types and the functions of `<math.h>`, as the compiled program has them.

use dashu_base::BitTest;

use crate::term::{Int, Real, Sort, Symbol};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Precision {
    Float,
    Double,
    LongDouble,
}

type Computation = fn(f64, f64) -> f64;

/// With their numbers of arguments.
const FUNCTIONS: [(&str, usize, Computation); 25] = [
    ("sqrt", 1, |x, _| x.sqrt()),
    ("cbrt", 1, |x, _| x.cbrt()),
    ("hypot", 2, f64::hypot),
    ("pow", 2, f64::powf),
    ("exp", 1, |x, _| x.exp()),
    ("exp2", 1, |x, _| x.exp2()),
    ("expm1", 1, |x, _| x.exp_m1()),
    ("log", 1, |x, _| x.ln()),
    ("log2", 1, |x, _| x.log2()),
    ("log10", 1, |x, _| x.log10()),
    ("log1p", 1, |x, _| x.ln_1p()),
    ("logb", 1, |x, _| binary_exponent(x)),
    ("sin", 1, |x, _| x.sin()),
    ("cos", 1, |x, _| x.cos()),
    ("tan", 1, |x, _| x.tan()),
    ("asin", 1, |x, _| x.asin()),
    ("acos", 1, |x, _| x.acos()),
    ("atan", 1, |x, _| x.atan()),
    ("atan2", 2, f64::atan2),
    ("sinh", 1, |x, _| x.sinh()),
    ("cosh", 1, |x, _| x.cosh()),
    ("tanh", 1, |x, _| x.tanh()),
    ("asinh", 1, |x, _| x.asinh()),
    ("acosh", 1, |x, _| x.acosh()),
    ("atanh", 1, |x, _| x.atanh()),
];

fn binary_exponent(x: f64) -> f64 {
    // The logarithm of a number just below a power of two is rounded up.
    let estimate = x.abs().log2().floor();
    estimate - f64::from(estimate.exp2() > x.abs())
}

/// Their values are not worked out, so no run goes past them.
const UNCOMPUTED: [&str; 4] = ["erf", "erfc", "tgamma", "lgamma"];

impl Precision {
    pub const ALL: [Self; 3] = [Self::Float, Self::Double, Self::LongDouble];

    /// The bits of the significand.
    pub fn bits(self) -> usize {
        [24, 53, 64][self as usize]
    }

    /// `None` for a number beyond the range.
    pub fn nearest(self, exact: &Real) -> Option<Real> {
        match self {
            Self::Float => Real::try_from(exact.to_f32().value()).ok(),
            Self::Double => Real::try_from(exact.to_f64().value()).ok(),
            Self::LongDouble => {
                // The quotient of the parts has this many bits, or one more.
                let power = |exponent: usize| Real::from(Int::ONE << exponent);
                let (above, below) = (exact.numerator().bit_len(), exact.denominator().bit_len());
                let mut scale = power(self.bits() + below) / power(above);
                if (exact * &scale).trunc().bit_len() > self.bits() {
                    scale /= power(1);
                }
                Some(Real::from((exact * &scale).round()) / scale)
            }
        }
    }
}

/// The symbol that rounds. No C function can have its name.
pub fn rounding(format: Precision) -> Symbol {
    Symbol::new(&format!("round to {format:?}"), vec![Sort::Real], Sort::Real)
}

/// The symbol for a function on `double` that the rules know only by name.
pub fn symbol(name: &str) -> Option<Symbol> {
    let computed = FUNCTIONS.iter().find(|(own, ..)| *own == name).map(|(_, count, _)| *count);
    let count = computed.or(UNCOMPUTED.contains(&name).then_some(1))?;
    Some(Symbol::new(name, vec![Sort::Real; count], Sort::Real))
}

/// What the C library gives, unless that is infinite, NaN or not worked out here.
pub fn value(name: &str, arguments: &[&Real]) -> Option<Real> {
    let (.., function) = FUNCTIONS.iter().find(|(own, ..)| *own == name)?;
    let [x, y] = [0, 1].map(|index| arguments.get(index).map_or(0.0, |x| x.to_f64().value()));
    Real::try_from(function(x, y)).ok()
}
