//! The 1-euro filter of Casiez, Roussel and Vogel (2012): it smooths a slow hand much, and a fast one little.

use std::f32::consts::TAU;

use crate::base::units::{approach, lerp};

/// The cutoff of the velocity estimate. It lies below a tremor's frequency, so that tremor does not open the filter.
const SPEED_CUTOFF_HZ: f32 = 1.0;
/// The filter's beta: how far the cutoff rises for a speed of one picture's width or height a second.
const HZ_PER_SPEED: f32 = 9.0;

#[derive(Clone, Copy)]
pub struct Steady {
    pub place: [f32; 2],
    raw: [f32; 2],
    velocity: [f32; 2],
}

impl Steady {
    pub fn at(place: [f32; 2]) -> Self {
        Self { place, raw: place, velocity: [0.0; 2] }
    }

    /// The filter after one more position. `cutoff_hz` is its minimum cutoff, which it has at rest.
    pub fn next(self, raw: [f32; 2], elapsed_s: f32, cutoff_hz: f32) -> Self {
        let share = |hz: f32| approach(elapsed_s, 1.0 / (TAU * hz));
        let velocity = [0, 1].map(|axis| {
            lerp(self.velocity[axis], (raw[axis] - self.raw[axis]) / elapsed_s.max(1e-6), share(SPEED_CUTOFF_HZ))
        });
        let cutoff_hz = cutoff_hz + HZ_PER_SPEED * velocity[0].hypot(velocity[1]);
        Self { place: [0, 1].map(|axis| lerp(self.place[axis], raw[axis], share(cutoff_hz))), raw, velocity }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filtered(path: impl Fn(f32) -> f32) -> Vec<f32> {
        let step = |steady: &mut Steady, frame: u8| {
            *steady = steady.next([0.5, path(f32::from(frame) / 30.0)], 1.0 / 30.0, 0.8);
            Some(steady.place[1])
        };
        (0..90).scan(Steady::at([0.5, path(0.0)]), step).collect()
    }

    #[test]
    fn tremor_shrinks_to_a_third_and_a_fast_reach_is_less_than_a_frame_late() {
        assert!(filtered(|time_s| 0.01 * (TAU * 5.0 * time_s).sin())[30..].iter().all(|place| place.abs() < 0.0034));
        let reach = filtered(|time_s| time_s);
        assert!(0.5 - reach[15] < 1.0 / 60.0);
    }
}
