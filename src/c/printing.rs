//! The formats of `printf`, and the text that a log of output calls stands for.

use dashu_base::Abs;

use super::types::Integer;
use crate::term::{Int, Real, Value};

/// A format's wider fields are cut to this, since the text is only shown as an example.
const WIDEST: usize = 1000;

pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
}

pub struct Conversion {
    flags: Vec<u8>,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    pub bits: u32,
    pub letter: u8,
}

#[derive(Clone, Copy)]
pub enum Count {
    Given(usize),
    Argument,
}

/// A log is a sequence of these, each followed by a number. The last four end a call.
#[derive(Clone, Copy)]
pub enum Entry {
    Character,
    EndOfString,
    Number,
    /// The first string is the format for the rest.
    Format,
    Text,
    Line,
    Discard,
}

enum Argument {
    String(Vec<u8>),
    Number(Real),
}

fn take<'t>(text: &mut &'t [u8], is_wanted: impl Fn(u8) -> bool) -> &'t [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| is_wanted(**byte)).count());
    *text = rest;
    taken
}

fn skip(text: &mut &[u8], byte: u8) -> bool {
    text.strip_prefix(&[byte]).map(|rest| *text = rest).is_some()
}

fn count(text: &mut &[u8]) -> Option<Count> {
    if skip(text, b'*') {
        return Some(Count::Argument);
    }
    String::from_utf8_lossy(take(text, |byte| byte.is_ascii_digit())).parse().ok().map(Count::Given)
}

/// Fails with a conversion that is not C's, or is for wide characters.
pub fn pieces(mut format: &[u8]) -> Result<Vec<Piece>, String> {
    let mut all = Vec::new();
    loop {
        all.push(Piece::Text(take(&mut format, |byte| byte != b'%').to_vec()));
        let start = format;
        if !skip(&mut format, b'%') {
            return Ok(all);
        }
        let (flags, width) =
            (take(&mut format, |byte| b"-+ #0'".contains(&byte)).to_vec(), count(&mut format));
        let precision =
            skip(&mut format, b'.').then(|| count(&mut format).unwrap_or(Count::Given(0)));
        let bits = match take(&mut format, |byte| b"hljztLq".contains(&byte)) {
            b"hh" => 8,
            b"h" => 16,
            b"" => 32,
            _ => 64,
        };
        all.push(match format.split_off_first().copied() {
            Some(b'%') => Piece::Text(vec![b'%']),
            Some(letter)
                if b"diouxXfFeEgGaApn".contains(&letter)
                    || b"cs".contains(&letter) && bits == 32 =>
            {
                Piece::Conversion(Conversion { flags, width, precision, bits, letter })
            }
            _ => return Err(start[..start.len() - format.len()].escape_ascii().to_string()),
        });
    }
}

