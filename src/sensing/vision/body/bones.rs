//! What a skeleton cannot do. The body model answers whatever it is shown, so its answers are checked here.

use glam::Vec2;

use super::neighbours::Neighbours;
use crate::base::body::point;
use crate::sensing::landmarks::Body;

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
/// Shoulders that look narrower than this share of their width are seen from the side.
const SIDE_ON: f32 = 0.45;
const SEEN_WRIST: f32 = 0.5;
/// An arm is held overhead for about this long. After that the model is believed again.
const LONGEST_SIDE_GUARD_S: f32 = 5.0;
const ARM: [[usize; 2]; 5] = [point::ELBOWS, point::WRISTS, point::INDEX_FINGERS, point::LITTLE_FINGERS, point::THUMBS];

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

/// From the side, the model may give the near arm to the far shoulder, or drop it, as it does when it covers the face.
#[derive(Default)]
pub struct SideGuard {
    guarded_s: f32,
}

impl SideGuard {
    /// `carried` is the last body, moved with its pixels. `palms` are those that the hand model follows.
    pub fn guard(&mut self, carried: &Body, next: &mut Body, palms: [Option<Vec2>; 2], elapsed_s: f32) {
        let near = usize::from(carried.depths[point::SHOULDERS[1]] < carried.depths[point::SHOULDERS[0]]);
        let leap = |side: usize| {
            let ways =
                [point::ELBOWS, point::WRISTS].map(|at| carried.points[at[near]].distance(next.points[at[side]]));
            ways[0].midpoint(ways[1]) / carried.size()
        };
        let holds_its_hand =
            |body: &Body| palms[near].is_some_and(|palm| palm.distance(body.palm(near)) < 2.0 * LEAP * body.size());
        let is_exchanged = leap(near) > leap(1 - near) + LEAP && leap(1 - near) < 2.0 * LEAP;
        let is_dropped = holds_its_hand(carried) && !holds_its_hand(next);
        let is_wrong = carried.shoulder_width() < SIDE_ON * carried.size()
            && carried.wrist_visibility(near) >= SEEN_WRIST
            && (is_exchanged || is_dropped);
        self.guarded_s = if is_wrong { self.guarded_s + elapsed_s } else { 0.0 };
        if !is_wrong || self.guarded_s > LONGEST_SIDE_GUARD_S {
            return;
        }
        if is_exchanged {
            exchange_arms(next);
        }
        if is_exchanged && (holds_its_hand(next) || !is_dropped) {
            for at in ARM.map(|pair| pair[near]) {
                next.visibilities[at] = next.visibilities[at].max(carried.visibilities[at]);
            }
        } else {
            keep_arm(carried, next, near);
        }
    }
}

fn exchange_arms(body: &mut Body) {
    let across = body.metres[point::SHOULDERS[0]] - body.metres[point::SHOULDERS[1]];
    for [left, right] in ARM {
        body.points.swap(left, right);
        body.visibilities.swap(left, right);
        [body.metres[left], body.metres[right]] = [body.metres[right] + across, body.metres[left] - across];
    }
}

fn keep_arm(carried: &Body, next: &mut Body, side: usize) {
    for at in ARM.map(|pair| pair[side]) {
        next.points[at] = carried.points[at];
        next.visibilities[at] = carried.visibilities[at];
        next.metres[at] = carried.metres[at];
    }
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
                keep_arm(carried, next, side);
            }
        }
    }
}
