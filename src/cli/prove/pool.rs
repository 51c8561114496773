//! Running problems on threads that are left behind if they outlast their time.

use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Answer, Effort, Flags, Task};
use crate::cli::Failure;
use crate::command::{self, Reach};
use crate::session::{self, FailedSearch, Session, Verdict};
use crate::smt::{Deadline, Smt};
use crate::strategy::{Plan, Progress, SearchTree};
use crate::system::Query;
use crate::ui::{self, printable};

/// How long after its time limit a search may take to report.
const GRACE: Duration = Duration::from_millis(700);
/// Problems that are solved sooner than this never show a progress bar.
const TICK: Duration = Duration::from_millis(150);

enum Event {
    Opened(Session),
    Progress(Progress),
    Done(Box<Result<Answer, Failure>>),
}

/// What is known of a problem that a thread works on.
struct Running {
    start: Instant,
    earlier_effort: Effort,
    session: Option<Session>,
    progress: Option<Progress>,
}

/// Hands the answers to `each` in the order of the tasks, having saved them if the flags ask for that.
pub fn solve_all(
    tasks: Vec<Task>,
    flags: &Flags,
    mut each: impl FnMut(usize, Result<Answer, Failure>) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let names: Vec<String> = tasks.iter().map(|task| task.name.clone()).collect();
    let paths = flags.save.as_deref().map(|path| save_paths(path, &names)).transpose()?;
    let (limit, start) = (flags.time_limit(), Instant::now());
    let (sender, events) = mpsc::channel();
    let mut waiting = tasks.into_iter().enumerate();
    let mut running: BTreeMap<usize, Running> = BTreeMap::new();
    let mut finished = BTreeMap::new();
    let mut bar = Bar::default();
    for next in 0..names.len() {
        while !finished.contains_key(&next) {
            for (index, task) in waiting.by_ref().take(usize::from(flags.jobs) - running.len()) {
                running.insert(index, Running::new());
                launch(index, task, flags, sender.clone())?;
            }
            let mut ended = Vec::new();
            if let Ok((index, event)) = events.recv_timeout(TICK)
                && let Some(run) = running.get_mut(&index)
            {
                match event {
                    Event::Opened(session) => run.session = Some(session),
                    Event::Progress(progress) => run.progress = Some(progress),
                    Event::Done(answer) => ended.push((index, *answer)),
                }
            }
            let late = running.iter().filter(|(_, run)| run.start.elapsed() > limit + GRACE);
            ended.extend(late.map(|(index, run)| (*index, Ok(run.overdue()))));
            for (index, answer) in ended {
                let Some(run) = running.remove(&index) else { continue };
                let (name, seconds) = (names[index].clone(), run.start.elapsed().as_secs_f64());
                let effort = Effort::since(run.earlier_effort);
                finished
                    .insert(index, answer.map(|answer| Answer { name, seconds, effort, ..answer }));
            }
            if let Some((index, run)) = running.first_key_value().filter(|_| start.elapsed() > TICK)
            {
                bar.show(next + finished.len(), names.len(), &names[*index], run.progress.as_ref());
            }
        }
        let mut answer = finished.remove(&next).expect("the loop above waits for it");
        if let (Ok(answer), Some(paths)) = (&mut answer, &paths) {
            answer.unsaved = save(answer, &paths[next]).err();
        }
        bar.clear();
        each(next, answer)?;
    }
    Ok(())
}

fn launch(
    index: usize,
    task: Task,
    flags: &Flags,
    sender: Sender<(usize, Event)>,
) -> Result<(), Failure> {
    let (deadline, plan) = (Deadline::after(flags.time_limit()), flags.plan());
    let thread = ui::spawn(move || {
        // Nobody listens once the problem is overdue.
        let send = |event| drop(sender.send((index, event)));
        let smt = Smt::new(deadline);
        let answer = catch_unwind(AssertUnwindSafe(|| solve(task, plan, &smt, &send)));
        send(Event::Done(Box::new(answer.unwrap_or_else(|panic| {
            Ok(Answer::new(Verdict::Maybe, command::Error::of_panic(panic.as_ref()).to_string()))
        }))));
    });
    thread.map(drop).map_err(|error| Failure::new(format!("cannot start a thread: {error}")))
}

