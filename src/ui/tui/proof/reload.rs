//! Following the problem's file as it is edited.

use std::path::Path;
use std::time::Duration;

use super::ProofScreen;
use super::running::{Cause, Finished, Reloaded};
use crate::prover;
use crate::session::{Session, Statement, is_saved_session};
use crate::smt::Smt;
use crate::syntax::{self, Source};
use crate::ui::counted;
use crate::ui::tui::flow::{Flow, Services};
use crate::ui::tui::input::waker;
use crate::ui::tui::notice::Notice;
use crate::ui::tui::open::{Provenance, read};
use crate::ui::tui::watch::{Watch, last_change};

#[derive(Default)]
pub struct Edits {
    watch: Option<Watch>,
    /// Whether the session may be about an older text than the file's.
    pub is_behind: bool,
    is_due: bool,
    /// The session before a reload lost steps, and how many nodes were left. The next edit may well
    /// put the slip right, so it is replayed from there unless new steps were taken.
    fuller: Option<(Session, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReloadCause {
    Key,
    Edit,
}

impl Edits {
    /// A resumed session stays as it was left, whatever has happened to the file since.
    pub fn of(origin: &Provenance, source: &Source, services: &Services) -> Self {
        let Some(path) = origin.file.clone().filter(|_| !origin.is_saved_session()) else {
            return Self::default();
        };
        let paths = [source.included_paths(&path), vec![path]].concat();
        let now = last_change(&paths);
        let known = if origin.resumed.is_some() { now } else { origin.file_time };
        let watch = Watch::start(paths, known, services.events.clone());
        Self { watch: Some(watch), is_behind: now > origin.file_time, ..Self::default() }
    }
}

impl ProofScreen {
    /// Reloads an edited file as soon as that disturbs nothing. A verdict does not wait for a view.
    pub fn follow_file(&mut self) {
        if self.edits.watch.as_ref().is_some_and(Watch::has_seen_edit) {
            (self.edits.is_behind, self.edits.is_due) = (true, true);
        }
        let is_in_use = self.is_typing() || self.view.is_some() && self.is_open();
        if self.edits.is_due && self.running.is_none() && !is_in_use {
            self.reload(ReloadCause::Edit);
        }
    }

    /// Reads the problem's file again, and replays the history on it.
    pub(super) fn reload(&mut self, trigger: ReloadCause) -> Flow {
        self.edits.is_due = false;
        let cause = Cause::Other("reload".to_owned());
        let Some(path) = self.origin.file.clone() else {
            return self
                .answer(&cause, Notice::failure("this problem did not come from a problem file"));
        };
        let old = match &self.edits.fuller {
            Some((fuller, left)) if *left == self.session.nodes().len() => fuller.clone(),
            _ => self.session.clone(),
        };
        let shown = self.session.statement().source.clone();
        self.start(cause, Duration::MAX, move |smt, _| {
            let source = read(&path)?;
            let source = match (is_saved_session(&source), trigger) {
                (true, ReloadCause::Key) => read(Path::new(&old.statement().source.name))?,
                (true, ReloadCause::Edit) => return Ok(Finished::Reloaded(None)),
                (false, ReloadCause::Edit) if source.says_the_same_as(&shown) => {
                    return Ok(Finished::Reloaded(None));
                }
                (false, _) => source,
            };
            let name = old.statement().source.name.clone();
            let statement =
                Statement { source: Source { name, ..source }, ..old.statement().clone() };
            replay(old, statement, smt).map(|done| Finished::Reloaded(Some(Box::new(done))))
        });
        Flow::Done
    }

    /// `None` means that the file says what the session is about.
    pub(super) fn adopt_reloaded(&mut self, reloaded: Option<Box<Reloaded>>) {
        self.edits.is_behind = self.edits.is_due;
        let Some(reloaded) = reloaded else {
            return self.notice.withdraw_answer_to("reload");
        };
        let Reloaded { session, rejected, warnings, old } = *reloaded;
        let left = session.nodes().len();
        let mut fate = "The old proof is among the recent sessions (`o`).";
        if left < self.session.nodes().len() {
            self.keep();
            if self.autosave.close().is_none() {
                fate = "The old proof could not be kept. To get it back, undo the edit before any new step.";
            }
            self.autosave = self.services.store.keep(None, waker(&self.services.events));
        }
        let replayed = counted(session.path().len() - 1, "step");
        let notice = match rejected {
            Some(step) => {
                Notice::caution(format!("Reloaded, and replayed {replayed}; {step}\n{fate}"))
            }
            None => Notice::plain(format!("Reloaded, and replayed {replayed}.")),
        };
        self.notice = notice.with_warnings(&warnings);
        let has_lost_steps = left < old.nodes().len();
        self.edits.fuller = has_lost_steps.then_some((old, left));
        if let Some(path) = self.origin.file.clone().filter(|_| self.edits.watch.is_some()) {
            let [before, now] =
                [&self.session, &session].map(|own| own.statement().source.included_paths(&path));
            if before != now {
                // No time is known, so an edit since the files were read is not missed.
                let paths = [now, vec![path]].concat();
                self.edits.watch = Some(Watch::start(paths, None, self.services.events.clone()));
            }
        }
        (self.session, self.place, self.view) = (session, None, None);
        if left > 1 {
            self.keep();
        }
    }
}

fn replay(old: Session, statement: Statement, smt: &Smt) -> Result<Reloaded, String> {
    let reading = syntax::read(&statement.source, statement.goal.as_deref(), smt);
    let warnings = reading.map_err(|error| error.to_string())?.warnings;
    let (session, rejected) =
        prover::reapply(&old, statement, smt).map_err(|error| error.to_string())?;
    Ok(Reloaded { session, rejected, warnings, old })
}
