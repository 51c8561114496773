//! The screen on which a proof is made.

mod actions;
mod draw;
mod moves;
mod prompt;
mod reload;
mod running;

use super::advice::Tests;
use super::cursor;
use super::flow::{Flow, Services};
use super::input::{Input, waker};
use super::notice::Notice;
use super::open::Provenance;
use super::paint::theme::CAUTION;
use super::panels;
use super::recall::Recall;
use super::tutorial::Course;
use super::views::View;
use crate::command;
use crate::kernel::{Goal, Status};
use crate::session::{NodeId, Session};
use crate::term::{Name, Position, Side};
use crate::ui::autosave::{About, Autosave, Recent};
use crate::ui::modified;
use crate::ui::overwrite::OwnFiles;
use moves::Moves;
use prompt::Prompt;
use reload::Edits;
use running::Running;

pub struct ProofScreen {
    session: Session,
    origin: Provenance,
    course: Option<Course>,
    services: Services,
    autosave: Autosave,
    /// An earlier session on the same file.
    resumable: Option<Recent>,
    /// The node and the goal that the cursor and the moves belong to.
    place: Option<(NodeId, usize)>,
    cursor: Position,
    /// Whether the person put the cursor where it is.
    is_pointing: bool,
    pub(super) moves: Moves,
    tests: Tests,
    running: Option<Running>,
    prompt: Option<Prompt>,
    /// The line that was just entered there, which comes back if it cannot be read.
    entered: Option<String>,
    recall: Recall,
    /// The last `save` command that worked.
    last_save: Option<String>,
    own_files: OwnFiles,
    /// The keys that stand for the later commands of a paste.
    pub pasted: Vec<Input>,
    pub(super) view: Option<Box<dyn View>>,
    /// The part of a sheet that the last hint was for, and its number.
    last_hint: (Option<Name>, usize),
    /// Whether the session has changed since it was last saved by name.
    is_unsaved: bool,
    edits: Edits,
    pub notice: Notice,
}

impl ProofScreen {
    pub fn new(
        session: Session,
        origin: Provenance,
        course: Option<Course>,
        services: Services,
    ) -> Self {
        let is_on_this_file =
            |recent: &Recent| origin.file.is_some() && recent.about.origin == origin.file;
        let earlier = origin.resumed.is_none().then(|| services.store.recent());
        let mut own_files = OwnFiles::default();
        if let Some(file) = &origin.file {
            // Of a resumed session, only the time of its last change is known.
            own_files.note(file, origin.file_time.min(modified(file)));
        }
        let mut proof = Self {
            own_files,
            pasted: Vec::new(),
            autosave: services.store.keep(origin.resumed.as_ref(), waker(&services.events)),
            resumable: earlier.into_iter().flatten().find(is_on_this_file),
            recall: Recall::in_folder(services.store.folder()),
            edits: Edits::of(&origin, &session.statement().source, &services),
            session,
            origin,
            course,
            services,
            place: None,
            cursor: Position::root(Side::Left),
            is_pointing: false,
            moves: Moves::default(),
            tests: Tests::default(),
            running: None,
            prompt: None,
            entered: None,
            last_save: None,
            view: None,
            last_hint: (None, 0),
            is_unsaved: false,
            notice: Notice::default(),
        };
        proof.notice = proof.greeting().with_warnings(&proof.origin.warnings);
        proof.follow_session();
        proof
    }

    fn greeting(&self) -> Notice {
        match (&self.resumable, self.session.recent_search()) {
            (Some(Recent { about, .. }), _) if !about.was_closed => Notice::caution(format!(
                "A session on this file was interrupted ({}). `Z` resumes it.",
                about.progress
            )),
            (_, Some(search)) if self.is_open() => {
                self.gave_up(&format!("auto gave up: {}", search.reason))
            }
            (Some(recent), _) => Notice::plain(format!(
                "`Z` resumes your last session on this file ({}).",
                recent.about.progress
            )),
            _ if self.is_open() && self.session.program().is_some() => Notice::plain(
                "`I` takes an invariant for the loops, written in C; `:invariant` lists them.",
            ),
            _ if self.is_open() && !self.has_lesson() && self.origin.warnings.is_empty() => {
                Notice::plain(command::show::flag_meaning(self.session.state().flag()))
                    .on_one_line()
            }
            _ => Notice::default(),
        }
    }

