//! Noticing that one of the problem's files was edited.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::Builder;
use std::time::{Duration, SystemTime};

use super::input::Event;
use crate::ui::modified;

/// Asking by name works on every file system, and with editors that replace the file.
const INTERVAL: Duration = Duration::from_millis(500);
/// A file that has not changed for this long is taken to be written to its end.
const SETTLING: Duration = Duration::from_millis(50);

pub fn last_change(paths: &[PathBuf]) -> Option<SystemTime> {
    paths.iter().filter_map(|path| modified(path)).max()
}

/// Watches for as long as it lives, and wakes the drawing thread only for an edit.
pub struct Watch {
    edits: Receiver<()>,
    _alive: Sender<()>,
}

impl Watch {
    /// Reports each time that the latest change to `paths` is at another time than the `known` one.
    pub fn start(
        paths: Vec<PathBuf>,
        mut known: Option<SystemTime>,
        events: Sender<Event>,
    ) -> Self {
        let (report, edits) = mpsc::channel();
        let (alive, dropped) = mpsc::channel();
        // Without the thread, the reload key still works.
        let _ = Builder::new().name("watch".to_owned()).spawn(move || {
            let mut seen = known;
            let pause = |is_settled| if is_settled { INTERVAL } else { SETTLING };
            while dropped.recv_timeout(pause(seen == known)) == Err(RecvTimeoutError::Timeout) {
                let now = last_change(&paths).or(known);
                if now == seen && now != known {
                    known = now;
                    let _ = report.send(());
                    let _ = events.send(Event::Refresh);
                }
                seen = now;
            }
        });
        Self { edits, _alive: alive }
    }

    /// Whether there was an edit since the last call.
    pub fn has_seen_edit(&self) -> bool {
        self.edits.try_iter().count() > 0
    }
}
