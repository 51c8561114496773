//! What glibc's `scanf` makes of the text before it, when it is asked for a number.

use super::{is_blank, skip, take};
use crate::term::{Int, Real};

/// Further from 0, an exponent may leave the range of a `float`.
const LARGEST_EXPONENT: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Numeral {
    /// Without a radix, the numeral's own prefix decides.
    Integer {
        radix: Option<u32>,
        width: Option<usize>,
    },
    Real {
        width: Option<usize>,
    },
}

pub enum Scanned {
    Number(Real),
    Mismatch,
    /// There were only blanks.
    End,
}

fn number(digits: &[u8], radix: u32) -> Option<Real> {
    Int::from_str_radix(std::str::from_utf8(digits).ok()?, radix).ok().map(Real::from)
}

fn skip_letter(text: &mut &[u8], letter: u8) -> bool {
    skip(text, letter) || skip(text, letter.to_ascii_uppercase())
}

fn is_negative(text: &mut &[u8]) -> bool {
    !skip(text, b'+') && skip(text, b'-')
}

impl Numeral {
    pub const DECIMAL: Self = Self::Integer { radix: Some(10), width: None };

    /// Also gives the bytes that are used up. Fails for infinities, NaN, hexadecimal reals and
    /// huge exponents.
    pub fn scan(self, mut text: &[u8]) -> Option<(Scanned, usize)> {
        let blanks = take(&mut text, is_blank).len();
        if text.is_empty() {
            return Some((Scanned::End, blanks));
        }
        let (Self::Integer { width, .. } | Self::Real { width }) = self;
        let field = &text[..text.len().min(width.unwrap_or(usize::MAX))];
        let mut rest = field;
        let sign = Real::from(if is_negative(&mut rest) { -1 } else { 1 });
        let magnitude = match self {
            Self::Integer { radix, .. } => integer(&mut rest, radix),
            Self::Real { .. } => real(&mut rest)?,
        };
        let scanned = magnitude.map_or(Scanned::Mismatch, |number| Scanned::Number(number * sign));
        Some((scanned, blanks + field.len() - rest.len()))
    }
}

fn integer(text: &mut &[u8], radix: Option<u32>) -> Option<Real> {
    let has_zero = skip(text, b'0');
    let radix = match radix {
        None | Some(16) if has_zero && skip_letter(text, b'x') => 16,
        None if has_zero => 8,
        _ => radix.unwrap_or(10),
    };
    let digits = take(text, |byte| char::from(byte).is_digit(radix));
    number(digits, radix).or(has_zero.then_some(Real::ZERO))
}

/// The inner `None` is a mismatch.
fn real(text: &mut &[u8]) -> Option<Option<Real>> {
    let start = text[..text.len().min(3)].to_ascii_lowercase();
    if let Some(word) = [b"inf", b"nan"].into_iter().find(|word| start.first() == word.first()) {
        // The first wrong letter is lost too.
        let right = start.iter().zip(word).take_while(|(a, b)| a == b).count();
        *text = &text[start.len().min(right + 1)..];
        return (right < word.len()).then_some(None);
    }
    (!start.starts_with(b"0x")).then_some(())?;
    let digits = |text: &mut &[u8]| take(text, |byte| byte.is_ascii_digit()).to_vec();
    let whole = digits(text);
    let fraction = if skip(text, b'.') { digits(text) } else { Vec::new() };
    let Some(scaled) = number(&[whole, fraction.clone()].concat(), 10) else { return Some(None) };
    let power = |exponent: usize| Real::from(Int::from(10).pow(exponent));
    let mut value = scaled / power(fraction.len());
    if skip_letter(text, b'e') {
        let is_down = is_negative(text);
        let exponent = number(&digits(text), 10).unwrap_or(Real::ZERO).floor();
        let scale = power(usize::try_from(exponent).ok().filter(|n| *n <= LARGEST_EXPONENT)?);
        value = if is_down { value / scale } else { value * scale };
    }
    Some(Some(value))
}
