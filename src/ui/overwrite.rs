//! When to ask before a save replaces a session.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::modified;
use crate::session::file::save::replaced_session;
use crate::session::{Session, Statement};

/// The files that a session was opened from or saved to, each with its time of change then.
#[derive(Default)]
pub struct OwnFiles(BTreeMap<PathBuf, SystemTime>);

impl OwnFiles {
    pub fn note(&mut self, path: &Path, time: Option<SystemTime>) {
        self.0.extend(path.canonicalize().ok().zip(time));
    }

    /// What to ask before `session` is saved to `path`, if that may lose somebody's work.
    pub fn question(&self, session: &Session, path: &Path) -> Option<String> {
        let (old, own) = (replaced_session(path).ok()??, session.statement());
        let objection = match (self.0.get(&path.canonicalize().ok()?), Statement::of_saved(&old)) {
            (Some(time), _) if Some(*time) == modified(path) => return None,
            (Some(_), _) => "has changed since it was opened or saved here".to_owned(),
            (None, Ok(old)) if old.source.says_the_same_as(&own.source) && old.goal == own.goal => {
                return None;
            }
            (None, Ok(old)) => format!("holds a session on another problem, {}", old.source.name),
            (None, Err(_)) => "holds a session that this rewind cannot read".to_owned(),
        };
        Some(format!("{} {objection}. Replace it?", path.display()))
    }
}
