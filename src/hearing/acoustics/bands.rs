//! The 28 third-octave bands from 25 Hz to 12.5 kHz.

use std::ops::{AddAssign, Mul};

/// The intensity in each band.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bands(pub [f64; Bands::COUNT]);

impl Bands {
    pub const COUNT: usize = 28;

    pub fn centre_hz(band: usize) -> f64 {
        1000.0 * 10f64.powf((band as f64 - 16.0) / 10.0)
    }

    /// The share of a tone's intensity that a band passes. It is a Butterworth filter that is 20 dB
    /// down at its neighbours' centres, as in ISO 532-1, whose loudness of a tone counts on those skirts.
    pub fn passed(centre_hz: f64, hz: f64) -> f64 {
        const QUALITY: f64 = 4.63;
        1.0 / (1.0 + (QUALITY * (hz / centre_hz - centre_hz / hz)).powi(6))
    }

    /// Of a tone with an intensity of 1.
    pub fn of_tone(hz: f64) -> Self {
        static CENTRES_HZ: std::sync::LazyLock<[f64; Bands::COUNT]> =
            std::sync::LazyLock::new(|| std::array::from_fn(Bands::centre_hz));
        Self(CENTRES_HZ.map(|centre_hz| Self::passed(centre_hz, hz)))
    }

    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }
}

impl AddAssign for Bands {
    fn add_assign(&mut self, other: Self) {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            *own += other;
        }
    }
}

impl Mul<f64> for Bands {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|intensity| intensity * factor))
    }
}
