//! A recording in progress, with its sound and its track kept in step.

use std::io;

use rtrb::Consumer;

use crate::base::mover::Movers;
use crate::base::units::rounded;
use crate::io::speakers::Chunk;
use crate::io::store::{Medium, Recording};
use crate::sound::mapping::Cue;

/// Callbacks jitter by about this much. Any more is drift, or time that an underrun has lost.
const TOLERATED_S: f64 = 0.025;
/// The track's time runs at most this much fast or slow while it catches up, so speeds stay right.
const SLEW: f64 = 0.01;

/// A recording that is being written.
pub struct ActiveRecording<M: Medium> {
    pub recording: Recording<M>,
    /// Positions in the session's sound.
    start: u64,
    pub end: u64,
    /// The session's time at the start, and the sound's lead over that clock.
    start_s: f64,
    start_lead_s: f64,
    /// What is being added to the frames' times.
    correction_s: f64,
    last_s: Option<f64>,
}

impl<M: Medium> ActiveRecording<M> {
    pub fn new(recording: Recording<M>, span: std::ops::Range<u64>, start_s: f64, start_lead_s: f64) -> Self {
        Self { recording, start: span.start, end: span.end, start_s, start_lead_s, correction_s: 0.0, last_s: None }
    }

    /// Writes the sound that is waiting, and leaves any that comes after the end for the next recording.
    pub fn drain(&mut self, tap: &mut Consumer<Chunk>) -> io::Result<()> {
        while let Some(chunk) = tap.peek().ok().filter(|chunk| chunk.position < self.end) {
            let within = |position: u64| (position.saturating_sub(chunk.position) as usize).min(chunk.frames().len());
            let frames = &chunk.frames()[within(self.start)..within(self.end)];
            if !frames.is_empty() {
                self.recording.add_sound(chunk.position.saturating_sub(self.start), frames)?;
            }
            let _ = tap.pop();
        }
        Ok(())
    }

    /// The frame's time is on the session's clock, which the sound now leads by `lead_s`.
    /// Returns its time in the recording.
    pub fn add(&mut self, mut movers: Movers, cues: &[Cue], lead_s: f64) -> io::Result<f64> {
        let raw_s = movers.time_s - self.start_s;
        let error_s = lead_s - self.start_lead_s - self.correction_s;
        if error_s.abs() > TOLERATED_S {
            let elapsed_s = self.last_s.map_or(0.0, |last_s| (raw_s + self.correction_s - last_s).max(0.0));
            self.correction_s += error_s.clamp(-SLEW * elapsed_s, SLEW * elapsed_s);
        }
        movers.time_s = rounded((raw_s + self.correction_s).max(self.last_s.map_or(0.0, |last_s| last_s + 1e-5)), 6);
        self.last_s = Some(movers.time_s);
        self.recording.add_movers(&movers, cues).map(|()| movers.time_s)
    }
}
