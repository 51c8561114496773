//! Commands, from the line that names them to the notice that answers them.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use itertools::Itertools;

use super::ProofScreen;
use super::prompt::Prompt;
use crate::command::{self, AutoExtent, Begun, Command, Contribution, DEFAULT_TIME_LIMIT, Task};
use crate::kernel::Step;
use crate::prover::Pending;
use crate::search::Progress;
use crate::session::{NodeId, Rejected, Session};
use crate::smt::Smt;
use crate::ui::tui::flow::Flow;
use crate::ui::tui::notice::{self, Notice};
use crate::ui::tui::paint::{Marks, Page, Rich};
use crate::ui::tui::panels;
use crate::ui::tui::views::TextView;
use crate::ui::{counted, modified};

/// Longer replies open as a view of their own.
const LONGEST_NOTICE: usize = 4;
/// More steps than this do not fit on the line that reports them.
const MOST_ECHOED: usize = 30;
/// Most steps are done sooner, and their progress would only flicker.
const PATIENCE: Duration = Duration::from_millis(90);

pub struct Running {
    cause: Cause,
    job: Pending<Result<Finished, String>>,
    progress: Arc<Mutex<Option<Progress>>>,
    /// Whether the person has had a moment to see it run.
    pub was_seen: bool,
}

pub enum Cause {
    Command(String),
    /// A command that starts `auto`.
    Search(String),
    /// Work that is no command, with what to call it.
    Other(String),
}

pub enum Finished {
    Command(Box<Contribution>),
    Refused(command::Error),
    Reloaded(Option<Box<Reloaded>>),
}

pub struct Reloaded {
    pub session: Session,
    pub rejected: Option<Rejected>,
    pub warnings: Vec<String>,
    /// The session that was replayed.
    pub old: Session,
}

pub type Reporter = dyn Fn(Progress) + Sync;

impl Cause {
    fn answer(&self, notice: Notice) -> Notice {
        match self {
            Self::Command(line) | Self::Search(line) => notice.after(&format!(":{line}")),
            Self::Other(label) => notice.after(label),
        }
    }
}

impl Running {
    pub fn is_search(&self) -> bool {
        matches!(self.cause, Cause::Search(_))
    }

    pub fn write(&self, page: &mut Page) {
        if !self.is_search() && self.job.elapsed() < PATIENCE {
            return;
        }
        let (Cause::Command(name) | Cause::Search(name) | Cause::Other(name)) = &self.cause;
        let progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let activity = progress.as_ref().map_or(String::new(), |now| format!(": {}", now.activity));
        page.line(notice::progress(&format!("{name}{activity}"), self.job.elapsed()));
        if self.is_search() {
            let goal = progress
                .and_then(|now| now.goal)
                .map(|goal| page.look.equation(&goal, &Marks::default()));
            page.line(Rich::spaces(2).then(goal.unwrap_or_default()));
        }
    }
}

impl ProofScreen {
    /// Runs a line of the command language.
    pub(super) fn run(&mut self, line: &str) -> Flow {
        if let Ok(Command::Save(path)) = command::parse(line)
            && self.running.is_none()
            && let Some(question) = self.own_files.question(&self.session, &path)
        {
            return Flow::Replace { line: line.to_owned(), question };
        }
        self.run_unasked(line)
    }

    /// Runs a `save` that the person has confirmed, whatever has started meanwhile.
    pub fn replace(&mut self, line: &str) {
        let running = self.running.take();
        self.run_unasked(line);
        self.running = running;
    }

    fn run_unasked(&mut self, line: &str) -> Flow {
        let mut cause = Cause::Command(line.to_owned());
        let command = match command::parse(line) {
            Ok(command) => command,
            Err(error) => {
                self.refused(&cause, &error);
                return Flow::Done;
            }
        };
        match (&command, &mut self.course) {
            (Command::Quit, _) => return Flow::Quit,
            (Command::Undo(_), _) if let Some(search) = self.running.take() => {
                // An undo typed along with `auto` takes back just that, as it would after a quick one.
                if !search.was_seen || self.session.current() == 0 {
                    let notice = Notice::plain("auto is cancelled, and has changed nothing.");
                    return self.answer(&cause, notice);
                }
                cause = Cause::Other(format!("auto is cancelled; :{line}"));
            }
            (Command::Show(_) | Command::Why(_) | Command::Help(_), _) => {}
            _ if self.running.is_some() => return Flow::Later,
            // Off the lesson's way, the hint is the best move.
            (Command::Work { task: Task::Hint(_), .. }, Some(course)) => {
                if let Some(hint) = course.hint(&self.session) {
                    self.notice = hint;
                    return Flow::Done;
                }
            }
            (Command::Work { task: Task::Auto { reach, .. }, .. }, _)
                if *reach != AutoExtent::OneMove =>
            {
                cause = Cause::Search(line.to_owned());
            }
            _ => {}
        }
        let before = self.session.current();
        match command::begin(&mut self.session, command.clone()) {
            Ok(Begun::Done(reply)) => {
                self.report(&cause, reply.text, before);
                if let Command::Save(path) = command {
                    self.own_files.note(&path, modified(&path));
                    (self.is_unsaved, self.last_save) = (false, Some(line.to_owned()));
                }
            }
            Ok(Begun::Job(job)) => {
                self.start_command(cause, command.time_limit(DEFAULT_TIME_LIMIT), *job)
            }
            Err(error) => {
                self.refused(&cause, &error);
                return Flow::Done;
            }
        }
        Flow::Done
    }

