//! How much the solvers of all threads have been asked since the process began.

use std::sync::atomic::{AtomicU64, Ordering};

pub struct Counter(AtomicU64);

impl Counter {
    pub(super) fn count(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// Claims decided, by whatever means.
pub static CLAIMS: Counter = Counter(AtomicU64::new(0));
/// Queries sent to Z3.
pub static Z3_CALLS: Counter = Counter(AtomicU64::new(0));
