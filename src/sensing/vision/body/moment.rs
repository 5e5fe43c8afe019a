//! What each step of the body follower is given about the frame.

use glam::Vec2;

use super::crop::Crop;
use super::picture::Picture;
use super::steadier::Steadier;

/// This frame and the one before it.
pub struct Moment<'a> {
    pub picture: &'a Picture,
    /// In the first frame, it is the picture itself.
    pub before: &'a Picture,
    pub time_s: f64,
    pub elapsed_s: f32,
    pub steadier: &'a Steadier,
}

impl Moment<'_> {
    /// Frames are so far apart that pixels cannot be followed from one to the next, so no model is put off.
    pub fn is_slow(&self) -> bool {
        self.elapsed_s >= LATEST_RUN_S
    }

    /// The square that holds all of the picture.
    pub fn whole(&self) -> Crop {
        let aspect = self.picture.aspect;
        Crop { centre: Vec2::new(aspect, 1.0) / 2.0, side: aspect.max(1.0), angle: 0.0 }
    }
}

/// No model runs more often than this, which is as fast as most cameras. It is a little under a 30th of a second.
pub const SOONEST_RUN_S: f32 = 0.025;
/// The models of somebody who is heard run at least this often, however still they are.
pub const LATEST_RUN_S: f32 = 0.09;
