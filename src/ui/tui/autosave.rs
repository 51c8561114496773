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

use super::paint::counted;
use super::recall::Recall;
use crate::kernel::Status;
use crate::session::Session;
use crate::ui;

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
    failures: Receiver<String>,
    writer: Option<JoinHandle<Option<Slot>>>,
}

struct Slot {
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

    pub fn recall(&self) -> Recall {
        Recall::in_folder(&self.folder)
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
    pub fn keep(&self, resumed: Option<&Recent>) -> Autosave {
        let (changes, queue) = mpsc::channel::<(Session, About)>();
        let (report, failures) = mpsc::channel();
        let (store, mut slot) =
            (self.clone(), resumed.and_then(|recent| Slot::resume(recent).ok()));
        let failed = report.clone();
        let writer = ui::spawn(move || {
            while let Ok(change) = queue.recv() {
                let (session, about) = queue.try_iter().last().unwrap_or(change);
                if let Err(error) = store.write(&mut slot, &session, about) {
                    let _ = report.send(format!("{}: {error}", store.folder.display()));
                }
            }
            slot
        });
        let writer = writer.inspect_err(|error| drop(failed.send(error.to_string()))).ok();
        Autosave { changes: Some(changes), failures, writer }
    }

    fn write(&self, slot: &mut Option<Slot>, session: &Session, about: About) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let slot = match slot {
            Some(slot) => slot,
            None => slot.insert(self.new_slot(&about.title)?),
        };
        slot.about = about;
        slot.describe()?;
        session.save(&slot.path).map_err(|error| io::Error::other(error.to_string()))
    }

    fn new_slot(&self, title: &str) -> io::Result<Slot> {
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
        Ok(Slot { path: path.with_extension("json"), description, about: About::default() })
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

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

impl Slot {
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
    pub fn record(&self, session: &Session, about: About) {
        if let Some(changes) = &self.changes {
            let _ = changes.send((session.clone(), about));
        }
    }

    /// Why a change could not be written, if one could not.
    pub fn failure(&self) -> Option<String> {
        self.failures.try_iter().last()
    }

    /// Marks the session as ended in the ordinary way, and says where it is kept.
    pub fn close(&mut self) -> Option<PathBuf> {
        let mut slot = self.finish()?;
        slot.about.was_closed = true;
        let _ = slot.describe();
        slot.path.exists().then_some(slot.path)
    }

    fn finish(&mut self) -> Option<Slot> {
        self.changes = None;
        self.writer.take()?.join().ok()?
    }
}

impl Drop for Autosave {
    fn drop(&mut self) {
        self.finish();
    }
}
