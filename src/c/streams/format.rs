//! The formats of `printf`, and the text that a conversion makes of a number.

use dashu_base::Abs;
use itertools::Itertools;

use super::{skip, take};
use crate::term::Real;

/// No wider field is written out.
const WIDEST: usize = 50_000;

pub enum FormatPiece {
    Text(Vec<u8>),
    /// With the bits that its length modifier asks for; `L` has 128.
    Conversion(Conversion, u32),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conversion {
    flags: Vec<u8>,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    pub letter: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Count {
    Given(usize),
    Argument,
}

fn count(text: &mut &[u8]) -> Option<Count> {
    if skip(text, b'*') { Some(Count::Argument) } else { super::digits(text).map(Count::Given) }
}

/// Fails with a conversion that is not C's, or is for wide characters.
pub fn pieces(mut format: &[u8]) -> Result<Vec<FormatPiece>, String> {
    let mut all = Vec::new();
    loop {
        all.push(FormatPiece::Text(take(&mut format, |byte| byte != b'%').to_vec()));
        let start = format;
        if !skip(&mut format, b'%') {
            return Ok(all);
        }
        let flags = take(&mut format, |byte| b"-+ #0'".contains(&byte));
        let flags = flags.iter().copied().filter(|flag| *flag != b'\'').sorted().dedup().collect();
        let width = count(&mut format);
        let precision =
            skip(&mut format, b'.').then(|| count(&mut format).unwrap_or(Count::Given(0)));
        let bits = super::modifier(&mut format);
        all.push(match format.split_off_first().copied() {
            Some(b'%') => FormatPiece::Text(vec![b'%']),
            Some(letter)
                if b"diouxXfFeEgGaApn".contains(&letter)
                    || b"cs".contains(&letter) && bits == 32 =>
            {
                FormatPiece::Conversion(Conversion { flags, width, precision, letter }, bits)
            }
            _ => return Err(start[..start.len() - format.len()].escape_ascii().to_string()),
        });
    }
}

impl Conversion {
    pub const DECIMAL: Self =
        Self { flags: Vec::new(), width: None, precision: None, letter: b'd' };

    pub fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    pub fn is_real(&self) -> bool {
        super::is_floating(self.letter)
    }

    /// One spelling for the conversions that do the same with a value of their type.
    pub fn canonical(mut self) -> Self {
        if b"ouxX".contains(&self.letter) {
            self.flags.retain(|flag| !b"+ ".contains(flag));
        }
        if self.width.is_none() {
            self.flags.retain(|flag| !b"-0".contains(flag));
        }
        if self.is_real() {
            self.precision.get_or_insert(Count::Given(6));
        }
        Self { letter: if b"iu".contains(&self.letter) { b'd' } else { self.letter }, ..self }
    }

    /// Whether [`text`](Self::text) knows it.
    pub fn is_modelled(&self) -> bool {
        !(b"aAp".contains(&self.letter) || self.is_real() && self.has(b'#'))
    }

    /// For a decimal that is only padded to a fixed width: that width, and the filler.
    pub fn padding(&self) -> Option<(usize, u8)> {
        let is_plain = self.letter == b'd' && self.precision.is_none();
        let Some(Count::Given(width)) = self.width.filter(|_| is_plain) else { return None };
        match self.flags[..] {
            [] => Some((width, b' ')),
            [b'0'] => Some((width, b'0')),
            _ => None,
        }
    }

    /// `stars` are the arguments for its `*`. The conversion is canonical.
    pub fn text(&self, stars: &[isize], number: &Real) -> Option<Vec<u8>> {
        let mut stars = stars.iter().copied();
        let mut count = |count: Option<Count>| match count? {
            Count::Given(count) => Some(isize::try_from(count).unwrap_or(isize::MAX)),
            Count::Argument => stars.next(),
        };
        let width = count(self.width).unwrap_or(0);
        let precision = count(self.precision).and_then(|places| usize::try_from(places).ok());
        (width.unsigned_abs().max(precision.unwrap_or(0)) <= WIDEST).then_some(())?;
        let signs = [(*number < Real::ZERO, "-"), (self.has(b'+'), "+"), (self.has(b' '), " ")];
        let is_marked = self.has(b'#') && b"xX".contains(&self.letter) && !number.is_zero();
        let mut starts = [(is_marked, "0x")].into_iter().chain(signs);
        let start = starts.find_map(|(applies, start)| applies.then_some(start)).unwrap_or("");
        let digits = self.digits(&number.clone().abs(), precision)?;
        let room = width.unsigned_abs().saturating_sub(start.len() + digits.len());
        let text = if self.has(b'-') || width < 0 {
            format!("{start}{digits}{}", " ".repeat(room))
        } else if self.has(b'0') && (precision.is_none() || self.is_real()) {
            format!("{start}{}{digits}", "0".repeat(room))
        } else {
            format!("{}{start}{digits}", " ".repeat(room))
        };
        Some(if self.letter.is_ascii_uppercase() { text.to_uppercase() } else { text }.into())
    }

    fn digits(&self, magnitude: &Real, precision: Option<usize>) -> Option<String> {
        let radix = match self.letter.to_ascii_lowercase() {
            b'd' => 10,
            b'o' => 8,
            b'x' => 16,
            letter => {
                let number = Some(magnitude.to_f64().value()).filter(|n| n.is_finite())?;
                return floating(number, letter, precision.unwrap_or(6));
            }
        };
        let digits = magnitude.floor().in_radix(radix).to_string();
        let digits = digits.trim_start_matches('0');
        let least = if radix == 8 && self.has(b'#') { digits.len() + 1 } else { 0 };
        Some(format!("{digits:0>least$}", least = least.max(precision.unwrap_or(1))))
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