    /// Takes steps that the strategy found, below node `from`.
    pub(super) fn take(&mut self, from: NodeId, label: String, steps: Vec<Step>) -> Flow {
        if self.running.is_some() {
            return Flow::Later;
        }
        if from != self.session.current() {
            self.session.visit(from);
            self.follow_session();
        }
        let job = command::Job::of_steps(&self.session, from, "auto", steps);
        self.start_command(Cause::Other(label), DEFAULT_TIME_LIMIT, job);
        Flow::Done
    }

    fn start_command(&mut self, cause: Cause, limit: Duration, job: command::Job) {
        self.start(cause, limit, move |smt, progress| {
            let outcome = job.run(smt, progress);
            Ok(outcome
                .map_or_else(Finished::Refused, |outcome| Finished::Command(Box::new(outcome))))
        });
    }

    pub(super) fn start(
        &mut self,
        cause: Cause,
        limit: Duration,
        work: impl FnOnce(&Smt, &Reporter) -> Result<Finished, String> + Send + 'static,
    ) {
        let progress = Arc::new(Mutex::new(None));
        let latest = progress.clone();
        let report = move |now| *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(now);
        let job = self.services.workers.steps.run(limit, move |smt| work(smt, &report));
        self.running = Some(Running { cause, job, progress, was_seen: false });
    }

    pub(super) fn finish_running(&mut self) {
        let Some(result) = self.running.as_ref().and_then(|running| running.job.finished()) else {
            return;
        };
        let Some(Running { cause, .. }) = self.running.take() else {
            return;
        };
        match result.flatten() {
            Ok(Finished::Command(outcome)) => self.commit(&cause, *outcome),
            Ok(Finished::Reloaded(reloaded)) => self.adopt_reloaded(reloaded),
            Ok(Finished::Refused(error)) => self.refused(&cause, &error),
            Err(error) => drop(self.answer(&cause, Notice::failure(error))),
        }
        self.follow_session();
    }

    fn commit(&mut self, cause: &Cause, outcome: Contribution) {
        let (before, has_failed) = (self.session.current(), outcome.failure().is_some());
        let text = outcome.commit(&mut self.session).text;
        let taken = self.session.path().split_off(self.session.path_to(before).len());
        if has_failed {
            self.answer(cause, self.gave_up(&text));
        } else if taken.is_empty() {
            return self.report(cause, text, before);
        } else {
            let commands =
                taken.iter().take(MOST_ECHOED).map(|node| panels::command(&self.session, *node));
            let echo = format!("{}: {}", counted(taken.len(), "step"), commands.format("; "));
            let notice = Notice::plain(self.retold(&echo)).on_one_line();
            self.answer(
                cause,
                notice.with_remark(command::show::side_effect(&self.session, before)),
            );
        }
        self.keep();
    }

    fn refused(&mut self, cause: &Cause, error: &command::Error) {
        match self.entered.take().and_then(|line| Some((error.typo(&line)?, line))) {
            Some((typo, line)) => self.prompt = Some(Prompt::correcting(&line, typo)),
            None => drop(self.answer(cause, Notice::failure(self.retold(&error.to_string())))),
        }
    }

    pub(super) fn answer(&mut self, cause: &Cause, notice: Notice) -> Flow {
        self.notice = cause.answer(notice);
        Flow::Done
    }

    fn report(&mut self, cause: &Cause, text: String, before: NodeId) {
        let has_moved = self.session.current() != before;
        let is_verbatim = matches!(cause, Cause::Command(line) if matches!(command::parse(line), Ok(Command::Save(_) | Command::Help(_) | Command::Show(_))));
        let text = if is_verbatim { text } else { self.retold(&text) };
        match cause {
            Cause::Command(line) if !has_moved && text.lines().count() > LONGEST_NOTICE => {
                self.view = Some(Box::new(TextView::new(format!(":{line}"), text)));
            }
            _ => drop(self.answer(cause, Notice::plain(text))),
        }
        if has_moved {
            self.keep();
        }
        self.follow_session();
    }
}
