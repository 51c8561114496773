//! Threads for everything that may wait for the solver.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, TryRecvError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::smt::{Deadline, Smt};

type Work = Box<dyn FnOnce(&Smt) + Send>;
/// Tells an interface that there is news from another thread.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

static LAST_PANIC: Mutex<Option<String>> = Mutex::new(None);

/// A thread with a solver of its own, which does its jobs in order.
#[derive(Clone)]
pub struct Worker {
    jobs: Sender<Work>,
    wake: Waker,
}

/// Advice and tests have their own threads, so that no step waits for them.
#[derive(Clone)]
pub struct Workers {
    pub steps: Worker,
    pub advice: Worker,
    pub tests: Worker,
}

/// A result on its way. Dropping it cancels the work, so a late answer cannot reach a newer state.
pub struct Job<T> {
    result: Receiver<Result<T, String>>,
    deadline: Deadline,
    started: Instant,
}

impl Workers {
    pub fn start(wake: Waker) -> io::Result<Self> {
        Ok(Self {
            steps: Worker::start(wake.clone())?,
            advice: Worker::start(wake.clone())?,
            tests: Worker::start(wake)?,
        })
    }
}

impl Worker {
    pub fn start(wake: Waker) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Work>();
        crate::ui::spawn(move || {
            let mut smt = Smt::new(Deadline::never());
            for work in queue {
                if panic::catch_unwind(AssertUnwindSafe(|| work(&smt))).is_err() {
                    smt = Smt::new(Deadline::never());
                }
            }
        })?;
        Ok(Self { jobs, wake })
    }

    /// Queues `work`, which has `limit` from the moment that its turn comes.
    pub fn run<T: Send + 'static>(
        &self,
        limit: Duration,
        work: impl FnOnce(&Smt) -> T + Send + 'static,
    ) -> Job<T> {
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
                Err(payload) => (Err(crash_report()), Some(payload)),
            };
            let _ = sender.send(result);
            wake();
            if let Some(payload) = crash {
                panic::resume_unwind(payload);
            }
        }));
        Job { result, deadline, started: Instant::now() }
    }
}

/// Keeps what a panic said for the report of the job that it ends.
pub fn note_panic(message: String) {
    LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(message);
}

fn crash_report() -> String {
    let cause =
        LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default();
    format!("This is a bug in rewind; your proof is unchanged. {cause}")
}

impl<T> Job<T> {
    /// The result once it is there, or the report of a crash.
    pub fn finished(&self) -> Option<Result<T, String>> {
        match self.result.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(crash_report())),
        }
    }

    /// Waits for the result, but for no more than `grace` after `deadline` has passed.
    pub fn wait(&self, deadline: &Deadline, grace: Duration) -> Option<Result<T, String>> {
        loop {
            let is_due = deadline.has_passed();
            let pause = if is_due { grace } else { deadline.remaining().min(grace) };
            match self.result.recv_timeout(pause) {
                Ok(result) => return Some(result),
                Err(RecvTimeoutError::Disconnected) => return Some(Err(crash_report())),
                Err(RecvTimeoutError::Timeout) if is_due => return None,
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.deadline.cancel();
    }
}

/// A value that is worked out in the background.
pub enum Awaited<T> {
    Pending(Job<T>),
    Ready(T),
}

impl<T: Default> Awaited<T> {
    /// Takes in the result if it has come. After a crash the value is the default one.
    pub fn poll(&mut self) {
        if let Self::Pending(job) = self
            && let Some(result) = job.finished()
        {
            *self = Self::Ready(result.unwrap_or_default());
        }
    }

    pub fn ready(&self) -> Option<&T> {
        match self {
            Self::Pending(_) => None,
            Self::Ready(value) => Some(value),
        }
    }
}

impl<T: Default> Default for Awaited<T> {
    fn default() -> Self {
        Self::Ready(T::default())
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
            while !smt.out_of_time() {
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
        assert_eq!(job.wait(&Deadline::after(Duration::ZERO), Duration::ZERO), None);
    }
}
