//! When a camera's frames were taken.

use std::time::Duration;

/// Gives frames their times. It trusts the driver's stamps for the spacing, since they have no
/// jitter, and never the rate that the camera claims.
#[derive(Default)]
pub struct FrameClock {
    /// The last frame's stamp and time.
    last: Option<(Option<Duration>, f64)>,
}

impl FrameClock {
    /// `received_s` is when the frame arrived, on the clock that the result is on.
    pub fn time_s(&mut self, stamp: Option<Duration>, received_s: f64) -> f64 {
        const OLDEST_S: f64 = 0.5;
        let by_stamp = self.last.and_then(|(last_stamp, last_s)| {
            Some(last_s + stamp?.checked_sub(last_stamp?).filter(|step| !step.is_zero())?.as_secs_f64())
        });
        let time_s = match by_stamp {
            // Leaning on the arrival times keeps the two clocks from drifting apart.
            Some(time_s) if (time_s - received_s).abs() < OLDEST_S => time_s + 0.01 * (received_s - time_s),
            _ => received_s,
        };
        let time_s = time_s.max(self.last.map_or(0.0, |(_, last_s)| last_s + 1e-4));
        self.last = Some((stamp, time_s));
        time_s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_follows_the_stamps_through_jitter_and_a_change_of_rate() {
        let mut clock = FrameClock::default();
        let mut random = fastrand::Rng::with_seed(9);
        let mut true_s = 0.0;
        let mut last_s = clock.time_s(Some(Duration::from_secs(500)), 0.0);
        for step_s in [[1.0 / 60.0; 100], [1.0 / 7.5; 100]].concat() {
            true_s += step_s;
            let time_s = clock.time_s(Some(Duration::from_secs_f64(500.0 + true_s)), true_s + 0.02 * random.f64());
            assert!((time_s - last_s - step_s).abs() < 0.0003);
            last_s = time_s;
        }
        // Stamps that are missing, stuck or wild give way to the time of arrival.
        for (stamp, received_s) in
            [(None, 20.0), (Some(Duration::ZERO), 20.1), (Some(Duration::ZERO), 20.2), (Some(Duration::MAX), 20.3)]
        {
            assert_eq!(clock.time_s(stamp, received_s), received_s);
        }
    }
}
