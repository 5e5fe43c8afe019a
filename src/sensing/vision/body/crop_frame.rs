//! Steadies the body model's crop, which would otherwise shake, with a 1-euro filter (Casiez and others, 2012).

use std::f32::consts::TAU;

use glam::Vec2;

use super::crop::Crop;
use crate::base::units::approach;

/// The publisher's values: the cutoff at rest, what each body height a second adds to it, and the cutoff of that speed.
/// A steadier crop finds more of a drummer's strokes, but loses the arm of somebody who bends quickly.
const RESTING_HZ: f32 = 0.01;
const HZ_A_SPEED: f32 = 10.0;
const SPEED_HZ: f32 = 1.0;

/// The middle of the hips and the way from there to above the head, steadied.
pub struct CropFrame {
    steady: [Vec2; 2],
    raw: [Vec2; 2],
    velocities: [Vec2; 2],
}

impl CropFrame {
    pub fn new([hips, rim]: [Vec2; 2]) -> Self {
        let raw = [hips, rim - hips];
        Self { steady: raw, raw, velocities: [Vec2::ZERO; 2] }
    }

    pub fn crop(&self) -> Crop {
        let [hips, up] = self.steady;
        Crop::of_body(hips, hips + up)
    }

    pub fn advance(&mut self, [hips, rim]: [Vec2; 2], elapsed_s: f32) {
        let share = |hz: f32| approach(elapsed_s, 1.0 / (TAU * hz));
        let height = (2.0 * hips.distance(rim)).max(f32::EPSILON);
        let raw = [hips, rim - hips];
        for (at, value) in raw.into_iter().enumerate() {
            let velocity = (value - self.raw[at]) / (height * elapsed_s);
            self.velocities[at] = self.velocities[at].lerp(velocity, share(SPEED_HZ));
            let cutoff_hz = RESTING_HZ + HZ_A_SPEED * self.velocities[at].length();
            self.steady[at] = self.steady[at].lerp(value, share(cutoff_hz));
        }
        self.raw = raw;
    }
}
