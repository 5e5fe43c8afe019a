//! An arm's elevation and its elbow's bend, and how far each may be out.

use glam::{Mat3, Vec2, Vec3};

use super::Estimate;
use super::history::History;
use super::lens::Lens;
use super::limb::{self, LimbFit, LimbKind, Sighting, Trial};
use super::trunk::Trunk;
use crate::base::body::point;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::base::units::ramp;
use crate::sensing::landmarks::{Body, Landmarks};

const ARM: LimbKind = LimbKind {
    bones_m: [0.29, 0.3],
    length_noise_m: 0.043,
    joint_noise_m: Vec2::new(0.035, 0.02),
    tilt_share: 0.7,
    tilt_deviation: 0.4,
    bend_gain: 2.0,
    bend_offset_deg: 30.0,
    bend_deviation_deg: 50.0,
    straight_odds: 7.0,
};
const HALF_SHOULDERS_M: f32 = 0.17;
/// In shoulder widths. With its wrist this far from the hand model's, the body model has the elbow wrong too.
const ASTRAY_WRIST: f32 = 0.8;
/// An elbow whose pixels were lost counts as this visible.
const STALE_VISIBILITY: f32 = 0.4;

/// The sines of how far an upper arm goes freely behind the body and across it, and the deviation beyond that.
const MOST_BEHIND: f32 = 0.2;
const MOST_ACROSS: f32 = 0.12;
const BEYOND_DEVIATION: f32 = 0.08;
/// What an elbow costs that points forward or up, as a squared deviation.
const ELBOW_FORWARD_COST: f32 = 0.75;
/// An upper arm is this many times as likely again in the plane of a forward movement, which is splayed by this sine,
/// and in the plane of a sideways one. The planes are this thick.
const FORWARD_ODDS: f32 = 8.0;
const SPLAY: f32 = 0.22;
const SIDEWAYS_ODDS: f32 = 1.5;
const PLANE_THICKNESS: f32 = 0.15;

/// The error that an angle has in the best view.
const LEAST_DEVIATION_DEG: f32 = 3.5;
/// The spread of the fit's poses overstates its error, and counts by these shares, for the elevation and the bend.
const SPREAD_SHARES: [f32; 2] = [0.44, 0.23];
/// The share of the elevation's correction, from the flat angle, that is in doubt.
const CORRECTION_SHARE: f32 = 0.23;
/// From the front, an arm that looks raised above these angles may as well point forward. The error is then this.
const OVERHEAD_DEG: [f32; 2] = [140.0, 160.0];
const OVERHEAD_DEVIATION_DEG: f32 = 24.0;
/// The bend's error with the upper arm pointing at the camera, with the forearm doing so, and what a bent one adds from
/// the front.
const UPPER_ARM_DEVIATION_DEG: f32 = 17.0;
const FOREARM_DEVIATION_DEG: f32 = 12.0;
const BENT_FOREARM_DEVIATION_DEG: f32 = 20.0;
/// Each of these ramps from no to yes: an elbow is bent, a body faces the camera, and a forearm looks shortened.
const BENT_DEG: [f32; 2] = [12.0, 35.0];
const SQUARE_ON: [f32; 2] = [0.8, 1.0];
const FULL_LENGTH: [f32; 2] = [1.0, 0.8];
/// An elbow that is folded as far as this shows its bend twice as well as a nearly straight one.
const FOLDED_DEG: [f32; 2] = [55.0, 80.0];
/// The error of both with a forearm that points at the camera when the hips are hidden, since the arm's size is then a guess.
const HIDDEN_HIPS_DEVIATION_DEG: f32 = 45.0;
/// A bent arm then has at least this share of that error, since it may lie on a table.
const HIDDEN_BENT_SHARE: f32 = 0.3;
/// The error of both as the elbow's visibility falls from the first of these to the second.
const FADING_ELBOW: [f32; 2] = [0.7, 0.3];
const FADED_DEVIATION_DEG: f32 = 7.0;
/// With more frontality than this, turning side-on is the way to a better view.
const FRONTAL: f32 = 0.5;

/// A person's size beside an adult's, from how long their upper arms usually look.
#[derive(Default)]
pub struct Build(History);

impl Build {
    pub fn scale(&mut self, body: &Body, trunk: &Trunk, lens: &Lens, time_s: f64) -> f32 {
        /// The longer upper arm mostly lies nearly across the picture. This share of its lengths, times this, is its own.
        const USUAL_SHARE: f32 = 0.6;
        const FORESHORTENED: f32 = 1.06;
        /// How far that is believed, and the limits of the result.
        const TRUST: f32 = 0.7;
        const LIMITS: [f32; 2] = [0.88, 1.25];
        let length_m = |side: Side| {
            let [shoulder, elbow] = [point::SHOULDERS, point::ELBOWS].map(|pair| pair[side as usize]);
            let span = lens.ray(body.points[shoulder]).distance(lens.ray(body.points[elbow]));
            lens.sees(body, elbow).then(|| span * shoulder_distance_m(trunk, side))
        };
        let longer_m = Side::BOTH.into_iter().filter_map(length_m).reduce(f32::max).unwrap_or(ARM.bones_m[0]);
        let usual_m = self.0.usual(longer_m, USUAL_SHARE, time_s);
        (FORESHORTENED * usual_m / ARM.bones_m[0]).powf(TRUST).clamp(LIMITS[0], LIMITS[1])
    }
}

fn shoulder_distance_m(trunk: &Trunk, side: Side) -> f32 {
    (trunk.chest() + HALF_SHOULDERS_M * trunk.outwards(side)).length()
}

