//! Notices that Z3 has lost count of its work. It reads processor time, which the load does not change.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::smt::Work;

/// A query that keeps count takes one to three microseconds for a unit of work. One that has lost count
/// takes twice as long for each further step, so the exact factor hardly matters.
const MICROSECONDS_FOR_A_UNIT: u64 = 6;
/// For starting Z3, and for translating the query.
const ALLOWANCE: Duration = Duration::from_millis(400);

pub struct Watchdog<'a> {
    thread: &'a JoinHandle<()>,
    /// For systems that do not tell a thread's processor time.
    start: Instant,
    used_before: Duration,
    allowed: Duration,
}

impl<'a> Watchdog<'a> {
    pub fn over(thread: &'a JoinHandle<()>, limit: Work) -> Self {
        let allowed =
            ALLOWANCE + Duration::from_micros(limit.saturating_mul(MICROSECONDS_FOR_A_UNIT));
        Self {
            thread,
            start: Instant::now(),
            used_before: processor_time(thread).unwrap_or_default(),
            allowed,
        }
    }

    pub fn is_due(&self) -> bool {
        let used = processor_time(self.thread).map(|used| used.saturating_sub(self.used_before));
        used.unwrap_or_else(|| self.start.elapsed()) > self.allowed
    }
}

#[cfg(target_os = "linux")]
fn processor_time(thread: &JoinHandle<()>) -> Option<Duration> {
    use std::os::unix::thread::JoinHandleExt;

    let (mut clock, mut time) = (0, libc::timespec { tv_sec: 0, tv_nsec: 0 });
    // SAFETY: the handle keeps the thread's id valid, and both calls only write to these locals.
    let is_read = unsafe {
        libc::pthread_getcpuclockid(thread.as_pthread_t(), &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0
    };
    is_read.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
}

#[cfg(not(target_os = "linux"))]
fn processor_time(_: &JoinHandle<()>) -> Option<Duration> {
    None
}

#[cfg(test)]
#[cfg(target_os = "linux")]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn only_a_thread_that_computes_uses_up_its_allowance() {
        let ((_wake, sleep), stop) = (mpsc::channel::<()>(), Arc::new(AtomicBool::new(false)));
        let own = stop.clone();
        let idle = std::thread::spawn(move || sleep.recv().unwrap_or(()));
        let busy = std::thread::spawn(move || while !own.load(Relaxed) {});
        let [on_idle, on_busy] = [&idle, &busy].map(|thread| Watchdog::over(thread, 0));
        while !on_busy.is_due() {
            std::thread::sleep(ALLOWANCE / 8);
        }
        stop.store(true, Relaxed);
        assert!(!on_idle.is_due());
    }
}
