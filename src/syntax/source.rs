//! The text of a file, however it was saved.

mod encoding;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::SyntaxError;
use encoding::Listener;

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    pub text: String,
    /// The files that this one includes at any depth, named as seen from its folder.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub included: Vec<Source>,
}

impl Source {
    pub const MAX_BYTES: usize = 32 << 20;
    /// A saved session holds its sources and every step, so it may be far larger than a problem.
    pub const MAX_SESSION_BYTES: usize = 1 << 30;

    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), included: Vec::new() }
    }

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else detects the encoding.
    /// A problem comes with the files that it includes.
    pub fn read(path: &Path) -> Result<Self, SyntaxError> {
        Self::read_alone(path)?.with_included(path.parent())
    }

    pub(super) fn read_alone(path: &Path) -> Result<Self, SyntaxError> {
        Self::decode(path.display().to_string(), &bytes_of(path)?)
    }

    /// Also tells `recoded` of the characters that were not saved in UTF-8.
    pub fn read_noting(path: &Path, recoded: Listener) -> Result<Self, SyntaxError> {
        Self::decode_noting(path.display().to_string(), &bytes_of(path)?, recoded)
    }

    pub fn decode(name: String, bytes: &[u8]) -> Result<Self, SyntaxError> {
        Self::decode_noting(name, bytes, &mut |_, _| {})
    }

    fn decode_noting(name: String, bytes: &[u8], recoded: Listener) -> Result<Self, SyntaxError> {
        if bytes.len() > limit(bytes) {
            let limit = limit(bytes) >> 20;
            return Err(SyntaxError::in_file(&name, format!("is over the limit of {limit} MB")));
        }
        let mut text = encoding::decode(bytes, recoded);
        if text.contains('\0') {
            return Err(SyntaxError::in_file(&name, "is not a text file".into()));
        }
        text.truncate(text.trim_end_matches('\u{1a}').len());
        Ok(Self::new(name, text))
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

fn bytes_of(path: &Path) -> Result<Vec<u8>, SyntaxError> {
    read_within_limit(path).map_err(|error| {
        SyntaxError::in_file(&path.display().to_string(), format!("cannot be read: {error}"))
    })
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
