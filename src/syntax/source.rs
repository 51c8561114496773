//! The text of a file, however it was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::SyntaxError;

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub const MAX_BYTES: usize = 32 << 20;
    /// A saved session holds its sources and every step, so it may be far larger than a problem.
    pub const MAX_SESSION_BYTES: usize = 1 << 30;

    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows Latin-1.
    pub fn read(path: &Path) -> Result<Self, SyntaxError> {
        let name = path.display().to_string();
        let bytes = read_within_limit(path)
            .map_err(|error| SyntaxError::in_file(&name, format!("cannot be read: {error}")))?;
        Self::decode(name, &bytes)
    }

    pub fn decode(name: String, bytes: &[u8]) -> Result<Self, SyntaxError> {
        if bytes.len() > limit(bytes) {
            let limit = limit(bytes) >> 20;
            return Err(SyntaxError::in_file(&name, format!("is over the limit of {limit} MB")));
        }
        let text = match bytes {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
            _ => utf8_or_latin1(bytes),
        };
        if text.contains('\0') {
            return Err(SyntaxError::in_file(&name, "is not a text file".into()));
        }
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        Ok(Self { name, text: text.replace("\r\n", "\n").replace('\r', "\n") })
    }
}

/// The most bytes that a file with this start may have.
fn limit(start: &[u8]) -> usize {
    // Byte-order marks, the zeros of UTF-16, and blanks.
    let is_lead_in = |byte: &&u8| b"\xef\xbb\xbf\xfe\xff\0 \t\r\n".contains(byte);
    match start.iter().find(|byte| !is_lead_in(byte)) {
        Some(b'{') => Source::MAX_SESSION_BYTES,
        _ => Source::MAX_BYTES,
    }
}

/// Stops one byte past the limit.
fn read_within_limit(path: &Path) -> std::io::Result<Vec<u8>> {
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    file.by_ref().take(Source::MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > Source::MAX_BYTES {
        file.take((limit(&bytes) + 1 - bytes.len()) as u64).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units)
}

/// Decides byte by byte, since a pasted comment may be in another encoding than the rest.
fn utf8_or_latin1(bytes: &[u8]) -> String {
    let windows = |byte: &u8| match byte {
        0x91 | 0x92 => '’',
        0x93 => '“',
        0x94 => '”',
        0x96 => '–',
        0x80..=0x9f => char::REPLACEMENT_CHARACTER,
        _ => char::from(*byte),
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(windows));
    }
    text
}
