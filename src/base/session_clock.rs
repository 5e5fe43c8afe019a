//! A session's time, which stands still while the machine sleeps.
//!
//! `Instant` counts standby on Windows, and a night of it would be rendered and recorded on waking. No clock there
//! leaves out every kind of standby, so a sleep is known by the gap that it leaves between two readings.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// A running session reads its clock many times a second. A longer gap than this is a sleep.
const LONGEST_GAP_US: u64 = 5_000_000;

/// Its clones show the same time. Reading it neither locks nor allocates.
#[derive(Clone)]
pub struct SessionClock {
    start: Instant,
    readings: Arc<Readings>,
}

#[derive(Default)]
struct Readings {
    latest_us: AtomicU64,
    slept_us: AtomicU64,
}

impl SessionClock {
    pub fn starting_at(start: Instant) -> Self {
        Self { start, readings: Arc::default() }
    }

    pub fn now(&self) -> Duration {
        self.time_at(Instant::now())
    }

    /// `instant` is now, or was a moment ago.
    pub fn time_at(&self, instant: Instant) -> Duration {
        let Readings { latest_us, slept_us } = &*self.readings;
        let since_start_us = instant.saturating_duration_since(self.start).as_micros() as u64;
        let awake_us = || since_start_us.saturating_sub(slept_us.load(SeqCst));
        let before_us = latest_us.load(SeqCst);
        if awake_us() > before_us + LONGEST_GAP_US {
            // Not a sum: threads that wake together all find the same sleep.
            slept_us.fetch_max(since_start_us - before_us, SeqCst);
        }
        let time_us = awake_us();
        latest_us.fetch_max(time_us, SeqCst);
        Duration::from_micros(time_us)
    }

    /// When it shows `time`, unless the machine sleeps first.
    pub fn instant_of(&self, time: Duration) -> Instant {
        self.start + Duration::from_micros(self.readings.slept_us.load(SeqCst)) + time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stall_counts_and_a_sleep_does_not_whichever_thread_wakes_first() {
        const NIGHT_S: u64 = 8 * 3600;
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let clock = SessionClock::starting_at(start);
        assert_eq!([1, 5].map(|seconds| clock.time_at(at(seconds)).as_secs()), [1, 5]);
        std::thread::scope(|scope| {
            for clock in [clock.clone(), clock.clone(), clock.clone()] {
                scope.spawn(move || assert_eq!(clock.time_at(at(NIGHT_S)).as_secs(), 5));
            }
        });
        assert_eq!(clock.time_at(at(NIGHT_S + 2)).as_secs(), 7);
        assert_eq!(clock.instant_of(Duration::from_secs(8)), at(NIGHT_S + 3));
        assert_eq!(clock.time_at(at(2 * NIGHT_S)).as_secs(), 7);
    }
}