fn odds(Trial { first_bone: upper_arm, joint: elbow }: &Trial) -> f32 {
    let beyond = Vec2::new(-upper_arm.x - MOST_ACROSS, -upper_arm.y - MOST_BEHIND).max(Vec2::ZERO) / BEYOND_DEVIATION;
    let cost = beyond.length_squared() + ELBOW_FORWARD_COST * (elbow.y + elbow.z).max(0.0).powi(2);
    let in_plane = |off: f32| (1.0 + (off / PLANE_THICKNESS).powi(2)).powi(-2);
    (-cost / 2.0).exp() * (1.0 + FORWARD_ODDS * in_plane(upper_arm.x - SPLAY) + SIDEWAYS_ODDS * in_plane(upper_arm.y))
}

/// Gives the upper arm's direction.
pub fn read(
    landmarks: &Landmarks,
    side: Side,
    trunk: &Trunk,
    scale: f32,
    lens: &Lens,
    readings: &mut Readings,
) -> Option<Vec3> {
    let at = side as usize;
    let body = landmarks.body.as_ref().filter(|_| landmarks.palms[at].is_none_or(|palm| !palm.is_coasting))?;
    let [shoulder, elbow, wrist] = [point::SHOULDERS, point::ELBOWS, point::WRISTS].map(|pair| pair[at]);
    let hand = landmarks.hands[at].as_ref();
    let (has_elbow, has_wrist) = (lens.sees(body, elbow), hand.is_some() || lens.sees(body, wrist));
    if !lens.sees(body, shoulder) || !(has_elbow || has_wrist) {
        return None;
    }
    let wrist_place = hand.map_or(body.points[wrist], |hand| hand.points[0]);
    let astray = wrist_place.distance(body.points[wrist]) / (ASTRAY_WRIST * body.size());
    let elbow_visibility = if body.has_stale_elbow[at] { STALE_VISIBILITY } else { body.visibilities[elbow] };
    let ray = (trunk.chest() + trunk.hips).normalize();
    let seen = Sighting {
        rays: [body.points[shoulder], body.points[elbow], wrist_place].map(|place| lens.ray(place)),
        root_distance_m: shoulder_distance_m(trunk, side),
        visibilities: [
            elbow_visibility * ramp(astray, [1.0, 0.5]),
            if hand.is_some() { 1.0 } else { body.visibilities[wrist] },
        ],
        model_bones: [[shoulder, elbow], [elbow, wrist]]
            .map(|[from, to]| lens.in_room(ray, body.metres[to] - body.metres[from])),
        scale,
    };
    let fit = limb::fit(&ARM, &seen, Mat3::from_cols(trunk.outwards(side), trunk.forward, trunk.up), odds)?;

    let [elevation, bend] = estimates(&fit, &seen, trunk);
    let better_view = if trunk.frontality > FRONTAL { Hindrance::NeedsSideView } else { Hindrance::NeedsFrontView };
    for (measure, estimate, is_seen) in
        [(Measure::ArmElevation, elevation, has_elbow), (Measure::ElbowBend, bend, has_elbow && has_wrist)]
    {
        let reading = if is_seen && trunk.is_settled {
            estimate.reading(better_view)
        } else {
            Reading::Guessed(estimate.degrees, Hindrance::OutOfSight)
        };
        readings.set(measure.on(side), reading);
    }
    Some(fit.first_bone)
}

/// Of the elevation and the bend.
fn estimates(fit: &LimbFit, seen: &Sighting, trunk: &Trunk) -> [Estimate; 2] {
    let [shoulder, elbow, wrist] = seen.rays;
    let elevation_deg = fit.first_bone.angle_between(-trunk.up).to_degrees();
    let flat_arm = (elbow - shoulder).lerp(wrist - shoulder, ramp(fit.bend_deg, [BENT_DEG[1], 0.0]));
    let flat_deg = flat_arm.angle_between(-trunk.up.reject_from(shoulder)).to_degrees();
    // A forearm that looks its full length lies across the picture, whatever the model says.
    let forearm_share = elbow.distance(wrist) * seen.root_distance_m / (seen.scale * ARM.bones_m[1]);
    let model_tilt = seen.model_bones[1].normalize_or_zero().dot(wrist).abs();
    let forearm_tilt = model_tilt * ramp(forearm_share, FULL_LENGTH);
    let bent = ramp(fit.bend_deg, BENT_DEG);
    let shared = [
        LEAST_DEVIATION_DEG,
        FADED_DEVIATION_DEG * ramp(seen.visibilities[0], FADING_ELBOW),
        HIDDEN_HIPS_DEVIATION_DEG
            * f32::from(trunk.are_hips_hidden)
            * trunk.frontality
            * model_tilt.max(HIDDEN_BENT_SHARE * bent),
    ];
    let of_elevation = [
        SPREAD_SHARES[0] * fit.elevation_deviation_deg,
        CORRECTION_SHARE * (elevation_deg - flat_deg),
        OVERHEAD_DEVIATION_DEG * trunk.frontality * ramp(flat_deg, OVERHEAD_DEG),
    ];
    let of_bend = [
        SPREAD_SHARES[1] * fit.bend_deviation_deg,
        UPPER_ARM_DEVIATION_DEG * fit.tilt * (1.0 - ramp(fit.bend_deg, FOLDED_DEG) / 2.0),
        forearm_tilt
            * FOREARM_DEVIATION_DEG.hypot(BENT_FOREARM_DEVIATION_DEG * ramp(trunk.frontality, SQUARE_ON) * bent),
    ];
    [(elevation_deg, of_elevation), (fit.bend_deg, of_bend)].map(|(degrees, own)| Estimate {
        degrees,
        deviation_deg: shared.iter().chain(&own).map(|error| error * error).sum::<f32>().sqrt(),
    })
}
