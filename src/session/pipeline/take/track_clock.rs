//! Converts a live frame's time to the time of its row in a recording's track.

use crate::base::units::rounded;

/// Audio callbacks jitter by about this much. Any more is drift, or time that an underrun has lost.
const TOLERATED_S: f64 = 0.025;
/// The track's time runs at most this fraction fast or slow while it catches up, so speeds stay right.
const SLEW: f64 = 0.01;
/// The least step between frames, so that no two share a time in the file.
const LEAST_STEP_S: f64 = 1e-5;
/// A track file holds its times to the microsecond.
const DECIMALS: i32 = 6;

/// Counts from the start of a recording, and keeps in step with its sound, whose clock drifts from the session's.
#[derive(Clone, Copy)]
pub struct TrackClock {
    /// The session's time at the start.
    start_s: f64,
    /// The sound's lead over the session's clock at the start.
    start_lead_s: f64,
    /// The drift that has been added to the frames' times so far.
    correction_s: f64,
    last_s: Option<f64>,
}

impl TrackClock {
    pub fn new(start_s: f64, start_lead_s: f64) -> Self {
        Self { start_s, start_lead_s, correction_s: 0.0, last_s: None }
    }

    pub fn has_ticked(&self) -> bool {
        self.last_s.is_some()
    }

    /// The track's time for the next frame. `time_s` is on the session's clock, which the sound now leads by `lead_s`.
    pub fn tick(&mut self, time_s: f64, lead_s: f64) -> f64 {
        // Frames that were captured just before the start keep their spacing, or their movement would seem sudden.
        self.start_s = self.start_s.min(time_s);
        let raw_s = time_s - self.start_s;
        let error_s = lead_s - self.start_lead_s - self.correction_s;
        if error_s.abs() > TOLERATED_S {
            let elapsed_s = self.last_s.map_or(0.0, |last_s| (raw_s + self.correction_s - last_s).max(0.0));
            self.correction_s += error_s.clamp(-SLEW * elapsed_s, SLEW * elapsed_s);
        }
        let earliest_s = self.last_s.map_or(0.0, |last_s| last_s + LEAST_STEP_S);
        *self.last_s.insert(rounded((raw_s + self.correction_s).max(earliest_s), DECIMALS))
    }
}
