//! Several problems at once, with a progress bar.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

use super::bar::Bar;
use super::save::{save, save_paths};
use super::{Flags, ProofJob};
use crate::cli::{Exit, Failure};
use crate::prover::{Conclusion, Solving, Waker};

/// Problems that are solved sooner than this never show a progress bar.
const TICK: Duration = Duration::from_millis(150);

/// Hands the answers to `each` in the order of the tasks, having saved them if the flags ask for that.
/// The result is [`Exit::BadInput`] if a save failed, which has then been reported.
pub fn solve_all(
    tasks: Vec<ProofJob>,
    flags: &Flags,
    mut each: impl FnMut(usize, Result<Conclusion, Failure>) -> Result<(), Failure>,
) -> Result<Exit, Failure> {
    let names: Vec<String> = tasks.iter().map(|task| task.name.clone()).collect();
    let paths = flags.save.as_deref().map(|path| save_paths(path, &names)).transpose()?;
    let (sender, endings) = mpsc::channel();
    // Nobody listens to a problem that ends after it was given up.
    let wake: Waker = Arc::new(move || sender.send(()).unwrap_or(()));
    let (mut running, mut finished) = (BTreeMap::new(), BTreeMap::new());
    let (start, interrupt, mut bar) = (Instant::now(), Interrupt::deferred()?, Bar::default());
    let (mut waiting, mut exit) = (tasks.into_iter().enumerate(), Exit::Yes);
    let jobs = usize::from(flags.jobs.unwrap_or(1));
    let has_bar = names.len() > 1 || !flags.json;
    for next in 0..names.len() {
        let answer: Result<Conclusion, Failure> = loop {
            interrupt.obey(&mut bar)?;
            if let Some(answer) = finished.remove(&next) {
                break answer;
            }
            for (index, task) in waiting.by_ref().take(jobs - running.len()) {
                let solving =
                    Solving::start(task, flags.options(), flags.time_limit(), wake.clone());
                running.insert(
                    index,
                    solving.map_err(|error| format!("cannot start a thread: {error}"))?,
                );
            }
            let _ = endings.recv_timeout(TICK);
            running.retain(|index, solving| {
                solving.poll().map(|answer| finished.insert(*index, answer)).is_none()
            });
            if let Some(first) =
                running.values().next().filter(|_| has_bar && start.elapsed() > TICK)
            {
                bar.show(
                    next + finished.len(),
                    names.len(),
                    first.name(),
                    first.progress().as_ref(),
                );
            }
        };
        bar.clear();
        let saved = answer
            .as_ref()
            .ok()
            .zip(paths.as_ref())
            .map(|(answer, paths)| save(answer, &paths[next]));
        each(next, answer)?;
        if let Some(Err(failure)) = saved {
            exit = failure.report();
        }
    }
    Ok(exit)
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
