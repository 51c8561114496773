//! The formats of `scanf`.

use super::{Numeral, is_blank, is_floating, skip, take};

pub enum Directive {
    Blanks,
    Byte(u8),
    Conversion(ScanItem),
}

pub struct ScanItem {
    pub letter: u8,
    /// What the length modifier asks for; `L` has 128.
    pub bits: u32,
    pub width: Option<usize>,
    pub is_assigned: bool,
    /// For `%s` and `%[`, the bytes that are taken, in order.
    pub set: Vec<u8>,
}

impl ScanItem {
    pub fn numeral(&self) -> Option<Numeral> {
        let radix = match self.letter {
            b'd' | b'u' => Some(10),
            b'o' => Some(8),
            b'x' | b'X' => Some(16),
            b'i' => None,
            letter => return is_floating(letter).then_some(Numeral::Real { width: self.width }),
        };
        Some(Numeral::Integer { radix, width: self.width })
    }
}

/// Fails with a conversion that is not C's, or is for wide characters, pointers or `%n`. Blanks that the
/// next conversion would skip anyway are left out.
pub fn directives(mut format: &[u8]) -> Result<Vec<Directive>, String> {
    let mut all = Vec::new();
    loop {
        let mut has_blanks = !take(&mut format, is_blank).is_empty();
        let start = format;
        let next = match format.split_off_first().copied() {
            Some(b'%') if skip(&mut format, b'%') => {
                has_blanks = true;
                Directive::Byte(b'%')
            }
            Some(b'%') => {
                let found = conversion(&mut format);
                let bad = || start[..start.len() - format.len()].escape_ascii().to_string();
                let found = found.ok_or_else(bad)?;
                has_blanks = found.letter == b's' || has_blanks && found.numeral().is_none();
                Directive::Conversion(found)
            }
            Some(byte) => Directive::Byte(byte),
            None => {
                all.extend(has_blanks.then_some(Directive::Blanks));
                return Ok(all);
            }
        };
        all.extend(has_blanks.then_some(Directive::Blanks).into_iter().chain([next]));
    }
}

fn conversion(format: &mut &[u8]) -> Option<ScanItem> {
    let is_assigned = !skip(format, b'*');
    let width = super::digits(format).filter(|width| *width > 0);
    let (bits, letter) = (super::modifier(format), *format.split_off_first()?);
    let set = match letter {
        b's' => (0..=u8::MAX).filter(|byte| !is_blank(*byte)).collect(),
        b'[' => scanset(format)?,
        _ => Vec::new(),
    };
    let found = ScanItem { letter, bits, width, is_assigned, set };
    let is_text = b"cs[".contains(&letter) && bits == 32;
    (is_text || found.numeral().is_some()).then_some(found)
}

fn scanset(format: &mut &[u8]) -> Option<Vec<u8>> {
    let is_negated = skip(format, b'^');
    let end = 1 + format.iter().skip(1).position(|byte| *byte == b']')?;
    let listed = &format.split_off(..=end)?[..end];
    let has = |byte: u8| {
        (0..end).any(|at| match (at.checked_sub(1).map(|at| listed[at]), listed.get(at + 1)) {
            (Some(low), Some(&high)) if listed[at] == b'-' && low <= high => {
                (low..=high).contains(&byte)
            }
            _ => listed[at] == byte,
        })
    };
    Some((0..=u8::MAX).filter(|byte| has(*byte) != is_negated).collect())
}
