//! How a sound feels: level, loudness, sharpness, roughness, fluctuation strength and tonality.
//! The set of measures is J. Benek's (University of West Bohemia, 2017).
//!
//! An intensity here is relative to 0 dB SPL, so its level is `10 log10` of it.

mod bands;
mod envelopes;
mod fluctuation;
mod loudness;
mod measures;
mod meter;
mod roughness;
mod spectrum;
#[cfg(test)]
mod tests;
mod welch;

pub use bands::Bands;
pub use loudness::{Loudness, SoundField};
pub use measures::{Detail, Measures, Tally};
pub use meter::Meter;
pub use spectrum::Periodogram;

/// The level that is given to silence, so that every level is a number.
pub const SILENCE_DB: f64 = -120.0;

pub fn intensity_of(level_db: f64) -> f64 {
    10f64.powf(level_db / 10.0)
}

pub fn level_db(intensity: f64) -> f64 {
    (10.0 * intensity.log10()).max(SILENCE_DB)
}

/// A curve through points, joined by straight lines and level beyond its ends.
struct Curve(&'static [f32], &'static [f32]);

impl Curve {
    fn at(&self, x: f32) -> f32 {
        let Self(xs, ys) = self;
        let next = xs.partition_point(|&known| known <= x).clamp(1, xs.len() - 1);
        crate::base::units::lerp(
            ys[next - 1],
            ys[next],
            ((x - xs[next - 1]) / (xs[next] - xs[next - 1])).clamp(0.0, 1.0),
        )
    }
}
