//! A camera that shakes, as on a laptop's lid or a pole: how far, and what it would have seen at rest.

mod key_frame;
mod remainder;
mod resample;
mod sway;
#[cfg(test)]
mod tests;
mod tile;

use glam::{UVec2, Vec2};

use super::detail::BandpassedFrame;
use super::grid::{Grid, TINY};
use crate::base::units::approach;
use key_frame::KeyFrame;
pub use remainder::Remainder;
pub use resample::read_steadied;
pub use sway::Sway;

/// A key frame is kept for this long: long enough for a slow sway to rise above the noise, and too short for the room
/// to change much.
const KEY_FRAME_S: f32 = 0.7;
/// A camera counts as shaking for this long after it last moved by this much from one frame to the next.
const SHAKING_FOR_S: f32 = 1.0;
const LEAST_STEP_CELLS: f32 = 0.02;
/// A camera that has been moved for good is taken to rest there after about this long.
const MEAN_S: f32 = 1.0;
/// The correction for a camera that has been moved for good shrinks at this speed, which is too slow to be seen as
/// movement.
const SETTLING_CELLS_PER_S: f32 = 0.01;
/// Further than this share of the width from its rest, the camera has been pointed elsewhere.
const FURTHEST_SHARE: f32 = 0.05;
/// The error of a measured step: this many cells, and this share of the longest recent step.
const LEAST_ERROR_CELLS: f32 = 0.03;
const ERROR_SHARE: f32 = 0.04;
/// The shake moves a strip along each border in and out of the picture. The detail's blurs spread that this much
/// further.
const BLURRED_CELLS: f32 = 2.0;

/// Follows one camera's shake.
pub struct Shake {
    grid: Grid,
    key_frame: KeyFrame,
    /// The key frame's age, its own sway, and this frame's from there.
    key_frame_s: f32,
    key_sway: Sway,
    from_key: Sway,
    /// Where the camera has lately been, on average.
    mean: Sway,
    time_s: f64,
    rested_s: f32,
    /// The longest step and the furthest sway, in cells, falling from their peaks.
    longest_step: f32,
    reach: Vec2,
}

impl Shake {
    pub fn new(first: &BandpassedFrame, grid: Grid, time_s: f64) -> Self {
        Self {
            grid,
            key_frame: KeyFrame::new(&first.planes[0], grid),
            key_frame_s: 0.0,
            key_sway: Sway::default(),
            from_key: Sway::default(),
            mean: Sway::default(),
            time_s,
            rested_s: SHAKING_FOR_S,
            longest_step: 0.0,
            reach: Vec2::ZERO,
        }
    }

    /// Gives the step since the last frame.
    pub fn measure(&mut self, frame: &BandpassedFrame, time_s: f64) -> Sway {
        let elapsed_s = (time_s - self.time_s) as f32;
        self.time_s = time_s;
        let from_key = self.key_frame.sway(&frame.planes[0], self.from_key, self.is_shaking());
        let step = from_key - self.from_key;
        self.from_key = from_key;

        let step_cells = step.reach().length();
        self.rested_s = if step_cells > LEAST_STEP_CELLS { 0.0 } else { self.rested_s + elapsed_s };
        let kept = 1.0 - approach(elapsed_s, SHAKING_FOR_S);
        self.longest_step = step_cells.max(self.longest_step * kept);
        self.reach = self.sway().reach().max(self.reach * kept);
        self.mean = self.mean.towards(self.sway(), approach(elapsed_s, MEAN_S));
        self.key_frame_s += elapsed_s;
        if self.key_frame_s > KEY_FRAME_S || self.key_frame.is_stale(&frame.planes[0], from_key) {
            let settled = SETTLING_CELLS_PER_S * self.key_frame_s;
            self.key_sway = self.sway() * (1.0 - settled / self.sway().reach().length().max(settled).max(TINY));
            self.key_frame = KeyFrame::new(&frame.planes[0], self.grid);
            self.key_frame_s = 0.0;
            self.from_key = Sway::default();
        }
        step
    }

    /// Since the first frame.
    pub fn sway(&self) -> Sway {
        self.key_sway + self.from_key
    }

    /// The part of `sway` that lasts: the camera has been moved, rather than shaken.
    pub fn mean(&self) -> Sway {
        self.mean
    }

    pub fn is_shaking(&self) -> bool {
        self.rested_s < SHAKING_FOR_S
    }

    /// The standard deviation of a step, which is 0 for a camera at rest.
    pub fn step_error_cells(&self) -> f32 {
        if self.is_shaking() { LEAST_ERROR_CELLS + ERROR_SHARE * self.longest_step } else { 0.0 }
    }

    pub fn has_turned_away(&self) -> bool {
        self.sway().reach().max_element() > FURTHEST_SHARE * self.grid.extent.max_element()
    }

    /// While it shakes: the cells along each border that come and go.
    pub fn rim(&self) -> Option<UVec2> {
        if self.is_shaking() { Some((self.reach + BLURRED_CELLS).round().as_uvec2()) } else { None }
    }
}
