//! Threads for everything that may wait for the solver.

use std::any::Any;
use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use crate::search::STACK_BYTES;
use crate::smt::{Deadline, Smt, Work};

/// How long after its time limit work may take to report, before its thread is left behind.
pub(super) const GRACE: Duration = Duration::from_millis(700);

type Errand = Box<dyn FnOnce(&Smt) + Send>;
/// Tells an interface that there is news from another thread.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

static LAST_PANIC: Mutex<Option<String>> = Mutex::new(None);

/// A thread with a solver of its own, which does its jobs in order.
#[derive(Clone)]
pub struct Worker {
    jobs: Sender<Errand>,
    wake: Waker,
}

/// A result on its way. Dropping it cancels the work, so a late answer cannot reach a newer state.
pub struct Pending<T> {
    result: Receiver<Result<T, String>>,
    deadline: Deadline,
    started: Instant,
}

/// Starts a thread whose stack has room for the deepest terms.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    Builder::new().stack_size(STACK_BYTES).spawn(work)
}

impl Worker {
    pub fn start(wake: Waker) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Errand>();
        spawn(move || {
            let mut smt = Smt::new(Deadline::never());
            for work in queue {
                if panic::catch_unwind(AssertUnwindSafe(|| work(&smt))).is_err() {
                    smt = Smt::new(Deadline::never());
                }
            }
        })?;
        Ok(Self { jobs, wake })
    }

    /// Queues `work`, which may spend `budget`.
    pub fn run_within<T: Send + 'static>(
        &self,
        budget: Work,
        work: impl FnOnce(&Smt) -> T + Send + 'static,
    ) -> Pending<T> {
        self.run(Duration::MAX, move |smt| smt.within(budget, || work(smt)))
    }

    /// Queues `work`, which has `limit` from the moment that its turn comes.
    pub fn run<T: Send + 'static>(
        &self,
        limit: Duration,
        work: impl FnOnce(&Smt) -> T + Send + 'static,
    ) -> Pending<T> {
        let (sender, result) = mpsc::channel();
        let deadline = Deadline::after(Duration::MAX);
        let (switch, wake) = (deadline.clone(), self.wake.clone());
        let _ = self.jobs.send(Box::new(move |smt| {
            if switch.is_cancelled() {
                return;
            }
            let work = AssertUnwindSafe(|| smt.until(switch.within(limit), || work(smt)));
            let (result, crash) = match panic::catch_unwind(work) {
                Ok(value) => (Ok(value), None),
                Err(payload) => (Err(crash_report(Some(payload.as_ref()))), Some(payload)),
            };
            let _ = sender.send(result);
            wake();
            if let Some(payload) = crash {
                panic::resume_unwind(payload);
            }
        }));
        Pending { result, deadline, started: Instant::now() }
    }
}

/// Keeps what a panic said for the report of the job that it ends.
pub fn note_panic(message: String) {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(message);
}

pub fn crash_report(panic: Option<&(dyn Any + Send)>) -> String {
    let noted = LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).take();
    let owned = panic.and_then(|panic| panic.downcast_ref::<String>()).map(String::as_str);
    let said = owned.or_else(|| panic?.downcast_ref::<&str>().copied());
    let cause = noted.as_deref().or(said).unwrap_or_default();
    format!("This is a bug in rewind; your proof is unchanged. {cause}")
}

impl<T> Pending<T> {
    /// The result once it is there, or the report of a crash.
    pub fn finished(&self) -> Option<Result<T, String>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(crash_report(None))),
        }
    }

    /// Waits for the result, but not for long after `deadline` has passed.
    pub(super) fn wait(&self, deadline: &Deadline) -> Option<Result<T, String>> {
        loop {
            let is_due = deadline.has_passed();
            let pause = if is_due { GRACE } else { deadline.remaining().min(GRACE) };
            match self.result.recv_timeout(pause) {
                Ok(result) => return Some(result),
                Err(RecvTimeoutError::Disconnected) => return Some(Err(crash_report(None))),
                Err(RecvTimeoutError::Timeout) if is_due => return None,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}

impl<T> Drop for Pending<T> {
    fn drop(&mut self) {
        self.deadline.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_job_stops_and_a_crash_costs_one_job() {
        let (sender, events) = mpsc::channel();
        let worker = Worker::start(Arc::new(move || sender.send(()).unwrap_or(()))).unwrap();
        drop(worker.run(Duration::MAX, |smt| {
            while !smt.must_stop() {
                std::thread::yield_now();
            }
        }));
        let crashing = worker.run(Duration::MAX, |_| -> u8 { panic!("on purpose") });
        let next = worker.run(Duration::MAX, |_| 7);
        let answer = events.iter().find_map(|_| next.finished());
        assert_eq!(answer, Some(Ok(7)));
        assert!(crashing.finished().unwrap().unwrap_err().contains("a bug in rewind"));
    }

    #[test]
    fn a_job_that_ignores_its_deadline_is_not_waited_for() {
        let (_never, blocked) = mpsc::channel::<()>();
        let job =
            Worker::start(Arc::new(|| ())).unwrap().run(Duration::MAX, move |_| blocked.recv());
        assert_eq!(job.wait(&Deadline::after(Duration::ZERO)), None);
    }
}
