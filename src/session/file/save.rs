//! Writing a session to a file, and never over anything but a session.

use std::path::Path;
use std::{fs, io};

use super::atomic::{is_same_file, write_atomically};
use super::format::{Header, KIND};
use crate::session::{Error, Session, Statement};
use crate::syntax::Source;

impl Session {
    /// Replaces the file at `path` all at once, so that a failure leaves it as it was.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.statement().write(path, &self.to_json())
    }
}

impl Statement {
    /// Saves a problem that asks about its rules, and so has no proof state.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        self.write(path, &self.to_json())
    }

    fn write(&self, path: &Path, json: &str) -> Result<(), Error> {
        let is_input = |input: &Source| is_same_file(path, Path::new(&input.name));
        if self.attachments.iter().chain([&self.source]).any(is_input) {
            return Err(refusal(path, "the problem comes from that file"));
        }
        if json.len() > Source::MAX_SESSION_BYTES {
            let (size, limit) = (json.len().div_ceil(1 << 20), Source::MAX_SESSION_BYTES >> 20);
            let cause = format!("the session takes {size} MB, and rewind opens at most {limit} MB");
            return Err(refusal(path, &cause));
        }
        replaced_session(path)?;
        write_atomically(path, json.as_bytes()).map_err(|cause| failure(path, cause))
    }
}

/// The session that a save to `path` would replace. Fails if it would destroy anything else.
pub fn replaced_session(path: &Path) -> Result<Option<Source>, Error> {
    // Devices and pipes are written to, not replaced, and reading them might never end.
    if !fs::metadata(path).is_ok_and(|old| old.is_file() && old.len() > 0) {
        return Ok(None);
    }
    let is_session = |old: &Source| {
        serde_json::from_str::<Header>(&old.text).is_ok_and(|header| header.format == KIND)
    };
    match Source::read(path) {
        Ok(old) if is_session(&old) => Ok(Some(old)),
        _ => Err(refusal(path, "that file exists and is not a session; choose another name")),
    }
}

fn refusal(path: &Path, cause: &str) -> Error {
    failure(path, io::Error::other(cause))
}

fn failure(path: &Path, cause: io::Error) -> Error {
    Error::Save { path: path.display().to_string(), cause }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_session_too_large_to_open_is_not_written() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("large.json");
        let statement = Statement::new(Source::new("p.ctrs", ""), None);
        // Zeros that are only read take no memory.
        let json = String::from_utf8(vec![0; Source::MAX_SESSION_BYTES + 1]).unwrap();
        let error = statement.write(&path, &json).unwrap_err();
        assert!(error.to_string().contains("rewind opens at most"), "{error}");
        assert!(!path.exists());
    }
}
