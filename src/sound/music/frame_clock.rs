//! Maps the frames' times onto an output's clock, so that jitter in the time a frame takes does not reach the beat.

/// The smoothing coefficient of the lag, for each frame. The lag settles in about a second.
const SMOOTHING: f64 = 0.03;
/// A lag this far from the smoothed one means that a device or a source has stalled, and replaces it at once.
const JUMP_S: f64 = 0.15;

/// The steady lag of another clock behind the frames' times.
#[derive(Default)]
pub struct FrameClock {
    lag_s: Option<f64>,
    frame_s: f64,
    now_s: f64,
}

impl FrameClock {
    /// A frame with this time has come when the other clock reads `now_s`.
    pub fn tick(&mut self, frame_s: f64, now_s: f64) {
        let read_s = now_s - frame_s;
        let steady = self.lag_s.filter(|lag_s| (read_s - lag_s).abs() < JUMP_S);
        self.lag_s = Some(steady.map_or(read_s, |lag_s| lag_s + SMOOTHING * (read_s - lag_s)));
        self.frame_s = frame_s;
        self.now_s = now_s;
    }

    /// An event's time on the other clock. An event with no delay answers a movement, so it is played at once.
    pub fn time_of(&self, delay_s: f32) -> f64 {
        match self.lag_s {
            Some(lag_s) if delay_s > 0.0 => (self.frame_s + lag_s + f64::from(delay_s)).max(self.now_s),
            _ => self.now_s,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_beat_stays_even_when_frames_come_unevenly() {
        let mut clock = FrameClock::default();
        let mut random = fastrand::Rng::with_seed(1);
        let mut last_s: Option<f64> = None;
        for frame in 0..300 {
            let frame_s = f64::from(frame) / 30.0;
            let now_s = 7.0 + frame_s + 0.03 * random.f64();
            clock.tick(frame_s, now_s);
            assert_eq!(clock.time_of(0.0), now_s);
            let beat_s = clock.time_of(0.04);
            assert!(last_s.is_none_or(|last_s| (beat_s - last_s - 1.0 / 30.0).abs() < 0.001));
            last_s = Some(beat_s);
        }
    }
}
