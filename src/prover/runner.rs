//! Work that a caller waits for, on a thread that is left behind if it outlasts its time.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::worker::Worker;
use crate::smt::{Deadline, Smt};

/// Why work gave no result.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
pub enum Halt {
    #[error("cancelled")]
    Cancelled,
    #[error("the time limit passed")]
    TimeLimit,
    #[error("internal error: {0}")]
    Crash(String),
}

#[derive(Default)]
pub struct Runner {
    worker: Option<Worker>,
    /// That of the latest work.
    deadline: Arc<Mutex<Deadline>>,
}

impl Runner {
    pub fn run<T: Send + 'static>(
        &mut self,
        limit: Duration,
        work: impl FnOnce(&Smt) -> T + Send + 'static,
    ) -> Result<T, Halt> {
        let worker = self.worker.take().map_or_else(|| Worker::start(Arc::new(|| ())), Ok);
        let worker = worker.map_err(|error| Halt::Crash(error.to_string()))?;
        let deadline = Deadline::after(limit);
        *self.deadline.lock().unwrap_or_else(PoisonError::into_inner) = deadline.clone();
        let own = deadline.clone();
        let pending = worker.run(Duration::MAX, move |smt| smt.until(own, || work(smt)));
        let result = pending.wait(&deadline).ok_or_else(|| Halt::at(&deadline))?;
        self.worker = Some(worker);
        result.map_err(Halt::Crash)
    }

    /// A way for another thread to cancel whatever work is under way.
    pub fn canceller(&self) -> impl Fn() + Send + use<> {
        let deadline = self.deadline.clone();
        move || deadline.lock().unwrap_or_else(PoisonError::into_inner).cancel()
    }

    /// Whether the canceller was used since the latest work began. It says so once.
    pub fn take_interrupt(&self) -> bool {
        std::mem::take(&mut *self.deadline.lock().unwrap_or_else(PoisonError::into_inner))
            .is_cancelled()
    }
}

impl Halt {
    /// Why a deadline that has passed did so.
    pub fn at(deadline: &Deadline) -> Self {
        if deadline.is_cancelled() { Self::Cancelled } else { Self::TimeLimit }
    }
}
