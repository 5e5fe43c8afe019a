//! The timbres that each voice can take on a note, from dark (a shade of 0) to bright (1).

use std::f32::consts::PI;

use super::Spectrum;
use crate::base::units::lerp;
use crate::settings::MAX_HARMONICS;

/// Harmonics below this are never darkened, because they are all of a low note that a laptop can play.
const KEPT_BELOW_HZ: f32 = 260.0;

pub trait Palette {
    /// The mean square of each harmonic, from the fundamental up.
    fn powers(&self, hz: f32, shade: f32) -> Vec<f32>;
}

/// The additive voice: its harmonics' gains, to which the shade applies a spectral tilt.
#[derive(Clone)]
pub struct Tone(pub [f32; MAX_HARMONICS]);

impl Tone {
    /// The tilt at the darkest and the brightest shade, as the exponent of frequency in a harmonic's gain.
    const TILTS: (f32, f32) = (-3.5, 1.2);
    /// Tilting lifts no harmonic above this share of the fundamental, so that the pitch stays clear.
    const CEILING: f32 = 0.9;

    pub fn harmonics(&self, hz: f32, shade: f32) -> [f32; MAX_HARMONICS] {
        let tilt = lerp(Self::TILTS.0, Self::TILTS.1, shade);
        let pivot_hz = if tilt < 0.0 { hz.max(KEPT_BELOW_HZ) } else { hz };
        std::array::from_fn(|k| {
            let tilted = self.0[k] * (hz * (k + 1) as f32 / pivot_hz).max(1.0).powf(tilt);
            tilted.min(self.0[k].max(Self::CEILING))
        })
    }
}

impl Palette for Tone {
    fn powers(&self, hz: f32, shade: f32) -> Vec<f32> {
        self.harmonics(hz, shade).map(|gain| gain * gain / 2.0).into()
    }
}

/// The string voice. A darker shade has a softer pluck and weaker overtones.
#[derive(Clone, Copy)]
pub struct Plucks {
    pub period_s: f32,
}

impl Plucks {
    /// The cutoff of a pluck's noise burst at the darkest and the brightest shade.
    const SOFTNESS_HZ: (f32, f32) = (450.0, 7000.0);
    const BRIGHTEST_OVERTONES: f32 = 0.9;
    /// Below this pitch a string's overtones beat within one critical band, so they are turned down.
    const ROUGH_BELOW_HZ: f32 = 160.0;
    /// The sample rate that `powers` assumes. At a lower one the real string loses its highs a little faster.
    const USUAL_RATE_HZ: f32 = 48_000.0;
    /// Harmonics above this add too little loudness to be counted.
    const HIGHEST_HZ: f32 = 14_000.0;

    /// A factor on the string's RMS. Slow plucks leave silence between them, which must not make each one louder.
    pub fn trim(self) -> f32 {
        (0.2 / self.period_s).sqrt().min(1.0)
    }

    /// The gain of the overtones, and the cutoff of the pluck's noise burst.
    pub fn colour(hz: f32, shade: f32) -> (f32, f32) {
        let between = |dark: f32, bright: f32| dark * (bright / dark).powf(shade);
        let darkest = Self::BRIGHTEST_OVERTONES * (KEPT_BELOW_HZ / (2.0 * hz)).min(1.0).powi(2);
        let thinning = (hz / Self::ROUGH_BELOW_HZ).min(1.0).powf(1.5);
        (thinning * between(darkest, Self::BRIGHTEST_OVERTONES), between(Self::SOFTNESS_HZ.0, Self::SOFTNESS_HZ.1))
    }
}

impl Palette for Plucks {
    /// The powers are averaged over many plucks. Each pluck restores the fundamental, and adds noise to the overtones.
    fn powers(&self, hz: f32, shade: f32) -> Vec<f32> {
        let (overtones, softness_hz) = Self::colour(hz, shade);
        let power = |k: f32| {
            let loss_per_s =
                6.0 * std::f32::consts::LN_10 / Spectrum::RING_S + hz * (PI * k * hz / Self::USUAL_RATE_HZ).powi(2);
            let loss = loss_per_s * self.period_s;
            let burst = (1.0 + (k / Spectrum::BURST_CORNER).powi(2)) * (1.0 + (k * hz / softness_hz).powi(2)).powi(3);
            0.5 / loss * if k == 1.0 { 1.0 - (-loss).exp() } else { overtones * overtones / burst }
        };
        (1..=(Self::HIGHEST_HZ / hz) as u16).map(f32::from).map(power).collect()
    }
}
