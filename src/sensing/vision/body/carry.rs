//! Between two runs of a model, its points go where their pixels go. That costs a hundredth of a run.

use std::ops::RangeInclusive;

use glam::Vec2;

use super::landmarks::Body;
use super::moment::Moment;
use super::patch_shift;

/// Each point whose pixels are followed, and all that go with it: the face, then the joints with their hands and feet.
const FACE: RangeInclusive<usize> = 0..=10;
const JOINTS: [&[usize]; 12] = [
    &[11],
    &[12],
    &[13],
    &[14],
    &[15, 17, 19, 21],
    &[16, 18, 20, 22],
    &[23],
    &[24],
    &[25],
    &[26],
    &[27, 29, 31],
    &[28, 30, 32],
];
/// A point that is less visible has no pixels of its own, and stays where it is.
const LEAST_VISIBILITY: f32 = 0.5;

pub fn carry_body(body: &mut Body, moment: &Moment) {
    let size = body.size();
    let face: Vec<usize> = FACE.collect();
    for group in JOINTS.into_iter().chain([&face[..]]) {
        let centre = group.iter().map(|&at| body.points[at]).sum::<Vec2>() / group.len() as f32;
        if body.visibilities[group[0]] < LEAST_VISIBILITY || !moment.picture.contains(centre) {
            continue;
        }
        let patch = patch_shift::measure(moment, centre, size, moment.steadier.step_at(centre));
        if !patch.is_lost() {
            for &at in group {
                body.points[at] += patch.shift;
            }
        }
    }
}
