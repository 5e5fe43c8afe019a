//! Capturing microphones in place of a camera: a sound's direction is the mover.

use std::time::Instant;

use anyhow::anyhow;

use super::{CaptureThread, PATIENCE, RETRY_EVERY, STALLED_AFTER, UnlessInterrupted};
use crate::base::mover::Mover;
use crate::base::units::lerp;
use crate::io::speakers::Microphones;
use crate::sensing::locate::{Locator, SetUp, SoundFollower};
use crate::session::live::event::CaptureEvent;

/// Short enough to follow a walker, and long enough to average a room's echoes.
const SEGMENT_S: f64 = 0.1;
/// The level below which a sound is not followed, at the least and the most `tracking.sensitivity`.
const LEAST_DB: (f32, f32) = (-25.0, -85.0);
/// A room's own hum is much alike at microphones that are close together, but agrees with no direction this well.
const LEAST_CONFIDENCE: f64 = 0.05;

impl CaptureThread {
    /// `device` is any part of the input's name, or empty for the system's default.
    pub(super) fn listen(&mut self, device: &str, set_up: &SetUp) -> UnlessInterrupted {
        let mut told = false;
        loop {
            let fault = match Microphones::open(device, set_up) {
                Ok(mut microphones) => {
                    self.begin(microphones.name.clone(), false, false, None);
                    told = false;
                    self.follow(&mut microphones, set_up)?
                }
                Err(error) => error,
            };
            if !told {
                told = true;
                self.begin(String::new(), false, false, Some(format!("{fault:#}. Waiting for the microphones")));
            }
            self.wait_until(Instant::now() + RETRY_EVERY)?;
        }
    }

    /// Until the microphones fail.
    fn follow(&mut self, microphones: &mut Microphones, set_up: &SetUp) -> UnlessInterrupted<anyhow::Error> {
        let mut locator = Locator::new(set_up, microphones.rate_hz, SEGMENT_S);
        let mut follower = SoundFollower::default();
        let mut last_sound = Instant::now();
        while last_sound.elapsed() < STALLED_AFTER {
            self.wait_until(Instant::now())?;
            let Ok(planes) = microphones.read(PATIENCE) else { break };
            let Some(planes) = planes else { continue };
            last_sound = Instant::now();
            let mut segments = locator.push(&planes);
            let Some(mut segment) = segments.pop() else { continue };
            self.links.stats.vision.add(last_sound.elapsed());
            self.links.stats.frames.add(1);
            self.links.stats.frames_dropped.add(segments.len() as u64);

            if segment.bearing.confidence < LEAST_CONFIDENCE {
                segment.bearing.azimuth = None;
            }
            let least_db = lerp(LEAST_DB.0, LEAST_DB.1, self.tracking.sensitivity);
            let mut movers =
                follower.movers(self.links.clock.time_at(last_sound).as_secs_f64(), &segment, least_db.into());
            if self.tracking.mirror == Some(true) {
                for mover in &mut movers.list {
                    *mover = Mover { x: 1.0 - mover.x, ..*mover }.tidied();
                }
            }
            movers.list.retain(|mover| self.tracking.watches(mover.x, mover.y));
            self.tell(CaptureEvent::Movers(movers, last_sound));
        }
        Ok(anyhow!("{} has stopped. Check its cable", microphones.name))
    }
}
