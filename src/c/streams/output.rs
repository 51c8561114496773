//! Standard output as an array: a cell for each byte, and one for each number that is converted.
//!
//! Equal arrays stand for equal text. The converse can fail, so a difference is confirmed on the text.

use dashu_base::DivRemEuclid;

use super::format::Conversion;
use super::take;
use crate::term::{Int, Real, Value, Var};

/// A cell is this times a number, plus a code. Codes below 256 are bytes.
pub const SCALE: usize = 1000;
/// The code of an argument for `*`.
pub const STAR: usize = 256;
/// The code of `%d`. Those of the other formats follow.
pub const DECIMAL: usize = 300;

#[derive(Clone)]
pub struct Stdout {
    pub log: Var,
    /// The numbers of the floating conversions, whose cells have only a code.
    pub reals: Var,
    /// Where only numbers count, the [`Joint`] that the text so far ends in.
    pub joint: Var,
    pub formats: Vec<Conversion>,
}

/// How the text before a numeral bears on the number that it is read as.
#[derive(Clone, Copy)]
pub enum Joint {
    Apart,
    Number,
    Minus,
    /// A point that follows a number.
    Point,
}

impl Joint {
    pub const COUNT: usize = 4;
}

impl Stdout {
    pub fn has_reals(&self) -> bool {
        self.formats.iter().any(Conversion::is_real)
    }

    /// The text of each cell, unless a field is absurdly wide.
    pub fn texts(&self, log: &[Value], reals: &[Value]) -> Option<Vec<Vec<u8>>> {
        let (mut stars, mut reals) = (Vec::new(), reals.iter());
        let text = |cell: &Value| {
            let (number, code) = cell.as_int()?.div_rem_euclid(Int::from(SCALE));
            let code = usize::try_from(code).ok()?;
            if code == STAR {
                stars.push(isize::try_from(number).ok()?);
                return Some(Vec::new());
            }
            let Some(format) = code.checked_sub(DECIMAL) else {
                return Some(vec![u8::try_from(code).ok()?]);
            };
            let format = self.formats.get(format)?;
            let number = match format.is_real().then(|| reals.next()) {
                Some(Some(Value::Real(real))) => Real::clone(real),
                _ => number.into(),
            };
            format.text(&std::mem::take(&mut stars), &number)
        };
        log.iter().map(text).collect()
    }
}

/// The numbers in `text`, each with where it starts: digits, with a `-` directly before them and a
/// point between them.
pub fn numbers(text: &[u8]) -> Vec<(usize, Real)> {
    let (mut rest, mut found) = (text, Vec::new());
    loop {
        let is_negative = take(&mut rest, |byte| !byte.is_ascii_digit()).ends_with(b"-");
        let start = text.len() - rest.len() - usize::from(is_negative);
        let mut digits = take(&mut rest, |byte| byte.is_ascii_digit()).to_vec();
        let whole = digits.len();
        if let [b'.', b'0'..=b'9', ..] = rest {
            rest = &rest[1..];
            digits.extend(take(&mut rest, |byte| byte.is_ascii_digit()));
        }
        let Ok(scaled) = String::from_utf8_lossy(&digits).parse::<Int>() else { return found };
        let number = Real::from(scaled) / Real::from(Int::from(10).pow(digits.len() - whole));
        found.push((start, if is_negative { -number } else { number }));
    }
}
