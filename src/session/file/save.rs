//! Writing a session to a file.

use std::io;
use std::path::Path;

use super::atomic::{is_same_file, write_atomically};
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
        let written = match self.attachments.iter().chain([&self.source]).any(is_input) {
            true => Err(io::Error::other("the problem comes from that file")),
            false => write_atomically(path, json.as_bytes()),
        };
        written.map_err(|cause| Error::Save { path: path.display().to_string(), cause })
    }
}
