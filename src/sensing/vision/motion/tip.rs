//! The hand at the end of an arm. A blob's centre is the forearm.

use glam::Vec2;

use super::blobs::{Blob, MovingCell};
use super::estimate::Estimate;
use super::flow::FramePair;
use crate::base::units::approach;
use crate::sensing::vision::grid::{TINY, Towards};

/// The tip is smoothed over about this long, since a blob's end is more ragged than its centre.
const SMOOTHING_S: f32 = 0.06;
/// Evidence for which end is the hand is weighed over about this long, so that the tip stays there
/// while the arm draws back.
const MEMORY_S: f32 = 1.5;
/// A limb is at least this many times as long as it is wide. Anything rounder has no tip.
const LEAST_ELONGATION: f32 = 1.4;
/// At this elongation the tip is at the very end. Below it the tip slides towards the centre, so that it never jumps.
const FULL_ELONGATION: f32 = 2.2;
/// An end this near the picture's border is where the arm comes in. In the vote for the hand, it loses this many times
/// the limb's speed.
const BORDER_CELLS: f32 = 2.0;
const BORDER_PENALTY_SPEEDS: f32 = 2.0;
/// In that vote, going first counts this much beside moving faster. It is little, since the elbow leads when the arm
/// draws back.
const LEADING_WEIGHT: f32 = 0.2;
/// However thin the limb, the hand is this long, so that its centre rests on several cells.
const SHORTEST_HAND_CELLS: f32 = 3.0;
/// Added to the variance both ways, so that a line one cell wide is not endlessly elongated.
const BLUR_CELLS_SQUARED: f32 = 1.0;

/// Where a track's hand is, and the evidence for it.
#[derive(Clone, Copy, Default)]
pub struct Tip {
    /// From the track's position.
    pub offset: Vec2,
    /// Points towards the end that has seemed to be the hand.
    evidence: Vec2,
}

impl Tip {
    pub fn update(&mut self, blob: &Blob, limb: &Estimate, frames: &FramePair, elapsed_s: f32) {
        let Estimate { position, velocity, speed, .. } = *limb;
        let (axis, elongation) = long_axis(blob);
        let along = |cell: &MovingCell| (cell.centre() - position).dot(axis);
        let (back, front): (Blob, Blob) = blob.cells.iter().copied().partition(|cell| along(cell) < 0.0);
        let limb = ((elongation - LEAST_ELONGATION) / (FULL_ELONGATION - LEAST_ELONGATION)).clamp(0.0, 1.0);
        let mut wanted = Vec2::ZERO;
        if limb > 0.0 && !back.cells.is_empty() && !front.cells.is_empty() {
            // The hand is the end that moves faster, that leads, and that does not leave the picture.
            let score = |end: &Blob| {
                let flow = frames.flow(&end.cells, &[velocity * elapsed_s, Vec2::ZERO]);
                let min = end.bounds.min;
                let max = frames.grid.extent - end.bounds.max;
                let own_speed = (flow.shift.length() / elapsed_s).max(flow.stir_speed(elapsed_s));
                let at_border = min.x.min(min.y).min(max.x).min(max.y) < BORDER_CELLS;
                let penalty = if at_border { BORDER_PENALTY_SPEEDS * velocity.length() } else { 0.0 };
                own_speed - penalty
            };
            let vote = score(&front) - score(&back) + LEADING_WEIGHT * velocity.dot(axis);
            let kept = self.evidence.dot(axis) * (1.0 - approach(elapsed_s, MEMORY_S));
            self.evidence = axis * (kept + limb * vote * elapsed_s);
            let (side, end) = if self.evidence.dot(axis) >= 0.0 { (1.0, front) } else { (-1.0, back) };
            // The middle of the last stretch, which is as long as the limb is wide.
            let furthest = end.cells.iter().map(|cell| side * along(cell)).fold(0.0, f32::max);
            let stretch = (2.0 * furthest / elongation).max(SHORTEST_HAND_CELLS);
            let (hand, _): (Blob, Blob) =
                end.cells.iter().copied().partition(|cell| side * along(cell) > furthest - stretch);
            wanted = (hand.centre(frames.grid, None) - position) * limb;
        }
        // The tip cannot swing faster than its limb moves, whatever shape the blob takes.
        let most = speed * elapsed_s / (wanted - self.offset).length().max(TINY);
        self.offset = self.offset.towards(wanted, approach(elapsed_s, SMOOTHING_S).min(most));
    }
}

/// The direction in which the cells spread most, and how many times more than across it.
fn long_axis(blob: &Blob) -> (Vec2, f32) {
    let mean = Vec2::new(blob.mean(|cell| cell.centre().x), blob.mean(|cell| cell.centre().y));
    let moment = |of: fn(Vec2) -> f32| blob.mean(|cell| of(cell.centre() - mean));
    let (xx, xy, yy) = (moment(|p| p.x * p.x), moment(|p| p.x * p.y), moment(|p| p.y * p.y));
    let middle = 0.5 * (xx + yy) + BLUR_CELLS_SQUARED;
    let spread = (0.5 * (xx - yy)).hypot(xy);
    let (y, x) = (0.5 * (2.0 * xy).atan2(xx - yy)).sin_cos();
    (Vec2::new(x, y), ((middle + spread) / (middle - spread)).sqrt())
}
