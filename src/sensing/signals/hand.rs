//! A hand's grip and pinch, and its forearm's turn.

use glam::Vec3;

use super::lens::{Lens, UP};
use super::trunk::Trunk;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::base::units::ramp;
use crate::sensing::landmarks::Hand;

const WRIST: usize = 0;
const THUMB_TIP: usize = 4;
const INDEX_TIP: usize = 8;
/// From the index finger's to the little finger's. The three points after each are that finger's.
const KNUCKLES: [usize; 4] = [5, 9, 13, 17];
/// A finger's three bends add up to this many degrees, as the model has them, in a flat hand and in a fist.
const FLAT_DEG: f32 = 50.0;
const FIST_DEG: f32 = 220.0;
/// In pixels of its owner's shoulders. In a smaller hand the fingers are the model's guess.
const LEAST_SIZE_PIXELS: f32 = 40.0;
/// A palm that looks shorter than this share of its length points at the camera, and its depths must be used.
const LEAST_PALM_SHARE: f32 = 0.8;
/// The elbow's axis mostly lies across the body. That counts for as much as the sine of a bend of 24 degrees.
const USUAL_AXIS_WEIGHT: f32 = 0.4;
/// With less than this left of the axis square to the forearm, the plane in which the elbow bends is not known.
const LEAST_AXIS: f32 = 0.35;

/// With no `upper_arm` or `trunk`, the arm is taken to hang, and its owner to face the camera.
pub fn read(
    hand: &Hand,
    side: Side,
    upper_arm: Option<Vec3>,
    trunk: Option<&Trunk>,
    lens: &Lens,
    readings: &mut Readings,
) {
    let is_large_enough = hand.size() * lens.height_px >= LEAST_SIZE_PIXELS;
    let reading =
        |value| if is_large_enough { Reading::Known(value) } else { Reading::Guessed(value, Hindrance::TooFar) };
    let way =
        |from: usize, to: usize| (hand.points[to] - hand.points[from]).extend(hand.depths[to] - hand.depths[from]);
    readings.set(Measure::Grip.on(side), reading(grip(hand)));
    let palm = way(WRIST, KNUCKLES[1]);
    let palm_length = palm.truncate().length().max(LEAST_PALM_SHARE * palm.length());
    readings.set(Measure::Pinch.on(side), reading(way(THUMB_TIP, INDEX_TIP).truncate().length() / palm_length));

    let ray = lens.ray(hand.points[WRIST]);
    let forearm = lens.in_room(ray, palm).normalize_or_zero();
    let thumbwards = lens.in_room(ray, way(KNUCKLES[3], KNUCKLES[0]));
    let left = trunk.map_or(Vec3::X, |trunk| trunk.left);
    let axis = upper_arm.unwrap_or(-UP).cross(forearm) - USUAL_AXIS_WEIGHT * left;
    let thumb_up = axis.cross(forearm);
    let turn_deg = thumb_up.cross(thumbwards).dot(forearm).atan2(thumb_up.dot(thumbwards)).to_degrees();
    let turn_deg = if side == Side::Right { turn_deg } else { -turn_deg };
    let turn = if thumb_up.length() >= LEAST_AXIS {
        reading(turn_deg)
    } else {
        Reading::Guessed(turn_deg, Hindrance::StraightArm)
    };
    readings.set(Measure::ForearmTurn.on(side), turn);
}

/// From the model's points in space, which miscount less than the flat ones when the hand is far away.
fn grip(hand: &Hand) -> f32 {
    let bends = |knuckle: usize| {
        let points = [WRIST, knuckle, knuckle + 1, knuckle + 2, knuckle + 3].map(|at| hand.metres[at]);
        points.windows(3).map(|joint| (joint[1] - joint[0]).angle_between(joint[2] - joint[1])).sum::<f32>()
    };
    let mean_deg = (KNUCKLES.into_iter().map(bends).sum::<f32>() / KNUCKLES.len() as f32).to_degrees();
    ramp(mean_deg, [FLAT_DEG, FIST_DEG])
}
