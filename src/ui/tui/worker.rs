//! Threads for everything that may wait for the solver.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use super::app::Event;
use super::terminal::last_panic;
use crate::smt::{Deadline, Smt};

type Work = Box<dyn FnOnce(&Smt) + Send>;

/// A thread with a solver of its own, which does its jobs in order.
#[derive(Clone)]
pub struct Worker {
    jobs: Sender<Work>,
    events: Sender<Event>,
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
    pub fn start(events: &Sender<Event>) -> io::Result<Self> {
        Ok(Self {
            steps: Worker::start(events)?,
            advice: Worker::start(events)?,
            tests: Worker::start(events)?,
        })
    }
}

impl Worker {
    fn start(events: &Sender<Event>) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Work>();
        crate::ui::spawn(move || {
            let mut smt = Smt::new(Deadline::never());
            for work in queue {
                if panic::catch_unwind(AssertUnwindSafe(|| work(&smt))).is_err() {
                    smt = Smt::new(Deadline::never());
                }
            }
        })?;
        Ok(Self { jobs, events: events.clone() })
    }

    /// Queues `work`, which has `limit` from the moment that its turn comes.
    pub fn run<T: Send + 'static>(
        &self,
        limit: Duration,
        work: impl FnOnce(&Smt) -> T + Send + 'static,
    ) -> Job<T> {
        let (sender, result) = mpsc::channel();
        let deadline = Deadline::after(Duration::MAX);
        let (switch, events) = (deadline.clone(), self.events.clone());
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
            let _ = events.send(Event::JobDone);
            if let Some(payload) = crash {
                panic::resume_unwind(payload);
            }
        }));
        Job { result, deadline, started: Instant::now() }
    }
}

fn crash_report() -> String {
    let cause = last_panic().unwrap_or_default();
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
        let worker = Worker::start(&sender).unwrap();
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
}