    /// Ends the session in the ordinary way. Returns where unsaved work is kept, or why it is not.
    pub fn close(&mut self) -> Option<String> {
        let kept = self.autosave.close();
        let failure = self
            .autosave
            .failure()
            .map(|cause| format!("The session could not be kept in {cause}"));
        let place = kept
            .map(|path| format!("The session is on the start screen, and in {}", path.display()));
        failure.or(place).filter(|_| self.is_unsaved && self.course.is_none())
    }

    /// Why work would be lost with this screen, after one more try at keeping it.
    pub fn why_unkept(&mut self) -> Option<String> {
        if !self.is_unsaved || self.course.is_some() {
            return None;
        }
        self.keep();
        self.autosave.flush().map(str::to_owned)
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Whether inputs have to wait for a step. They do not wait for `auto`.
    pub fn awaits_step(&self) -> bool {
        self.running.as_ref().is_some_and(|running| !running.is_search())
    }

    pub fn is_typing(&self) -> bool {
        self.prompt.is_some()
    }

    pub fn note_pause(&mut self) {
        self.running.iter_mut().for_each(|running| running.was_seen = true);
    }

    pub fn cancel(&mut self) {
        self.running = None;
    }

    /// Takes in whatever the workers have finished.
    pub fn poll(&mut self) {
        self.finish_running();
        self.moves.poll();
        self.tests.poll();
        self.prompt.iter_mut().for_each(Prompt::poll);
        self.view.iter_mut().for_each(|view| view.poll());
        let was_failing = self.autosave.failure().is_some();
        self.autosave.poll();
        if let Some(cause) = self.autosave.failure().filter(|_| !was_failing) {
            self.notice =
                Notice::caution(format!("Steps cannot be kept in {cause}. `w` saves elsewhere."));
        }
        self.follow_file();
    }

    fn goal(&self) -> Option<&Goal> {
        self.session.state().goals().get(self.session.selected()).map(AsRef::as_ref)
    }

    fn retold(&self, message: &str) -> String {
        panels::retold(&self.session, message, self.services.look)
    }

    fn is_open(&self) -> bool {
        self.session.state().status() == Status::Open
    }

    /// Ranked moves and suggestions are auto's advice, which an exercise may withhold.
    fn gives_advice(&self) -> bool {
        command::is_allowed(&self.session, "auto")
            && self.course.as_ref().is_none_or(Course::shows_moves)
    }

    /// Brings the cursor and the advice in line with the session's current node and goal.
    fn follow_session(&mut self) {
        let place = Some((self.session.current(), self.session.selected()));
        if std::mem::replace(&mut self.place, place) == place {
            return;
        }
        if let Some(goal) = self.goal() {
            self.cursor = cursor::home(self.session.state(), &goal.equation);
        }
        self.is_pointing = false;
        self.moves = Moves::default();
        self.rank_moves();
        self.tests.refresh(&self.services.workers.tests, &self.session);
    }

    fn rank_moves(&mut self) {
        if self.is_open() && self.gives_advice() {
            let cursor = self.is_pointing.then(|| self.cursor.clone());
            self.moves.refresh(&self.services.workers.advice, &self.session, cursor);
        }
    }

    fn point_at(&mut self, position: Position) -> Flow {
        self.cursor = position;
        self.is_pointing = true;
        self.rank_moves();
        Flow::Done
    }

    fn keep(&mut self) {
        let about = About::of(&self.session, self.origin.title.clone(), self.origin.file.clone());
        self.autosave.record(&self.session, about);
        self.is_unsaved = true;
    }

    /// Only the first of the reasons, since the diagnosis says more.
    fn gave_up(&self, report: &str) -> Notice {
        let first = report.split("; ").next().and_then(|first| first.lines().next());
        let next = match command::show::unproved(self.session.state()) {
            Some(property) => format!("`W` shows the ways to go on, as {property} is not proved."),
            None => "`W` shows where it is stuck, and the lemmas that would help.".into(),
        };
        Notice::led("MAYBE  ", CAUTION, format!("{}\n{next}", self.retold(first.unwrap_or(report))))
    }
}
