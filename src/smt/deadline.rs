//! A time limit that another thread can also end early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Default, Debug)]
pub struct Deadline {
    end: Option<Instant>,
    /// The last switch is this deadline's own; the others belong to those it was derived from.
    switches: Vec<Arc<AtomicBool>>,
}

impl Deadline {
    /// No time limit. Only deadlines derived from it can be cancelled.
    pub fn never() -> Self {
        Self::default()
    }

    pub fn after(limit: Duration) -> Self {
        Self::never().within(limit)
    }

    /// A deadline that passes with this one, after `limit`, or when it is cancelled itself.
    pub fn within(&self, limit: Duration) -> Self {
        let end = Instant::now().checked_add(limit).into_iter().chain(self.end).min();
        let switches = self.switches.iter().cloned().chain([Arc::default()]).collect();
        Self { end, switches }
    }

    pub fn cancel(&self) {
        if let Some(switch) = self.switches.last() {
            switch.store(true, Ordering::Relaxed);
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.switches.iter().any(|switch| switch.load(Ordering::Relaxed))
    }

    pub fn has_passed(&self) -> bool {
        self.is_cancelled() || self.end.is_some_and(|end| Instant::now() >= end)
    }

    pub fn remaining(&self) -> Duration {
        self.end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }
}
