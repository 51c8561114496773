//! Every change to a session is kept in the state folder, to be offered again.
//!
//! A slot is `NAME.json`, the session, and `NAME.about`, which describes it. The instance that uses
//! a slot holds a lock on the description, so no other offers or overwrites it.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::kernel::Status;
use crate::prover::Waker;
use crate::session::{self, Session};
use crate::ui;
use crate::ui::{counted, file_name};

const DESCRIPTION: &str = "about";

/// How many sessions that ended in the ordinary way are kept.
const MOST_KEPT: usize = 200;

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct About {
    pub title: String,
    /// The file that the session was opened from.
    pub origin: Option<PathBuf>,
    /// How far the proof is, in a few words.
    pub progress: String,
    /// False after a crash or a hang-up.
    pub was_closed: bool,
}

/// A kept session that no running instance uses.
#[derive(Clone, Debug)]
pub struct Recent {
    pub path: PathBuf,
    pub about: About,
    pub changed: SystemTime,
}

#[derive(Clone)]
pub struct Store {
    folder: PathBuf,
}

/// Writes one session's changes on a thread of its own. Dropping it waits for the last of them.
pub struct Autosave {
    changes: Option<Sender<(Session, About)>>,
    /// For each write, how many changes it covered and why it failed, if it did.
    reports: Receiver<(usize, Option<String>)>,
    unreported: usize,
    failure: Option<String>,
    writer: Option<JoinHandle<Option<AutosaveFile>>>,
}

struct AutosaveFile {
    path: PathBuf,
    description: File,
    about: About,
}

impl About {
    /// Describes a session that is in use.
    pub fn of(session: &Session, title: String, origin: Option<PathBuf>) -> Self {
        let state = session.state();
        let standing = match state.status() {
            Status::Open => format!("{} open", counted(state.goals().len(), "goal")),
            _ => session.verdict().to_string(),
        };
        let progress = format!("{}, {standing}", counted(session.path().len() - 1, "step"));
        Self { title, origin, progress, was_closed: false }
    }
}

