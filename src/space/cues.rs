//! The differences of time and level between the ears.

use std::f32::consts::FRAC_PI_2;

use crate::settings::{LevelLaw, Space};
use crate::units::db_to_gain;

/// Woodworth's formula for each ear: how long after the nearer one it hears the sound.
pub fn delays_s(space: &Space, azimuth_deg: f32) -> [f32; 2] {
    let angle = azimuth_deg.to_radians();
    let lag = if space.delay { space.head_radius * (angle + angle.sin()) / space.speed_of_sound } else { 0.0 };
    [lag.max(0.0), (-lag).max(0.0)]
}

pub fn gains(space: &Space, azimuth_deg: f32) -> [f32; 2] {
    let stop = db_to_gain(-space.max_level_db).atan();
    let angle = match space.level {
        LevelLaw::Sine => (0.5 + azimuth_deg / 180.0) * FRAC_PI_2,
        LevelLaw::None => FRAC_PI_2 / 2.0,
    };
    let (right, left) = angle.max(stop).min(FRAC_PI_2 - stop).sin_cos();
    [left, right]
}
