//! The values of number, character and string literals.

use crate::c::types::Integer;
use crate::term::{Int, Real};

pub enum Number {
    Integer(Int, Integer),
    /// The value, and the size of its type in bytes.
    Real(Real, usize),
}

pub fn number(text: &str) -> Option<Number> {
    if text.contains("lL") || text.contains("Ll") {
        return None;
    }
    let text = text.to_ascii_lowercase();
    if !text.starts_with("0x") && text.contains(['.', 'e']) {
        return real(&text);
    }
    let digits = text.trim_end_matches(['u', 'l']);
    let suffix = &text[digits.len()..];
    if !["", "u", "l", "ll", "ul", "lu", "ull", "llu"].contains(&suffix) {
        return None;
    }
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x', ..] => (16, &digits[2..]),
        [b'0', b'b', ..] => (2, &digits[2..]),
        [b'0', ..] => (8, digits),
        _ => (10, digits),
    };
    let value = Int::from(u64::from_str_radix(digits, radix).ok()?);
    let allowed = |ty: &Integer| {
        (ty.bits == 64 || !suffix.contains('l'))
            && if ty.signed { !suffix.contains('u') } else { suffix.contains('u') || radix != 10 }
    };
    let types = [Integer::INT, Integer::UNSIGNED, Integer::LONG, Integer::SIZE];
    let ty = types.into_iter().filter(allowed).find(|ty| value <= ty.highest());
    // gcc gives a decimal number that is too large for `long` the type `__int128`.
    Some(Number::Integer(value, ty.unwrap_or(Integer { bits: 128, signed: true })))
}

fn real(text: &str) -> Option<Number> {
    let bytes = match text.chars().last()? {
        'f' => 4,
        'l' => 16,
        _ => 8,
    };
    let text = text.strip_suffix(['f', 'l']).unwrap_or(text);
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits: Int = format!("{whole}{fraction}").parse().ok()?;
    let shift = i32::from(exponent.parse::<i16>().ok()?) - i32::try_from(fraction.len()).ok()?;
    let scale = Real::from(Int::from(10).pow(shift.unsigned_abs() as usize));
    let digits = Real::from(digits);
    Some(Number::Real(if shift < 0 { digits / scale } else { digits * scale }, bytes))
}

/// The characters between the quotes of `literal`, as values of the signed type `char`.
pub fn characters(literal: &str) -> Option<Vec<i8>> {
    let narrow = literal.strip_prefix("u8").unwrap_or(literal);
    let mut rest = narrow.strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?.as_bytes();
    let mut found = Vec::new();
    while !rest.is_empty() {
        let (byte, length) = match rest {
            [b'\\', b'x', digits @ ..] => code(digits, 16, usize::MAX).map(|(c, n)| (c, n + 2))?,
            [b'\\', b'0'..=b'7', ..] => code(&rest[1..], 8, 3).map(|(c, n)| (c, n + 1))?,
            [b'\\', letter, ..] => {
                let index = b"abefnrtv\\'\"?".iter().position(|known| known == letter)?;
                (b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"[index], 2)
            }
            _ => (rest[0], 1),
        };
        found.push(byte.cast_signed());
        rest = &rest[length..];
    }
    Some(found)
}

pub fn character(literal: &str) -> Option<i8> {
    match characters(literal)?[..] {
        [only] => Some(only),
        _ => None,
    }
}

fn code(text: &[u8], radix: u32, most: usize) -> Option<(u8, usize)> {
    let length = text.iter().take(most).take_while(|c| char::from(**c).is_digit(radix)).count();
    Some((u8::from_str_radix(str::from_utf8(&text[..length]).ok()?, radix).ok()?, length))
}
