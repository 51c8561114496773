//! Where the user's headers come from.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::c::error::{Error, Line, Result};
use crate::c::reader::read_program;
use crate::syntax::Source;

/// What a compiler would be told on its command line.
#[derive(Clone, Default, PartialEq, Eq, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Preprocessing {
    /// `NAME` or `NAME=VALUE`, as after `-D`.
    pub defined: Vec<String>,
    /// As after `-U`; these are undefined after the others are defined.
    pub undefined: Vec<String>,
    /// As after `-I`.
    pub folders: Vec<String>,
    /// The headers of an earlier reading. With these, the disk is not looked at.
    pub headers: Option<Vec<Source>>,
    /// Files that no other file may include, under any name.
    #[serde(skip)]
    pub off_limits: Vec<PathBuf>,
}

pub struct Headers<'a> {
    options: &'a Preprocessing,
    main: &'a Source,
    /// Each header that was found, once.
    pub found: Vec<Source>,
}

impl<'a> Headers<'a> {
    pub fn new(options: &'a Preprocessing, main: &'a Source) -> Self {
        Self { options, main, found: Vec::new() }
    }

    /// Looks beside the file `beside`, if one is given, and then in the folders of `-I`.
    pub fn find(&mut self, name: &str, beside: Option<&str>, line: Line) -> Result<Option<Source>> {
        let own = beside.and_then(|file| Path::new(file).parent());
        let folders = own.into_iter().chain(self.options.folders.iter().map(Path::new));
        for path in folders.map(|folder| folder.join(name)) {
            let is_wanted = |source: &&Source| Path::new(&source.name) == path;
            if let Some(known) = self.found.iter().find(is_wanted) {
                return Ok(Some(known.clone()));
            }
            let source = match &self.options.headers {
                Some(saved) => saved.iter().find(is_wanted).cloned(),
                None => self.read(&path, line)?,
            };
            if let Some(source) = source {
                self.found.push(source.clone());
                return Ok(Some(source));
            }
        }
        Ok(None)
    }

    fn read(&self, path: &Path, line: Line) -> Result<Option<Source>> {
        if !path.is_file() {
            return Ok(None);
        }
        let file = identity(path);
        let is_off_limits = self.options.off_limits.iter().any(|other| identity(other) == file);
        if is_off_limits && file != identity(Path::new(&self.main.name)) {
            let why = "it is the reference or another submission";
            return Err(Error::at(line, format!("{} cannot be included: {why}", path.display())));
        }
        read_program(path).map(Some).map_err(|error| Error::at(line, error.summary()))
    }
}

/// The same for all paths and links to one file.
fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}
