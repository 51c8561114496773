//! When to stop: after an amount of work, which is the same on every machine, or when the user's time
//! is up. Nothing else that a verdict rests on reads the clock.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

/// Evaluation steps, kernel steps and the solvers' own counts, each weighted so that a unit takes about
/// a microsecond.
pub type Work = u64;

#[derive(Clone, Debug)]
pub struct Deadline {
    end: Option<Instant>,
    /// The last switch is this deadline's own; the others belong to those it was derived from.
    switches: Vec<Arc<AtomicBool>>,
    meter: Arc<WorkMeter>,
    /// The reading of the meter at which this deadline passes.
    allowed: Work,
}

/// The work of one thread.
#[derive(Debug)]
struct WorkMeter {
    spent: AtomicU64,
    /// The reading at which another thread has no more use for the result.
    cap: AtomicU64,
}

impl Default for Deadline {
    fn default() -> Self {
        Self::never()
    }
}

impl Deadline {
    /// No limit. Only deadlines derived from it can be cancelled.
    pub fn never() -> Self {
        let meter = Arc::new(WorkMeter { spent: 0.into(), cap: Work::MAX.into() });
        Self { end: None, switches: Vec::new(), meter, allowed: Work::MAX }
    }

    pub fn after(limit: Duration) -> Self {
        Self::never().within(limit)
    }

    /// A deadline that passes with this one, after `limit`, or when it is cancelled itself.
    pub fn within(&self, limit: Duration) -> Self {
        let end = Instant::now().checked_add(limit).into_iter().chain(self.end).min();
        let switches = self.switches.iter().cloned().chain([Arc::default()]).collect();
        Self { end, switches, ..self.clone() }
    }

    /// A deadline that passes with this one, or once `budget` more has been spent.
    pub fn after_work(&self, budget: Work) -> Self {
        Self { allowed: self.allowed.min(self.spent().saturating_add(budget)), ..self.clone() }
    }

    /// This deadline for another thread, whose work is counted from 0.
    pub fn forked(&self) -> Self {
        Self {
            allowed: self.allowed.saturating_sub(self.spent()),
            meter: Self::never().meter,
            ..self.clone()
        }
    }

    pub fn spend(&self, work: Work) {
        self.meter.spent.fetch_add(work, Relaxed);
    }

    pub fn spent(&self) -> Work {
        self.meter.spent.load(Relaxed)
    }

    /// Makes every deadline of this one's thread pass once `total` has been spent.
    pub fn cap(&self, total: Work) {
        self.meter.cap.fetch_min(total, Relaxed);
    }

    pub fn cancel(&self) {
        if let Some(switch) = self.switches.last() {
            switch.store(true, Relaxed);
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.switches.iter().any(|switch| switch.load(Relaxed))
    }

    /// Whether the user's time limit has passed.
    pub fn is_overdue(&self) -> bool {
        self.end.is_some_and(|end| Instant::now() >= end)
    }

    pub fn has_passed(&self) -> bool {
        self.spent() >= self.allowed.min(self.meter.cap.load(Relaxed))
            || self.is_cancelled()
            || self.is_overdue()
    }

    /// For waiting on another thread. No budget may be taken from it.
    pub fn remaining(&self) -> Duration {
        self.end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }
}
