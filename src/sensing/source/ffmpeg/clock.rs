//! From whatever a video says of its frames' times, to times that start at 0 and rise.

use std::time::Instant;

use anyhow::{Result, ensure};

use super::log::FrameFacts;
use crate::sensing::source::network::Arrivals;

/// A longer gap between two frames is a fault in the file's timestamps.
const LONGEST_GAP_S: f64 = 3600.0;

/// Where the times come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    Stamps,
    /// The frames are counted.
    Steady,
    Arrival,
}

pub struct Clock {
    timing: Timing,
    pub frames_per_s: f64,
    pub frames: u64,
    first_arrived: Option<Instant>,
    arrivals: Arrivals,
    /// What to take from the file's times for ours.
    origin_s: f64,
    last_s: f64,
}

impl Clock {
    pub fn new(timing: Timing, frames_per_s: f64) -> Self {
        Self {
            timing,
            frames_per_s,
            frames: 0,
            first_arrived: None,
            arrivals: Arrivals::default(),
            origin_s: 0.0,
            last_s: 0.0,
        }
    }

    /// Of the last frame.
    pub fn end_s(&self) -> f64 {
        self.last_s + self.frames_per_s.recip()
    }

    pub fn time_of(&mut self, frame: &FrameFacts) -> Result<f64> {
        let first_arrived = *self.first_arrived.get_or_insert(frame.arrived);
        self.last_s = match (self.timing, frame.stamp_s) {
            (_, stamp_s) if self.frames == 0 => {
                self.origin_s = stamp_s.unwrap_or(0.0);
                0.0
            }
            (Timing::Steady, _) => self.frames as f64 / self.frames_per_s,
            (Timing::Arrival, _) => self.arrivals.taken_s((frame.arrived - first_arrived).as_secs_f64()),
            (Timing::Stamps, Some(stamp_s)) if stamp_s - self.origin_s > self.last_s - 1.0 => {
                let time_s = stamp_s - self.origin_s;
                ensure!(
                    time_s - self.last_s <= LONGEST_GAP_S,
                    "two frames are further apart than the limit of an hour"
                );
                time_s.max(self.last_s + 1e-4)
            }
            // No timestamp, or clips joined end to end that each start from zero.
            (Timing::Stamps, stamp_s) => {
                self.origin_s = stamp_s.map_or(self.origin_s, |stamp_s| stamp_s - self.end_s());
                self.end_s()
            }
        };
        self.frames += 1;
        Ok(self.last_s)
    }
}
