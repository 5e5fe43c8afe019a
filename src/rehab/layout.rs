//! Where an exercise lies in the picture.

use super::exercise::Spot;
use crate::base::units::lerp;
use crate::sound::mapping::Mapping;

/// Turns places in the range into the picture's own geometry, in which a circle is round.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    pub mapping: &'a Mapping,
    pub aspect: f32,
}

impl Layout<'_> {
    pub fn in_picture(&self, spot: Spot) -> [f32; 2] {
        self.mapping.settings.mapping.range.place(spot)
    }

    /// In picture heights, from a share of the range's mean side.
    pub fn radius(&self, share: f32) -> f32 {
        let range = self.mapping.settings.mapping.range;
        share * 0.5 * (range.width() * self.aspect + range.height())
    }

    /// In picture heights.
    pub fn distance(&self, a: [f32; 2], b: [f32; 2]) -> f32 {
        ((a[0] - b[0]) * self.aspect).hypot(a[1] - b[1])
    }

    pub fn nearest_on_line(&self, [from, to]: [[f32; 2]; 2], point: [f32; 2]) -> [f32; 2] {
        let dot = |a: [f32; 2]| {
            (a[0] - from[0]) * (to[0] - from[0]) * self.aspect.powi(2) + (a[1] - from[1]) * (to[1] - from[1])
        };
        let share = (dot(point) / dot(to).max(1e-9)).clamp(0.0, 1.0);
        [0, 1].map(|axis| lerp(from[axis], to[axis], share))
    }
}
