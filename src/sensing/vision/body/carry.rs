//! Between two runs of a model, its points go where their pixels go. That costs a hundredth of a run.

use glam::Vec2;

use super::moment::Moment;
use super::patch_shift;
use crate::base::body::point;
use crate::sensing::landmarks::Body;

/// Each point whose pixels are followed, and all that go with it. The arms are treated apart.
const HEAD: &[usize] = &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const LEGS: [&[usize]; 4] = [&[25], &[26], &[27, 29, 31], &[28, 30, 32]];
const TRUNK: [usize; 4] = [11, 12, 23, 24];
const HANDS: [&[usize]; 2] = [&[15, 17, 19, 21], &[16, 18, 20, 22]];
/// A point that is less visible has no pixels of its own, and stays where it is.
const LEAST_VISIBILITY: f32 = 0.5;
/// In shoulder widths. A forearm this near to a point lies in the patch of pixels by which that is followed.
const COVERING: f32 = 0.6;
/// In shoulder widths. An elbow that stays behind while its hand goes this far bends a straight arm by three degrees.
const NOTICEABLE_STEP: f32 = 0.03;

/// `hand_steps` are those of the hands that the hand model follows.
pub fn carry_body(body: &mut Body, hand_steps: [Option<Vec2>; 2], moment: &Moment) {
    let size = body.size();
    let nose = body.points[point::NOSE];
    for group in LEGS.into_iter().chain([HEAD]) {
        carry(body, group, size, None, moment);
    }
    let head_step = body.points[point::NOSE].distance(nose);
    for at in TRUNK {
        let from = body.points[at];
        carry(body, &[at], size, None, moment);
        // An arm that passes takes the pixels along. The trunk under it goes no faster than the head.
        if (0..2).any(|side| distance_to_forearm(body, side, from) < COVERING * size) {
            body.points[at] = from + (body.points[at] - from).clamp_length_max(head_step);
        }
    }
    for (side, step) in hand_steps.into_iter().enumerate() {
        let [shoulder, elbow, wrist] = [point::SHOULDERS, point::ELBOWS, point::WRISTS].map(|at| body.points[at[side]]);
        // An elbow either stays, as in a curl, or swings about the shoulder with its hand. The pixels say which.
        let share = (shoulder.distance(elbow) / shoulder.distance(wrist).max(f32::EPSILON)).min(1.0);
        let is_found = carry(body, &[point::ELBOWS[side]], size, step.map(|step| share * step), moment);
        body.has_stale_elbow[side] |= !is_found && step.is_some_and(|step| step.length() > NOTICEABLE_STEP * size);
        carry(body, HANDS[side], size, step, moment);
    }
}

fn distance_to_forearm(body: &Body, side: usize, place: Vec2) -> f32 {
    let elbow = body.points[point::ELBOWS[side]];
    let forearm = body.palm(side) - elbow;
    let share = (place - elbow).dot(forearm) / forearm.length_squared().max(f32::EPSILON);
    place.distance(elbow + share.clamp(0.0, 1.0) * forearm)
}

/// Returns whether the group's pixels were found.
fn carry(body: &mut Body, group: &[usize], size: f32, guess: Option<Vec2>, moment: &Moment) -> bool {
    let centre = group.iter().map(|&at| body.points[at]).sum::<Vec2>() / group.len() as f32;
    if body.visibilities[group[0]] < LEAST_VISIBILITY || !moment.picture.contains(centre) {
        return false;
    }
    let patch = patch_shift::measure(moment, centre, size, guess.unwrap_or_else(|| moment.steadier.step_at(centre)));
    let shift = if patch.is_lost() { guess.unwrap_or_default() } else { patch.shift };
    for &at in group {
        body.points[at] += shift;
    }
    !patch.is_lost()
}
