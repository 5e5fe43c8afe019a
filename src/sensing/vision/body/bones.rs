//! What a skeleton cannot do. The body model answers whatever it is shown, so its answers are checked here.

use glam::Vec2;

use super::landmarks::Body;
use super::neighbours::Neighbours;
use crate::base::body::point;

/// Degrees from upright. Somebody who lies head down on a slope is within this, and nobody is found on their head.
const MOST_FIRST_LEAN_DEG: f32 = 125.0;
/// Somebody who leans by more than this is lying down.
const LYING_DEG: f32 = 55.0;
/// A trunk turns in the picture by no more than the model's own error and the speed of a fall.
const TURN_ERROR_DEG: f32 = 50.0;
const TURN_DEG_A_SECOND: f32 = 300.0;
/// In shoulder widths. An elbow or a wrist that the model puts this far from its pixels has leapt.
const LEAP: f32 = 0.35;
/// A passer-by is beside an arm for about this long. After that the model is believed again.
const LONGEST_GUARD_S: f32 = 0.7;

fn trunk(body: &Body) -> Vec2 {
    body.frame[1] - body.frame[0]
}

fn lean_deg(body: &Body) -> f32 {
    trunk(body).angle_to(Vec2::NEG_Y).abs().to_degrees()
}

/// Whether somebody can be like this when they are first seen.
pub fn can_begin(body: &Body) -> bool {
    lean_deg(body) < MOST_FIRST_LEAN_DEG
}

pub fn is_lying(body: &Body) -> bool {
    lean_deg(body) > LYING_DEG
}

/// Whether one body can have become the other in this time.
pub fn can_follow(last: &Body, next: &Body, elapsed_s: f32) -> bool {
    trunk(last).angle_to(trunk(next)).abs().to_degrees() < TURN_ERROR_DEG + TURN_DEG_A_SECOND * elapsed_s
}

/// Keeps an arm where its pixels are when the model moves it onto a passer-by's, or loses it against them.
#[derive(Default)]
pub struct ArmGuard {
    guarded_s: [f32; 2],
}

impl ArmGuard {
    /// `carried` is the last body, moved with its pixels.
    pub fn guard(&mut self, carried: &Body, next: &mut Body, neighbours: &Neighbours, elapsed_s: f32) {
        let stand = carried.stand();
        for (side, guarded_s) in self.guarded_s.iter_mut().enumerate() {
            let joints = [point::ELBOWS[side], point::WRISTS[side]];
            let has_leapt = |&at: &usize| carried.points[at].distance(next.points[at]) > LEAP * stand.size;
            let is_covered = |&at: &usize| neighbours.somebody_passes_before(&stand, carried.points[at]);
            let is_doubtful = neighbours.somebody_passes(&stand)
                && carried.sure_palm(side).is_some()
                && joints.iter().any(has_leapt)
                && !joints.iter().any(is_covered);
            *guarded_s = if is_doubtful { *guarded_s + elapsed_s } else { 0.0 };
            if is_doubtful && *guarded_s <= LONGEST_GUARD_S {
                for at in [point::ELBOWS, point::WRISTS, point::INDEX_FINGERS, point::LITTLE_FINGERS, point::THUMBS] {
                    next.points[at[side]] = carried.points[at[side]];
                    next.visibilities[at[side]] = carried.visibilities[at[side]];
                }
            }
        }
    }
}
