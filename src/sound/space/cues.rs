//! The formulas for direction. Pairs are the left ear's and the right's.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::response::Filter;
use crate::base::units::db_to_gain;
use crate::settings::{LevelLaw, Space};
use crate::sound::mapping::Place;

/// Brown and Duda's pinna: each echo's gain, and its A, B and D. Delays are in samples at 44.1 kHz.
const PINNA: [(f32, f32, f32, f32); 5] = [
    (0.5, 1.0, 2.0, 1.0),
    (-1.0, 5.0, 4.0, 0.5),
    (0.5, 5.0, 7.0, 0.5),
    (-0.25, 5.0, 11.0, 0.5),
    (0.25, 5.0, 13.0, 0.5),
];

/// The azimuth in radians. A sound behind is mirrored to the front, since these formulas hold only there.
fn frontal(place: Place) -> f32 {
    let wrapped = (place.azimuth_deg + 180.0).rem_euclid(360.0) - 180.0;
    if wrapped.abs() > 90.0 { 180f32.copysign(wrapped) - wrapped } else { wrapped }.to_radians()
}

/// The angle between the source and an ear that lies in the horizontal plane at this azimuth.
pub fn incidence_deg(place: Place, ear_azimuth_deg: f32) -> f32 {
    let cosine = f64::from(place.elevation_deg).to_radians().cos()
        * f64::from(place.azimuth_deg - ear_azimuth_deg).to_radians().cos();
    cosine.clamp(-1.0, 1.0).acos().to_degrees() as f32
}

/// Woodworth's formula: how long after the nearer ear each one hears the sound.
pub fn delays_s(space: &Space, place: Place) -> [f32; 2] {
    let angle = frontal(place);
    let lag = if space.delay { space.radius_m() * (angle + angle.sin()) / space.speed_of_sound } else { 0.0 };
    [lag.max(0.0), (-lag).max(0.0)]
}

/// The pan laws. The models that filter have gains of 1.
pub fn gains(space: &Space, place: Place) -> [f32; 2] {
    let angle = frontal(place);
    let least = db_to_gain(-space.max_level_db);
    let constant_power = |pan: f32| {
        let (right, left) = pan.max(least.atan()).min(FRAC_PI_2 - least.atan()).sin_cos();
        [left, right]
    };
    match space.level {
        LevelLaw::Sine => constant_power(FRAC_PI_4 + 0.5 * angle),
        // tan(angle) = (R - L) / (R + L) is the same as R / L = tan(45 degrees + angle).
        LevelLaw::Tangent => constant_power(FRAC_PI_4 + angle),
        LevelLaw::Linear => {
            let right = (0.5 + angle / PI).max(least / (1.0 + least)).min(1.0 / (1.0 + least));
            [1.0 - right, right]
        }
        LevelLaw::HeadShadow | LevelLaw::Hrtf | LevelLaw::None => [1.0; 2],
    }
}

/// Brown and Duda's (1998) head-shadow filter, by the bilinear transform.
pub fn head_shadow(space: &Space, incidence_deg: f32, rate_hz: f32) -> Filter {
    let alpha = 1.05 + 0.95 * (incidence_deg * 180.0 / 150.0).to_radians().cos();
    // The transform is prewarped to this frequency, which spreads its error over the band that matters.
    let matched = PI * 5000f32.min(0.2 * rate_hz);
    let k = 2.0 * matched / (matched / rate_hz).tan() / (2.0 * space.speed_of_sound / space.radius_m());
    Filter { now: (1.0 + alpha * k) / (1.0 + k), last: (1.0 - alpha * k) / (1.0 + k), feedback: (k - 1.0) / (k + 1.0) }
}

/// A delayed and scaled copy of the sound.
#[derive(Clone, Copy)]
pub struct Echo {
    pub delay_s: f32,
    pub gain: f32,
}

pub fn pinna_echoes(place: Place) -> [Echo; 5] {
    let turn = (0.5 * frontal(place)).cos();
    PINNA.map(|(gain, a, b, d)| Echo {
        delay_s: (a * turn * (d * (90.0 - place.elevation_deg)).to_radians().sin() + b) / 44_100.0,
        gain,
    })
}
