//! The angles of a trunk and an arm, as they are seen in the picture's plane.

use glam::Vec2;

use super::landmarks::Body;
use super::picture::Picture;
use crate::base::body::{Posture, point};
use crate::base::units::rounded;

const LEAST_VISIBILITY: f32 = 0.5;
/// In shoulder widths. A limb that looks shorter points at the camera, and its direction in the picture means nothing.
const LEAST_LIMB: f32 = 0.25;
/// Shoulders that look narrower than this share of their width are seen from the side.
const LEAST_FRONTAL: f32 = 0.6;
/// The model's elbow lies off the bone by enough to bend a straight arm by up to the first angle. The line to the wrist
/// then gives the upper arm's direction better, and counts for less and less up to the second.
const STRAIGHT_DEG: f32 = 18.0;
const BENT_DEG: f32 = 40.0;

/// `size` is the steadied width of the shoulders from the front. `arm` is the side to measure, if any, with the hand
/// model's wrist if it has one.
pub fn measure(body: &Body, size: f32, picture: &Picture, arm: Option<(usize, Option<Vec2>)>) -> Posture {
    let seen = |at: usize| {
        Some(body.points[at]).filter(|&place| body.visibilities[at] >= LEAST_VISIBILITY && picture.contains(place))
    };
    let [Some(left), Some(right)] = point::SHOULDERS.map(seen) else { return Posture::default() };
    let is_frontal = body.shoulder_width() > LEAST_FRONTAL * body.size();
    let trunk = match point::HIPS.map(seen) {
        [Some(_), Some(_)] => Some(body.chest() - body.middle_of(point::HIPS)),
        _ => None,
    };
    // Behind a table or at a laptop the trunk is taken to be square to the shoulders.
    let square = (left - right).perp();
    let square = if square.dot(body.points[point::NOSE] - body.chest()) < 0.0 { -square } else { square };
    let has_a_face = seen(point::NOSE).is_some();
    let up = trunk.or((is_frontal && has_a_face && square.y < 0.0).then_some(square));
    let mut posture = Posture {
        body_size: Some(rounded(size.into(), 5) as f32),
        trunk_lean_deg: up.map(|up| degrees(up.angle_to(Vec2::NEG_Y).abs())),
        ..Posture::default()
    };
    let Some((side, wrist)) = arm else { return posture };

    let shoulder = [left, right][side];
    let limb = |from: Option<Vec2>, to: Option<Vec2>| {
        Some(to? - from?).filter(|limb| limb.length() > LEAST_LIMB * body.size())
    };
    let elbow = seen(point::ELBOWS[side]);
    let upper_arm = limb(Some(shoulder), elbow);
    let forearm = limb(elbow, wrist.or(seen(point::WRISTS[side])));
    let bend = upper_arm.zip(forearm).map(|(upper, fore)| upper.angle_to(fore).abs());
    let straightness =
        bend.map_or(0.0, |bend| ((BENT_DEG - bend.to_degrees()) / (BENT_DEG - STRAIGHT_DEG)).clamp(0.0, 1.0));
    let arm_line = upper_arm.map(|upper| upper + straightness * forearm.unwrap_or_default());
    posture.arm_elevation_deg = arm_line.zip(up).map(|(arm, up)| degrees(arm.angle_to(-up).abs()));
    posture.elbow_bend_deg = bend.filter(|_| !body.has_stale_elbow[side]).map(degrees);
    let outwards = (shoulder - body.chest()).normalize_or_zero();
    posture.shoulder_lift_deg =
        trunk.filter(|_| is_frontal).map(|up| degrees(outwards.dot(up.normalize_or_zero()).clamp(-1.0, 1.0).asin()));
    posture
}

/// To two decimals, which a track file holds exactly.
fn degrees(radians: f32) -> f32 {
    if radians.is_finite() { rounded(radians.to_degrees().into(), 2) as f32 } else { 0.0 }
}