fn solve(
    task: Task,
    plan: Plan,
    smt: &Smt,
    send: &(dyn Fn(Event) + Sync),
) -> Result<Answer, Failure> {
    let (statement, problem) = (task.prepare)(smt)?;
    if matches!(problem.query, Query::Termination | Query::Confluence) {
        return Ok(super::query::answer(&problem, smt));
    }
    let notes = statement.notes.clone();
    let mut session = match Session::start(statement, problem, smt) {
        Err(session::Error::Unprovable { reason, .. }) => {
            return Ok(Answer { notes, ..Answer::new(Verdict::Maybe, reason) });
        }
        started => started?,
    };
    send(Event::Opened(session.clone()));
    let task = command::Task::Auto { reach: Reach::AllGoals, plan, limit: None };
    let job = command::Job::new(&session, session.current(), 0, task);
    let outcome = match job.run(smt, &|progress| send(Event::Progress(progress))) {
        Ok(outcome) => outcome,
        Err(error) => return Ok(given_up(session, error.to_string())),
    };
    let (lemmas, agreeing_tests) = (outcome.lemmas.clone(), outcome.agreeing_tests);
    outcome.commit(&mut session);
    let failure = session.search().map(|search| search.reason.clone());
    let answer = Answer { lemmas, agreeing_tests, ..Answer::of_session(session) };
    Ok(match failure.filter(|_| answer.verdict == Verdict::Maybe) {
        Some(reason) => Answer { reason, ..answer },
        None => answer,
    })
}

fn given_up(mut session: Session, reason: String) -> Answer {
    let (origin, tree) = (session.current(), SearchTree::default());
    session.record_search(FailedSearch {
        origin,
        reason: reason.clone(),
        counterexample: None,
        tree,
    });
    Answer { reason, ..Answer::of_session(session) }
}

impl Running {
    fn new() -> Self {
        Self {
            start: Instant::now(),
            earlier_effort: Effort::so_far(),
            session: None,
            progress: None,
        }
    }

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

fn save(answer: &Answer, path: &Path) -> Result<(), Failure> {
    match &answer.session {
        Some(session) => Ok(session.save(path)?),
        None => {
            crate::cli::warn(&format!(
                "warning: no proof was started, so {} is not written\n",
                path.display()
            ));
            Ok(())
        }
    }
}

/// `target` for one problem; for several, a file for each in that folder.
fn save_paths(target: &Path, names: &[String]) -> Result<Vec<PathBuf>, Failure> {
    if names.len() == 1 && !target.is_dir() {
        let is_input = std::fs::canonicalize(target).is_ok_and(|target| {
            std::fs::canonicalize(&names[0]).is_ok_and(|input| input == target)
        });
        return match is_input {
            true => Err(Failure::new(format!("--save would overwrite the problem {}", names[0]))),
            false => Ok(vec![target.to_owned()]),
        };
    }
    std::fs::create_dir_all(target).map_err(|error| {
        format!("for several problems --save takes a folder, but {}: {error}", target.display())
    })?;
    let mut taken = BTreeSet::new();
    let path = |name: &String| {
        let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
        let (mut file, mut copy) = (format!("{stem}.json"), 1);
        while !taken.insert(file.clone()) {
            copy += 1;
            file = format!("{stem}-{copy}.json");
        }
        target.join(file)
    };
    Ok(names.iter().map(path).collect())
}

/// A progress bar on standard error, if that is a terminal.
#[derive(Default)]
struct Bar(Option<ProgressBar>);

impl Bar {
    fn show(&mut self, done: usize, total: usize, name: &str, progress: Option<&Progress>) {
        let bar = self.0.get_or_insert_with(|| {
            let count = if total == 1 { "{spinner}" } else { "{bar:20} {pos}/{len}" };
            let style = ProgressStyle::with_template(&format!("{count} {{wide_msg}}"));
            ProgressBar::new(total as u64).with_style(style.expect("the template is well formed"))
        });
        let activity = progress.map_or("analysing", |progress| &progress.activity);
        bar.set_position(done as u64);
        bar.set_message(printable(&format!("{name}: {activity}")).replace('\n', " "));
    }

    fn clear(&mut self) {
        self.0.take().iter().for_each(ProgressBar::finish_and_clear);
    }
}