/// What the calls in `log` print, unless one of them cannot be reproduced exactly.
pub fn printed(log: &[Value]) -> Option<Vec<u8>> {
    use Entry::*;
    let (mut text, mut string, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    for pair in log.chunks(2) {
        let [Value::Real(entry), Value::Real(number)] = pair else { return None };
        let entries = [Character, EndOfString, Number, Format, Text, Line, Discard];
        match entries.get(usize::try_from(entry.floor()).ok()?)? {
            Character => string.push(byte(number)),
            EndOfString => arguments.push(Argument::String(std::mem::take(&mut string))),
            Number => arguments.push(Argument::Number(Real::clone(number))),
            Discard => arguments.clear(),
            ending => {
                let mut rest = arguments.drain(..);
                let Argument::String(first) = rest.next()? else { return None };
                let pieces = if let Format = ending {
                    pieces(&first).ok()?
                } else {
                    vec![Piece::Text(first)]
                };
                for piece in pieces {
                    text.extend(match piece {
                        Piece::Text(plain) => plain,
                        Piece::Conversion(conversion) => conversion.apply(&mut rest)?,
                    });
                }
                text.extend(matches!(ending, Line).then_some(b'\n'));
            }
        }
    }
    Some(text)
}

fn byte(number: &Real) -> u8 {
    u8::try_from(number.floor() & Int::from(255)).unwrap_or(0)
}

impl Conversion {
    fn apply(&self, arguments: &mut impl Iterator<Item = Argument>) -> Option<Vec<u8>> {
        if self.letter == b'n' {
            return Some(Vec::new());
        }
        let mut count = |count: Option<Count>| match count? {
            Count::Given(count) => isize::try_from(count).ok(),
            Count::Argument => match arguments.next()? {
                Argument::Number(number) => isize::try_from(number.floor()).ok(),
                Argument::String(_) => None,
            },
        };
        let width = count(self.width).unwrap_or(0);
        let precision =
            count(self.precision).and_then(|n| usize::try_from(n).ok()).map(|n| n.min(WIDEST));
        let has = |flag| self.flags.contains(&flag);
        let (sign, body, may_pad_with_zeros) = match (self.letter, arguments.next()?) {
            (b's', Argument::String(text)) => {
                ("", text.into_iter().take(precision.unwrap_or(usize::MAX)).collect(), false)
            }
            (b'c', Argument::Number(code)) => ("", vec![byte(&code)], false),
            (_, Argument::Number(number)) if !has(b'#') => {
                let (is_negative, digits) = self.digits(&number, precision)?;
                let signs = [
                    (is_negative, "-"),
                    (b"ouxX".contains(&self.letter), ""),
                    (has(b'+'), "+"),
                    (has(b' '), " "),
                ];
                let sign = signs.into_iter().find_map(|(applies, sign)| applies.then_some(sign));
                (
                    sign.unwrap_or(""),
                    digits.into_bytes(),
                    precision.is_none() || b"fFeEgG".contains(&self.letter),
                )
            }
            _ => return None,
        };
        let room = width.unsigned_abs().min(WIDEST).saturating_sub(sign.len() + body.len());
        let sign = sign.as_bytes().to_vec();
        Some(
            match (has(b'-') || width < 0, has(b'0') && may_pad_with_zeros) {
                (true, _) => [sign, body, vec![b' '; room]],
                (_, true) => [sign, vec![b'0'; room], body],
                _ => [vec![b' '; room], sign, body],
            }
            .concat(),
        )
    }

    /// Whether the number is negative, and its text without a sign.
    fn digits(&self, number: &Real, precision: Option<usize>) -> Option<(bool, String)> {
        let letter = self.letter.to_ascii_lowercase();
        let (is_negative, text) = if b"dioux".contains(&letter) {
            let ty = Integer { bits: self.bits, signed: b"di".contains(&letter) };
            let whole = ty.wrapped(&crate::term::Term::int(number.floor())).as_int()?.clone();
            let radix = match letter {
                b'o' => 8,
                b'x' => 16,
                _ => 10,
            };
            let digits = if whole.is_zero() {
                String::new()
            } else {
                whole.clone().abs().in_radix(radix).to_string()
            };
            (whole < Int::ZERO, format!("{digits:0>least$}", least = precision.unwrap_or(1)))
        } else {
            let number = number.to_f64().value();
            (number < 0.0, floating(number.abs(), letter, precision.unwrap_or(6))?)
        };
        Some((
            is_negative,
            if self.letter.is_ascii_uppercase() { text.to_uppercase() } else { text },
        ))
    }
}

fn floating(number: f64, letter: u8, precision: usize) -> Option<String> {
    let scientific = |places: usize| {
        let text = format!("{number:.places$e}");
        let (digits, exponent) = text.split_once('e')?;
        Some((digits.to_owned(), exponent.parse::<isize>().ok()?))
    };
    let trimmed = |digits: String| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits,
    };
    match letter {
        b'f' => Some(format!("{number:.precision$}")),
        b'e' => scientific(precision).map(|(digits, exponent)| format!("{digits}e{exponent:+03}")),
        b'g' => {
            let places = precision.max(1) - 1;
            let (digits, exponent) = scientific(places)?;
            Some(match places.checked_add_signed(-exponent).filter(|_| exponent >= -4) {
                Some(places) => trimmed(format!("{number:.places$}")),
                None => format!("{}e{exponent:+03}", trimmed(digits)),
            })
        }
        _ => None,
    }
}
