//! A fine spectrum, for the bands and the A-weighted level.

use super::Bands;
use crate::base::dsp::{Fft, mean_and_variance, tukey};

/// Long enough to keep a tone in its band, and short enough to miss little at the ends.
const RAMP_S: f32 = 0.03;
/// A band's skirts are followed until they are 100 dB down.
const SKIRT: f64 = 1e-10;

/// The mean square of a piece without its offset.
#[derive(Default)]
pub struct Powers {
    pub total: f64,
    pub a_weighted: f64,
    pub bands: Bands,
}

/// One transform of a piece of sound.
pub struct Periodogram {
    rate_hz: u32,
    fft: Fft,
    window: Vec<f32>,
    powers: Vec<f32>,
    /// For each band and then for the A-weighting: its first bin, and its weights from there on.
    weights: Vec<(usize, Vec<f32>)>,
}

impl Periodogram {
    /// Of a piece.
    pub const LONGEST_S: f64 = 1.25;

    pub fn new(rate_hz: u32) -> Self {
        let size = ((Self::LONGEST_S * f64::from(rate_hz)) as usize).next_power_of_two();
        let hz = |bin: usize| bin as f64 * f64::from(rate_hz) / size as f64;
        let kept = |weight: &dyn Fn(f64) -> f64| {
            let first = (1..size / 2).find(|&bin| weight(hz(bin)) > SKIRT).unwrap_or(1);
            let weights = (first..=size / 2).map(|bin| weight(hz(bin))).take_while(|&weight| weight > SKIRT);
            (first, weights.map(|weight| weight as f32).collect())
        };
        let bands = (0..Bands::COUNT).map(Bands::centre_hz).map(|centre_hz| kept(&|hz| Bands::passed(centre_hz, hz)));
        let weights = bands.chain([kept(&a_weight)]).collect();
        Self { rate_hz, fft: Fft::new(size), window: Vec::new(), powers: Vec::new(), weights }
    }

    pub fn of(&mut self, samples: &[f32]) -> Powers {
        if self.window.len() != samples.len() {
            self.window = tukey(samples.len(), RAMP_S * self.rate_hz as f32);
        }
        let (mean, power) = mean_and_variance(samples);
        if power < 1e-30 {
            return Powers::default();
        }
        let mean = mean as f32;
        let scale = power.sqrt().recip() as f32;
        let bins =
            self.fft.forward(samples.iter().zip(&self.window).map(|(sample, weight)| (sample - mean) * scale * weight));
        self.powers.clear();
        self.powers.extend(bins.iter().map(|bin| bin.norm_sqr()));
        // The spectrum gives the shares and the samples give the whole, so the window costs no level.
        let scale = power / self.powers.iter().map(|&power| f64::from(power)).sum::<f64>().max(1e-30);
        let weighted = |at: usize| scale * dot(&self.powers[self.weights[at].0..], &self.weights[at].1);
        Powers { total: power, a_weighted: weighted(Bands::COUNT), bands: Bands(std::array::from_fn(weighted)) }
    }

    /// The mean square in each band, of a sound of any length.
    pub fn bands(&mut self, samples: &[f32]) -> Bands {
        let piece = samples.len().div_ceil(samples.len().div_ceil(self.rate_hz as usize).max(1)).max(1);
        let mut bands = Bands::default();
        for piece in samples.chunks(piece) {
            bands += self.of(piece).bands * (piece.len() as f64 / samples.len() as f64);
        }
        bands
    }
}

/// In lanes, so that it vectorises.
fn dot(a: &[f32], b: &[f32]) -> f64 {
    let mut lanes = [0.0f32; 16];
    for (a, b) in a.chunks(16).zip(b.chunks(16)) {
        for (lane, (a, b)) in lanes.iter_mut().zip(a.iter().zip(b)) {
            *lane += a * b;
        }
    }
    lanes.into_iter().map(f64::from).sum()
}

/// On intensity, by IEC 61672.
fn a_weight(hz: f64) -> f64 {
    let pole = |corner_hz: f64| hz * hz + corner_hz * corner_hz;
    1.5849 * (12_194f64.powi(2) * hz.powi(4) / (pole(20.6) * pole(12_194.0))).powi(2) / (pole(107.7) * pole(737.9))
}
