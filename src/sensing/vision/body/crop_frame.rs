//! Steadies the body model's crop, which would otherwise shake, with a 1-euro filter (Casiez and others, 2012).

use std::f32::consts::TAU;

use glam::Vec2;

use super::crop::Crop;
use crate::base::units::approach;

/// The filter's cutoff at rest, and the cutoff of the speed that raises it.
const RESTING_HZ: f32 = 0.01;
const SPEED_HZ: f32 = 1.0;
/// What each body height a second adds to the cutoff: of the crop's centre, and of its size and angle. People move across
/// the picture far faster than they shrink or tilt, and a crop that follows one wrong answer leads to the next.
const HZ_A_SPEED: [f32; 2] = [3.0, 1.0];
/// The same while the crop has to grow, as it does at once when an arm is raised. It is the publisher's value for all.
const GROWING_HZ_A_SPEED: f32 = 10.0;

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
        let grows = raw[1].length() > self.steady[1].length();
        let gains = if grows { [HZ_A_SPEED[0], GROWING_HZ_A_SPEED] } else { HZ_A_SPEED };
        for (at, value) in raw.into_iter().enumerate() {
            let velocity = (value - self.raw[at]) / (height * elapsed_s);
            self.velocities[at] = self.velocities[at].lerp(velocity, share(SPEED_HZ));
            let cutoff_hz = RESTING_HZ + gains[at] * self.velocities[at].length();
            self.steady[at] = self.steady[at].lerp(value, share(cutoff_hz));
        }
        self.raw = raw;
    }
}
