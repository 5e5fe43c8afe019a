//! The signals that are places and distances: of the hands, the knees and the hips.

use glam::Vec3;

use super::lens::{Lens, UP};
use super::trunk::{TRUNK_M, Trunk};
use crate::base::body::point;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::sensing::landmarks::Landmarks;

/// Hips rest when they have stayed within this many trunks of a place, for this long.
const RESTING_TRUNKS: f32 = 0.12;
const RESTING_S: f64 = 0.25;
/// The model takes a moment to settle, so the rest follows the hips for up to this long, by this share in each frame.
const LONGEST_REST_S: f64 = 1.0;
const NEWEST_SHARE: f32 = 0.2;
/// With less frontality than this, a way across the picture may be one forward.
const FRONTAL: f32 = 0.9;

/// Those that need no body.
pub fn read_hands(landmarks: &Landmarks, lens: &Lens, mirror: bool, readings: &mut Readings) {
    for side in Side::BOTH {
        let Some(palm) = landmarks.palms[side as usize] else { continue };
        let x = palm.place.x / lens.aspect;
        let x = if mirror { 1.0 - x } else { x };
        for (measure, value) in
            [(Measure::HandX, x), (Measure::HandY, palm.place.y), (Measure::HandMotion, palm.motion)]
        {
            readings.set(measure.on(side), Reading::Known(value.clamp(0.0, 1.0)));
        }
    }
    let by_a_hand = || landmarks.hands.iter().flatten().map(|hand| hand.size()).reduce(f32::max);
    let size = landmarks.body.as_ref().map(|_| landmarks.size).or_else(by_a_hand);
    if let ([Some(left), Some(right)], Some(size)) = (landmarks.palms, size) {
        readings.set(Measure::HandsApart, Reading::Known(left.place.distance(right.place) / size));
    }
}

/// Those that are in trunk lengths across the picture.
pub fn read_body(landmarks: &Landmarks, trunk: &Trunk, lens: &Lens, readings: &mut Readings) {
    let Some(body) = &landmarks.body else { return };
    let mouth = lens.ray_between(body, point::MOUTH_CORNERS);
    for side in Side::BOTH {
        if let Some(palm) = landmarks.palms[side as usize].filter(|_| lens.contains(body.points[point::NOSE])) {
            let trunks = lens.ray(palm.place).distance(mouth) * trunk.chest().length() / TRUNK_M;
            readings.set(Measure::HandToMouth.on(side), Reading::Known(trunks));
        }
    }
    if !trunk.are_hips_hidden && point::KNEES.iter().all(|&at| lens.contains(body.points[at])) {
        let [left, right] = point::KNEES.map(|at| lens.ray(body.points[at]));
        let left_lift = (left - right).dot(UP) * trunk.hips.length() / TRUNK_M;
        for (side, lift) in Side::BOTH.into_iter().zip([left_lift, -left_lift]) {
            readings.set(Measure::KneeLift.on(side), Reading::Known(lift));
        }
    }
}

/// Where a person's hips first rested.
#[derive(Default)]
pub struct HipsOrigin {
    rest: Option<Rest>,
    /// The hips have left their first rest, or it has lasted long enough.
    is_fixed: bool,
}

#[derive(Clone, Copy)]
struct Rest {
    /// In metres, as it was last seen.
    place: Vec3,
    /// The person's right at that time.
    right: Vec3,
    /// The first place and time, and how long it has lasted.
    first: (Vec3, f64),
    lasted_s: f64,
}

impl HipsOrigin {
    fn learn(&mut self, trunk: &Trunk, time_s: f64) {
        // The distance is the least sure, so only the way across the picture counts.
        let stays =
            |rest: &Rest| (trunk.hips - rest.first.0).reject_from(trunk.hips).length() < RESTING_TRUNKS * TRUNK_M;
        let going_on = self.rest.filter(|rest| stays(rest) && !trunk.are_hips_hidden);
        self.is_fixed =
            self.rest.is_some_and(|rest| rest.lasted_s >= if going_on.is_some() { LONGEST_REST_S } else { RESTING_S });
        if !self.is_fixed {
            let first = going_on.map_or((trunk.hips, time_s), |rest| rest.first);
            let place = going_on.map_or(trunk.hips, |rest| rest.place.lerp(trunk.hips, NEWEST_SHARE));
            self.rest = Some(Rest {
                place,
                right: -trunk.left.with_y(0.0).normalize_or_zero(),
                first,
                lasted_s: time_s - first.1,
            });
        }
    }

    pub fn read(&mut self, trunk: &Trunk, time_s: f64, readings: &mut Readings) {
        if !self.is_fixed {
            self.learn(trunk, time_s);
        }
        let Some(rest) = self.rest else { return };
        let way = (trunk.hips - rest.place) / TRUNK_M;
        let sideways = way.reject_from(trunk.hips).dot(rest.right);
        for (measure, value, is_in_view) in
            [(Measure::HipsHeight, way.dot(UP), true), (Measure::HipsSide, sideways, trunk.frontality > FRONTAL)]
        {
            let reading = match (rest.lasted_s >= RESTING_S && !trunk.are_hips_hidden, is_in_view) {
                (true, true) => Reading::Known(value),
                (true, false) => Reading::Guessed(value, Hindrance::NeedsFrontView),
                (false, _) => Reading::Guessed(value, Hindrance::OutOfSight),
            };
            readings.set(measure, reading);
        }
    }
}