impl Store {
    pub fn in_folder(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn standard() -> Self {
        Self::in_folder(ui::state_folder().unwrap_or_else(|| ".rewind".into()))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The newest first.
    pub fn recent(&self) -> Vec<Recent> {
        let paths =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let sessions = paths.filter(|path| path.extension().is_some_and(|end| end == "json"));
        let mut found: Vec<Recent> = sessions.filter_map(|path| describe(path).ok()).collect();
        found.sort_by_key(|recent| std::cmp::Reverse(recent.changed));
        found
    }

    /// Starts to keep a session: in the slot it was `resumed` from if that is free, or in a new one.
    pub fn keep(&self, resumed: Option<&Recent>, wake: Waker) -> Autosave {
        let (changes, queue) = mpsc::channel::<(Session, About)>();
        let (report, reports) = mpsc::channel();
        let (store, mut slot) =
            (self.clone(), resumed.and_then(|recent| AutosaveFile::resume(recent).ok()));
        let writer = crate::prover::spawn(move || {
            while let Ok(change) = queue.recv() {
                let latest = queue.try_iter().zip(2..).last();
                let ((session, about), count) = latest.unwrap_or((change, 1));
                let error = store.write(&mut slot, &session, about).err();
                let failure = error.map(|error| format!("{}: {error}", store.folder.display()));
                let _ = report.send((count, failure));
                wake();
            }
            slot
        });
        Autosave {
            changes: Some(changes),
            reports,
            unreported: 0,
            failure: None,
            writer: writer.ok(),
        }
    }

    fn write(
        &self,
        slot: &mut Option<AutosaveFile>,
        session: &Session,
        about: About,
    ) -> io::Result<()> {
        ui::create_state_folder(&self.folder)?;
        let slot = match slot {
            Some(slot) => slot,
            None => slot.insert(self.new_slot(&about.title)?),
        };
        slot.about = about;
        slot.describe()?;
        session.save(&slot.path).map_err(|error| match error {
            session::Error::Save { cause, .. } => cause,
            other => io::Error::other(other.to_string()),
        })
    }

    fn new_slot(&self, title: &str) -> io::Result<AutosaveFile> {
        for old in self.recent().iter().filter(|old| old.about.was_closed).skip(MOST_KEPT) {
            let _ = fs::remove_file(&old.path);
            let _ = fs::remove_file(old.path.with_extension(DESCRIPTION));
        }
        let stem: String = title.chars().take_while(char::is_ascii_alphanumeric).take(32).collect();
        let prefix = format!("{}-", if stem.is_empty() { "proof" } else { &stem });
        let suffix = format!(".{DESCRIPTION}");
        let file =
            tempfile::Builder::new().prefix(&prefix).suffix(&suffix).tempfile_in(&self.folder)?;
        let (description, path) = file.keep()?;
        // Where the file system has no locks, the unique name alone keeps instances apart.
        let _ = description.lock();
        Ok(AutosaveFile { path: path.with_extension("json"), description, about: About::default() })
    }
}

fn describe(path: PathBuf) -> io::Result<Recent> {
    let description = File::open(path.with_extension(DESCRIPTION))?;
    if let Err(fs::TryLockError::WouldBlock) = description.try_lock_shared() {
        return Err(io::ErrorKind::ResourceBusy.into());
    }
    let untitled = || About { title: file_name(&path), ..About::default() };
    let about =
        serde_json::from_reader(io::BufReader::new(description)).unwrap_or_else(|_| untitled());
    Ok(Recent { changed: path.metadata()?.modified()?, about, path })
}

impl AutosaveFile {
    fn resume(recent: &Recent) -> io::Result<Self> {
        let description =
            File::options().write(true).open(recent.path.with_extension(DESCRIPTION))?;
        description.try_lock()?;
        if recent.path.metadata()?.modified()? != recent.changed {
            return Err(io::ErrorKind::ResourceBusy.into());
        }
        Ok(Self { path: recent.path.clone(), description, about: recent.about.clone() })
    }

    fn describe(&mut self) -> io::Result<()> {
        // JSON cannot hold a path that is not UTF-8.
        self.about.origin.take_if(|path| path.to_str().is_none());
        let text = serde_json::to_vec(&self.about)?;
        self.description.rewind()?;
        self.description.write_all(&text)?;
        self.description.set_len(text.len() as u64)
    }
}

impl Autosave {
    pub fn record(&mut self, session: &Session, about: About) {
        self.unreported += 1;
        if let Some(changes) = &self.changes {
            let _ = changes.send((session.clone(), about));
        }
    }

    /// Why the latest write that was heard of failed, if it did.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// Hears of the writes that are done.
    pub fn poll(&mut self) {
        for (count, failure) in self.reports.try_iter() {
            (self.unreported, self.failure) = (self.unreported - count, failure);
        }
    }

    /// Waits until every change is written. Gives the cause if the last one is not.
    pub fn flush(&mut self) -> Option<&str> {
        while self.unreported > 0 {
            let stopped = (self.unreported, Some("the state folder: its writer stopped".into()));
            let (count, failure) = self.reports.recv().unwrap_or(stopped);
            (self.unreported, self.failure) = (self.unreported - count, failure);
        }
        self.failure()
    }

    /// Marks the session as ended in the ordinary way. Says where its last state is kept, if it is.
    pub fn close(&mut self) -> Option<PathBuf> {
        let is_kept = self.flush().is_none();
        let mut slot = self.finish()?;
        slot.about.was_closed = true;
        let _ = slot.describe();
        (is_kept && slot.path.exists()).then_some(slot.path)
    }

    fn finish(&mut self) -> Option<AutosaveFile> {
        self.changes = None;
        self.writer.take()?.join().ok()?
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        self.finish();
    }
}
