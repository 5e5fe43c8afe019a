//! The hand at the end of an arm. A blob's centre is the forearm.

use super::blobs::{Blob, Spot};
use super::flow::Pair;
use crate::base::units::approach;
use crate::sensing::vision::grid::Point;

const SMOOTHING_S: f32 = 0.06;
/// Evidence for which end is the hand is weighed over about this long, so that the tip stays there
/// while the arm draws back.
const MEMORY_S: f32 = 1.5;
/// A limb is at least this many times as long as it is wide. Anything rounder has no tip.
const ELONGATION: std::ops::Range<f32> = 1.4..2.2;

#[derive(Clone, Copy, Default)]
pub struct Tip {
    /// From the track's position.
    pub offset: Point,
    /// Points towards the end that has seemed to be the hand.
    evidence: Point,
}

impl Tip {
    /// `speed` is the limb's, in cells a second, turning included.
    pub fn update(&mut self, blob: &Blob, position: Point, velocity: Point, speed: f32, pair: &Pair, elapsed_s: f32) {
        let (axis, elongation) = long_axis(blob);
        let along = |spot: &Spot| (spot.centre() - position).dot(axis);
        let (back, front): (Blob, Blob) = blob.spots.iter().copied().partition(|spot| along(spot) < 0.0);
        let limb = ((elongation - ELONGATION.start) / (ELONGATION.end - ELONGATION.start)).clamp(0.0, 1.0);
        let mut wanted = Point::default();
        if limb > 0.0 && !back.spots.is_empty() && !front.spots.is_empty() {
            // The hand is the end that moves faster, that leads, and that does not leave the picture.
            let promise = |end: &Blob| {
                let flow = pair.flow(&end.spots, &[velocity * elapsed_s, Point::default()]);
                let (min, max) = (end.bounds.min, pair.grid.extent - end.bounds.max);
                let own_speed = flow.shift.length().max(0.7 * flow.stir) / elapsed_s;
                own_speed - if min.x.min(min.y).min(max.x).min(max.y) < 2.0 { 2.0 * velocity.length() } else { 0.0 }
            };
            let vote = promise(&front) - promise(&back) + 0.2 * velocity.dot(axis);
            let kept = self.evidence.dot(axis) * (1.0 - approach(elapsed_s, MEMORY_S));
            self.evidence = axis * (kept + limb * vote * elapsed_s);
            let (side, end) = if self.evidence.dot(axis) >= 0.0 { (1.0, front) } else { (-1.0, back) };
            // The middle of the last stretch, which is as long as the limb is wide.
            let furthest = end.spots.iter().map(|spot| side * along(spot)).fold(0.0, f32::max);
            let stretch = (2.0 * furthest / elongation).max(3.0);
            let (hand, _): (Blob, Blob) =
                end.spots.iter().copied().partition(|spot| side * along(spot) > furthest - stretch);
            wanted = (hand.centre(pair.grid, None) - position) * limb;
        }
        // The tip cannot swing faster than its limb moves, whatever shape the blob takes.
        let most = speed * elapsed_s / (wanted - self.offset).length().max(1e-6);
        self.offset = self.offset.towards(wanted, approach(elapsed_s, SMOOTHING_S).min(most));
    }
}

/// The direction in which the spots spread most, and how many times more than across it.
fn long_axis(blob: &Blob) -> (Point, f32) {
    let mean = Point { x: blob.mean(|spot| spot.centre().x), y: blob.mean(|spot| spot.centre().y) };
    let moment = |of: fn(Point) -> f32| blob.mean(|spot| of(spot.centre() - mean));
    let (xx, xy, yy) = (moment(|p| p.x * p.x), moment(|p| p.x * p.y), moment(|p| p.y * p.y));
    let (middle, spread) = (0.5 * (xx + yy) + 1.0, (0.5 * (xx - yy)).hypot(xy));
    let (y, x) = (0.5 * (2.0 * xy).atan2(xx - yy)).sin_cos();
    (Point { x, y }, ((middle + spread) / (middle - spread)).sqrt())
}
