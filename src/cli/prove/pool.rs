//! Running problems on threads that are left behind if they outlast their time.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use super::bar::Bar;
use super::save::{save, save_paths};
use super::solve::{News, given_up, solve};
use super::{Answer, Effort, Flags, Task};
use crate::cli::Failure;
use crate::command;
use crate::search::Progress;
use crate::session::{Session, Verdict};
use crate::smt::{Deadline, Smt};
use crate::ui;

/// How long after its time limit a search may take to report.
const GRACE: Duration = Duration::from_millis(700);
/// Problems that are solved sooner than this never show a progress bar.
const TICK: Duration = Duration::from_millis(150);

enum Event {
    News(News),
    Done(Instant, Box<Result<Answer, Failure>>),
}

/// What is known of a problem that a thread works on.
struct Running {
    name: String,
    start: Instant,
    earlier_effort: Effort,
    session: Option<Session>,
    progress: Option<Progress>,
}

/// Problems go by their index among the tasks.
struct Pool<'a> {
    flags: &'a Flags,
    sender: Sender<(usize, Event)>,
    events: Receiver<(usize, Event)>,
    running: BTreeMap<usize, Running>,
    finished: BTreeMap<usize, Result<Answer, Failure>>,
}

/// Hands the answers to `each` in the order of the tasks, having saved them if the flags ask for that.
pub fn solve_all(
    tasks: Vec<Task>,
    flags: &Flags,
    mut each: impl FnMut(usize, Result<Answer, Failure>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let names: Vec<String> = tasks.iter().map(|task| task.name.clone()).collect();
    let paths = flags.save.as_deref().map(|path| save_paths(path, &names)).transpose()?;
    let (sender, events) = mpsc::channel();
    let mut pool =
        Pool { flags, sender, events, running: BTreeMap::new(), finished: BTreeMap::new() };
    let (start, interrupt, mut bar) = (Instant::now(), Interrupt::deferred()?, Bar::default());
    let mut waiting = tasks.into_iter().enumerate();
    for next in 0..names.len() {
        let mut answer = loop {
            interrupt.obey(&mut bar)?;
            if let Some(answer) = pool.finished.remove(&next) {
                break answer;
            }
            for (index, task) in waiting.by_ref().take(usize::from(flags.jobs) - pool.running.len())
            {
                pool.launch(index, task)?;
            }
            pool.listen();
            if let Some(run) = pool
                .running
                .values()
                .next()
                .filter(|_| (names.len() > 1 || !flags.json) && start.elapsed() > TICK)
            {
                bar.show(next + pool.finished.len(), names.len(), &run.name, run.progress.as_ref());
            }
        };
        bar.clear();
        if let (Ok(answer), Some(paths)) = (&mut answer, &paths) {
            answer.unsaved = save(answer, &paths[next]).err();
        }
        each(next, answer)?;
    }
    Ok(())
}

impl Pool<'_> {
    fn launch(&mut self, index: usize, task: Task) -> Result<(), Failure> {
        let (name, start, earlier_effort) = (task.name.clone(), Instant::now(), Effort::so_far());
        self.running
            .insert(index, Running { name, start, earlier_effort, session: None, progress: None });
        let (deadline, plan) = (Deadline::after(self.flags.time_limit()), self.flags.plan());
        let sender = self.sender.clone();
        let thread = ui::spawn(move || {
            // Nobody listens once the problem is overdue.
            let send = |event| drop(sender.send((index, event)));
            let smt = Smt::new(deadline);
            let work =
                AssertUnwindSafe(|| solve(task, plan, &smt, &|news| send(Event::News(news))));
            let answer = catch_unwind(work).unwrap_or_else(|panic| {
                Ok(Answer::new(
                    Verdict::Maybe,
                    command::Error::of_panic(panic.as_ref()).to_string(),
                ))
            });
            send(Event::Done(Instant::now(), Box::new(answer)));
        });
        thread.map(drop).map_err(|error| Failure::new(format!("cannot start a thread: {error}")))
    }

    /// Waits a moment for the threads, and gives up on those that are overdue.
    fn listen(&mut self) {
        let first = self.events.recv_timeout(TICK).ok();
        for (index, event) in first.into_iter().chain(self.events.try_iter()).collect::<Vec<_>>() {
            match (self.running.get_mut(&index), event) {
                (Some(run), Event::News(News::Opened(session))) => run.session = Some(session),
                (Some(run), Event::News(News::Progress(progress))) => run.progress = Some(progress),
                (_, Event::Done(end, answer)) => self.finish(index, end, *answer),
                (None, _) => {}
            }
        }
        let longest = self.flags.time_limit() + GRACE;
        while let Some((index, run)) =
            self.running.iter().find(|(_, run)| run.start.elapsed() > longest)
        {
            self.finish(*index, Instant::now(), Ok(run.overdue()));
        }
    }

    fn finish(&mut self, index: usize, end: Instant, answer: Result<Answer, Failure>) {
        if let Some(Running { name, start, earlier_effort, .. }) = self.running.remove(&index) {
            let (seconds, effort) = ((end - start).as_secs_f64(), Effort::since(earlier_effort));
            self.finished
                .insert(index, answer.map(|answer| Answer { name, seconds, effort, ..answer }));
        }
    }
}

impl Running {
    fn overdue(&self) -> Answer {
        let reason = match (&self.progress, &self.session) {
            (Some(Progress { activity, goal: Some(goal) }), _) => format!("at {goal} ({activity})"),
            (Some(Progress { activity, .. }), _) => format!("in the search ({activity})"),
            (None, Some(_)) => "in the search".into(),
            (None, None) => "while the rules were read and analysed".into(),
        };
        let reason = format!("the time limit passed {reason}");
        match &self.session {
            Some(session) => given_up(session.clone(), reason),
            None => Answer::new(Verdict::Maybe, reason),
        }
    }
}

/// While this lives, a first Ctrl-C waits until no file is half written and the bar is gone.
struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    fn deferred() -> std::io::Result<Self> {
        let is_due = Arc::new(AtomicBool::new(false));
        flag::register_conditional_default(SIGINT, is_due.clone())?;
        flag::register(SIGINT, is_due.clone())?;
        Ok(Self(is_due))
    }

    fn obey(&self, bar: &mut Bar) -> std::io::Result<()> {
        if self.0.load(Ordering::Relaxed) {
            bar.clear();
            low_level::emulate_default_handler(SIGINT)?;
        }
        Ok(())
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
