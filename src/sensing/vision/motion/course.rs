//! Where a track has been going: its shifts added up, the older ones fading.
//!
//! Unlike its position, this does not jump about when a blob changes shape, and fluttering cancels in it.

use glam::Vec2;

use crate::base::units::approach;

/// The decay time of `drift`, so that `reach` is how far the track has gone in about this long.
const REACH_S: f32 = 1.5;
/// The decay time of `reach`. It is long, so that a thing that travels may pause.
const REACH_FALLS_S: f32 = 10.0;
/// Straightness is judged over longer than a body takes to sway back.
const STRAIGHTNESS_S: f32 = 5.0;
/// A straight course ends this share of its length from where it began.
const STRAIGHT_SHARE: f32 = 0.85;

/// All in cells.
#[derive(Clone, Copy, Default)]
pub struct Course {
    /// The sum of its recent shifts.
    drift: Vec2,
    /// The length of `drift`, falling slowly from its peaks.
    pub reach: f32,
    /// The highest of those peaks.
    pub furthest: f32,
    /// The same sum over a longer time, and the sum of its lengths.
    headway: Vec2,
    path: f32,
}

impl Course {
    pub fn go(&mut self, shift: Vec2) {
        self.drift += shift;
        self.reach = self.reach.max(self.drift.length());
        self.furthest = self.furthest.max(self.reach);
        self.headway += shift;
        self.path += shift.length();
    }

    pub fn age(&mut self, elapsed_s: f32) {
        self.drift *= 1.0 - approach(elapsed_s, REACH_S);
        self.reach *= 1.0 - approach(elapsed_s, REACH_FALLS_S);
        let kept = 1.0 - approach(elapsed_s, STRAIGHTNESS_S);
        self.headway *= kept;
        self.path *= kept;
    }

    pub fn is_straight(&self) -> bool {
        self.headway.length() > STRAIGHT_SHARE * self.path
    }
}
