//! Standard input and output as arrays, and the texts that those arrays stand for.

pub mod format;
mod input;
mod numerals;
pub mod output;
pub mod scan;

pub use input::{LONE_SIGN, NO_NUMBER, NumeralTable, Stdin};
pub use numerals::Numeral;
pub use output::Stdout;

#[derive(Clone, Copy)]
pub enum Stream {
    Input,
    Output,
}

/// Each is there once some code uses it; the output only if it is compared.
#[derive(Clone, Default)]
pub struct Streams {
    pub input: Option<Stdin>,
    pub output: Option<Stdout>,
}

pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Whether a conversion of `printf` or `scanf` is for a floating type.
pub fn is_floating(letter: u8) -> bool {
    b"fFeEgGaA".contains(&letter)
}

fn take<'t>(text: &mut &'t [u8], is_wanted: impl Fn(u8) -> bool) -> &'t [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|byte| is_wanted(**byte)).count());
    *text = rest;
    taken
}

fn skip(text: &mut &[u8], byte: u8) -> bool {
    text.strip_prefix(&[byte]).map(|rest| *text = rest).is_some()
}

fn digits(text: &mut &[u8]) -> Option<usize> {
    String::from_utf8_lossy(take(text, |byte| byte.is_ascii_digit())).parse().ok()
}

/// The bits that a length modifier asks for.
fn modifier(format: &mut &[u8]) -> u32 {
    match take(format, |byte| b"hljztLq".contains(&byte)) {
        b"hh" => 8,
        b"h" => 16,
        b"" => 32,
        b"L" => 128,
        _ => 64,
    }
}
