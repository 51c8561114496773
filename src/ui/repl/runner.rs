//! Work on a thread that is left behind if it outlasts its time.

use std::io;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use crate::command::Error;
use crate::smt::{Deadline, Smt};
use crate::ui::worker::Worker;

/// How long after its time limit work may take to report.
const GRACE: Duration = Duration::from_millis(700);

#[derive(Default)]
pub struct Runner {
    worker: Option<Worker>,
    /// That of the latest work, which Ctrl-C cancels.
    deadline: Arc<Mutex<Deadline>>,
}

impl Runner {
    pub fn run<T: Send + 'static>(
        &mut self,
        limit: Duration,
        work: impl FnOnce(&Smt) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let worker = self.worker.take().map_or_else(|| Worker::start(Arc::new(|| ())), Ok);
        let worker = worker.map_err(|error| Error::Internal(error.to_string()))?;
        let deadline = Deadline::after(limit);
        *self.deadline.lock().unwrap_or_else(PoisonError::into_inner) = deadline.clone();
        let own = deadline.clone();
        let job = worker.run(Duration::MAX, move |smt| smt.until(own, || work(smt)));
        let Some(result) = job.wait(&deadline, GRACE) else {
            let cause = if deadline.is_cancelled() { "cancelled" } else { "the time limit passed" };
            return Err(Error::Interrupted(cause));
        };
        self.worker = Some(worker);
        result.map_err(Error::Internal)
    }

    /// Whether Ctrl-C was pressed since the latest work began. It says so once.
    pub fn take_interrupt(&self) -> bool {
        std::mem::take(&mut *self.deadline.lock().unwrap_or_else(PoisonError::into_inner))
            .is_cancelled()
    }

    pub fn cancel_on_interrupt(&self) -> io::Result<()> {
        let (mut signals, deadline) = (Signals::new([SIGINT])?, self.deadline.clone());
        std::thread::Builder::new().spawn(move || {
            for _ in signals.forever() {
                deadline.lock().unwrap_or_else(PoisonError::into_inner).cancel();
            }
        })?;
        Ok(())
    }
}
