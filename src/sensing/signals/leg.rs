//! A knee's bend.

use glam::{Mat3, Vec2};

use super::Estimate;
use super::lens::Lens;
use super::limb::{self, LimbKind, Sighting, Trial};
use super::trunk::Trunk;
use crate::base::body::point;
use crate::base::signal::{Hindrance, Measure, Reading, Readings, Side};
use crate::sensing::landmarks::Body;

/// The model hardly bends a knee that points at the camera, so its guess of the bend counts for more than an elbow's.
const LEG: LimbKind = LimbKind {
    bones_m: [0.4, 0.45],
    length_noise_m: 0.02,
    joint_noise_m: Vec2::new(0.05, 0.014),
    tilt_share: 0.75,
    tilt_deviation: 0.2,
    bend_gain: 4.0,
    bend_offset_deg: 20.0,
    bend_deviation_deg: 45.0,
    straight_odds: 4.0,
};
const HALF_HIPS_M: f32 = 0.09;
/// What a knee costs that points to the side, and one that points back or down, as squared deviations.
const SIDEWAYS_COST: f32 = 5.0;
const BACKWARD_COST: f32 = 20.0;
/// The spread of the fit's poses overstates its error, and counts by this share.
const SPREAD_SHARE: f32 = 0.5;

fn odds(Trial { joint: knee, .. }: &Trial) -> f32 {
    (-(SIDEWAYS_COST * knee.x.powi(2) + BACKWARD_COST * (knee.y + knee.z).min(0.0).powi(2)) / 2.0).exp()
}

pub fn read(body: &Body, side: Side, trunk: &Trunk, scale: f32, lens: &Lens, readings: &mut Readings) {
    let points @ [hip, knee, ankle] = [point::HIPS, point::KNEES, point::ANKLES].map(|pair| pair[side as usize]);
    if !lens.contains(body.points[knee]) || trunk.are_hips_hidden {
        return;
    }
    let ray = (trunk.chest() + trunk.hips).normalize();
    let seen = Sighting {
        rays: points.map(|at| lens.ray(body.points[at])),
        root_distance_m: (trunk.hips + HALF_HIPS_M * trunk.outwards(side)).length(),
        visibilities: [knee, ankle].map(|at| body.visibilities[at]),
        model_bones: [[hip, knee], [knee, ankle]]
            .map(|[from, to]| lens.in_room(ray, body.metres[to] - body.metres[from])),
        scale,
    };
    let Some(fit) = limb::fit(&LEG, &seen, Mat3::from_cols(trunk.outwards(side), trunk.forward, trunk.up), odds) else {
        return;
    };
    let reading = if lens.contains(body.points[ankle]) {
        let estimate = Estimate { degrees: fit.bend_deg, deviation_deg: SPREAD_SHARE * fit.bend_deviation_deg };
        estimate.reading(if lens.sees(body, knee) { Hindrance::NeedsSideView } else { Hindrance::OutOfSight })
    } else {
        Reading::Guessed(fit.bend_deg, Hindrance::TooNear)
    };
    readings.set(Measure::KneeBend.on(side), reading);
}
