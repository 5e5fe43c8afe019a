//! Makes a mover of a sound: its direction is the place, its level the motion, and its brightness the luminance.

use glam::DVec3;

use super::direction::{Direction, towards};
use super::locator::Segment;
use crate::base::mover::{Mover, Movers};

/// The level at which a sound has the least motion, and how much higher it has the most. Against a full-scale sine.
const FAINT_DB: f64 = -60.0;
const SPAN_DB: f64 = 50.0;
const LEAST_MOTION: f64 = 0.15;
/// The centres of the spectrum that are black and white.
const BLACK_HZ: f64 = 200.0;
const WHITE_HZ: f64 = 8000.0;
/// A sound that comes back within this time is the same mover.
const PAUSE_S: f64 = 1.0;
const SIZE: f32 = 0.1;

/// Turns segments into movers, and keeps a sound's id across its pauses.
#[derive(Default)]
pub struct SoundFollower {
    id: u32,
    heard_s: Option<f64>,
}

impl SoundFollower {
    /// A sound behind is folded to the front, and one below `least_db` is no mover.
    pub fn movers(&mut self, time_s: f64, segment: &Segment, least_db: f64) -> Movers {
        let mut movers = Movers::none(time_s);
        let Some((azimuth_deg, elevation_deg)) = segment.bearing.azimuth.zip(segment.bearing.elevation) else {
            return movers;
        };
        if segment.level_db < least_db {
            return movers;
        }
        if self.heard_s.is_none_or(|heard_s| time_s - heard_s > PAUSE_S + segment.duration) {
            self.id += 1;
        }
        self.heard_s = Some(time_s);
        let DVec3 { x: right, y: ahead, .. } = towards(azimuth_deg, 0.0);
        let mover = Mover {
            id: self.id,
            x: (0.5 + DVec3::new(right, ahead.abs(), 0.0).azimuth_deg() / 180.0) as f32,
            y: (0.5 - elevation_deg / 180.0) as f32,
            w: SIZE / movers.aspect,
            h: SIZE,
            motion: (LEAST_MOTION + (1.0 - LEAST_MOTION) * ((segment.level_db - FAINT_DB) / SPAN_DB).max(0.0)) as f32,
            luma: ((segment.centroid_hz / BLACK_HZ).ln() / (WHITE_HZ / BLACK_HZ).ln()) as f32,
            body: None,
        };
        movers.list.push(mover.tidied());
        movers
    }
}
