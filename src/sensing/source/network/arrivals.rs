//! When frames were taken that bear no time, from when they came.

use std::collections::VecDeque;

/// The camera's rate is the mean over about this long.
const MEMORY_S: f64 = 2.0;
/// A frame that follows the last by less than this share of the usual interval has been held up, and is in a burst.
const BURST_SHARE: f64 = 0.6;
/// A gap of this many times the one before it is a stall, after which a burst may come.
const STALL_FACTOR: f64 = 3.0;
/// A frame that comes at the camera's pace was taken at most this long before.
const JITTER_S: f64 = 0.02;
/// A burst's frames are spread this share wider than usual, so that an error in the rate leaves no growing lag.
const CATCH_UP_SHARE: f64 = 0.02;
/// A busy machine may break a burst off for up to this long.
const HICCUP_S: f64 = 0.1;
const LEAST_STEP_S: f64 = 1e-4;

/// Spreads a burst back over the stall before it. No frame gets a time after its arrival, whatever the rate.
/// The first frame came at 0.
#[derive(Default)]
pub struct Arrivals {
    /// Between the latest arrivals.
    gaps: VecDeque<f64>,
    interval_s: Option<f64>,
    last_arrived_s: f64,
    last_taken_s: f64,
}

impl Arrivals {
    pub fn taken_s(&mut self, arrived_s: f64) -> f64 {
        let gap_s = arrived_s - self.last_arrived_s;
        let last_gap_s = self.gaps.back().copied().unwrap_or(gap_s);
        let mut remembered_s: f64 = self.gaps.iter().sum();
        let is_waited_for = |gap_s: f64, interval_s: f64| gap_s > BURST_SHARE * interval_s;
        // In the middle of a burst the mean would count the stall, and not yet all the frames that it held up.
        let lag_s = self.last_arrived_s - self.last_taken_s;
        let is_after_a_wait = self.interval_s.is_none_or(|usual_s| is_waited_for(gap_s, usual_s));
        let is_between_bursts = lag_s <= 0.0 || (is_after_a_wait && lag_s < HICCUP_S) || gap_s > HICCUP_S;
        if !self.gaps.is_empty() && is_between_bursts {
            let mean_s = remembered_s / self.gaps.len() as f64;
            self.interval_s = Some(mean_s);
        }
        let interval_s = self.interval_s.unwrap_or(gap_s);
        let is_at_its_pace =
            is_waited_for(gap_s.min(last_gap_s), interval_s) && gap_s < STALL_FACTOR * last_gap_s.max(interval_s);
        let expected_s = if is_at_its_pace {
            (self.last_taken_s + interval_s).max(arrived_s - JITTER_S)
        } else {
            self.last_taken_s + (1.0 + CATCH_UP_SHARE) * interval_s
        };
        self.last_taken_s = expected_s.min(arrived_s).max(self.last_taken_s + LEAST_STEP_S);
        self.last_arrived_s = arrived_s;

        self.gaps.push_back(gap_s);
        remembered_s += gap_s;
        while let Some(oldest_s) = self.gaps.pop_front_if(|oldest_s| remembered_s - *oldest_s >= MEMORY_S) {
            remembered_s -= oldest_s;
        }
        self.last_taken_s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worst error after the first three seconds of twelve, and how many frames are off by over 60 ms.
    fn errors(per_s: f64, taken: impl Fn(f64) -> f64, mut arrival_of: impl FnMut(f64) -> f64) -> (f64, usize) {
        let mut arrivals = Arrivals::default();
        let mut errors = Vec::new();
        let mut arrived_s = 0.0f64;
        for true_s in (1..(12.0 * per_s) as u32).map(|frame| taken(f64::from(frame) / per_s)) {
            arrived_s = arrived_s.max(arrival_of(true_s));
            let error_s = (arrivals.taken_s(arrived_s) - true_s).abs();
            errors.extend((true_s > 3.0).then_some(error_s));
        }
        (errors.iter().copied().fold(0.0, f64::max), errors.iter().filter(|&&error_s| error_s > 0.06).count())
    }

    #[test]
    fn frames_get_their_true_times_at_any_rate_through_jitter_and_bursts() {
        let mut random = fastrand::Rng::with_seed(4);
        for per_s in [5.0, 30.0, 120.0, 500.0] {
            let jitter = errors(per_s, |s| s, |true_s| true_s + 0.01 * random.f64());
            let stall = errors(per_s, |s| s, |true_s| if (5.0..7.0).contains(&true_s) { 7.0 } else { true_s });
            assert!(jitter.0 < 0.02 && stall.0 < 0.05, "{per_s}: {jitter:?} {stall:?}");
        }
        let broken_off = |true_s: f64| if true_s < 5.02 { 7.0 } else { 7.01 };
        let hiccup =
            errors(120.0, |s| s, |true_s| if (5.0..7.0).contains(&true_s) { broken_off(true_s) } else { true_s });
        assert!(hiccup.0 < 0.05, "{hiccup:?}");
        let in_fives = errors(30.0, |s| s, |true_s| (true_s * 6.0 - 1e-9).ceil() / 6.0);
        assert!(in_fives.0 < 0.02, "{in_fives:?}");
    }

    #[test]
    fn a_camera_that_pauses_or_slows_misplaces_only_one_frame() {
        let pauses = |s: f64| if s < 5.0 { s } else { s + 3.0 };
        let slows = |s: f64| if s < 5.0 { s } else { 4.0 * s - 15.0 };
        assert_eq!([errors(30.0, pauses, |s| s).1, errors(30.0, slows, |s| s).1], [1, 1]);
    }
}
