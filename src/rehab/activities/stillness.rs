//! Whether the hand has moved, so that a target which happens to lie where it rests scores nothing.

use crate::base::body::Part;
use crate::base::mover::Mover;
use crate::rehab::layout::Layout;

/// A part has moved when it has gone this share of a target's radius.
const RADIUS_SHARE: f32 = 0.5;
/// The least and the most that this comes to, in the part's own size: more than its jitter, and a few centimetres.
const SIZE_SHARES: [f32; 2] = [0.05, 0.3];

/// Watches from the start of an exercise, or from a hit.
#[derive(Default)]
pub struct Stillness {
    /// Where the part was first seen.
    origin: Option<(Part, [f32; 2])>,
    pub has_moved: bool,
}

impl Stillness {
    /// `radius` is a target's, in picture heights. A body sways at rest, so its `motion` alone would not tell.
    pub fn watch(&mut self, mover: Mover, place: [f32; 2], radius: f32, layout: Layout) {
        let Some(body) = mover.body else {
            self.has_moved |= mover.motion > 0.0;
            return;
        };
        let origin = self.origin.filter(|(part, _)| *part == body.part).map_or(place, |(_, origin)| origin);
        self.origin = Some((body.part, origin));
        let least = (RADIUS_SHARE * radius).min(SIZE_SHARES[1] * mover.h).max(SIZE_SHARES[0] * mover.h);
        self.has_moved |= layout.distance(origin, place) >= least;
    }
}
