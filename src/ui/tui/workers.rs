//! The threads of the TUI, and what it waits for.

use std::io;

use crate::prover::{Pending, Waker, Worker};

/// Advice and tests have their own threads, so that no step waits for them.
#[derive(Clone)]
pub struct Workers {
    pub steps: Worker,
    pub advice: Worker,
    pub tests: Worker,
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

/// A value that is worked out in the background.
pub enum Awaited<T> {
    Pending(Pending<T>),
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
