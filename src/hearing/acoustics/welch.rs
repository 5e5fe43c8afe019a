//! Welch's mean spectrum, for the plot and for tonality.

use crate::base::dsp::{Fft, hann};

const HIGHEST_HEARD_HZ: f64 = 20_000.0;

/// Frames for Welch's mean spectrum.
pub struct Welch {
    fft: Fft,
    window: Vec<f32>,
    bins: usize,
    /// Makes the bins add up to the mean square.
    scale: f64,
}

impl Welch {
    /// About 85 ms.
    fn size(rate_hz: u32) -> usize {
        (rate_hz as usize / 16).next_power_of_two()
    }

    pub fn bin_hz(rate_hz: u32) -> f64 {
        f64::from(rate_hz) / Self::size(rate_hz) as f64
    }

    pub fn new(rate_hz: u32) -> Self {
        let size = Self::size(rate_hz);
        let bins = (size / 2).min((HIGHEST_HEARD_HZ / Self::bin_hz(rate_hz)) as usize);
        Self { fft: Fft::new(size), window: hann(size), bins, scale: 2.0 / (0.375 * (size as f64).powi(2)) }
    }

    pub fn frames(&self) -> usize {
        self.window.len()
    }

    /// Adds to `sum`, which begins with the first bin above 0 Hz.
    pub fn add(&mut self, samples: &[f32], offset: f32, weight: f64, sum: &mut Vec<f64>) {
        sum.resize(self.bins, 0.0);
        let bins =
            self.fft.forward(samples.iter().zip(&self.window).map(|(sample, weight)| (sample - offset) * weight));
        for (sum, bin) in sum.iter_mut().zip(&bins[1..]) {
            *sum += weight * self.scale * f64::from(bin.norm_sqr());
        }
    }
}

/// From the spectral flatness, after Johnston (1988): 0 for white noise or silence, 1 for a sine.
pub fn tonality(spectrum: &[f64]) -> f64 {
    let mean = spectrum.iter().sum::<f64>() / spectrum.len().max(1) as f64;
    if mean <= 0.0 {
        return 0.0;
    }
    let flatness_db =
        spectrum.iter().map(|power| 10.0 * (power / mean).max(1e-20).log10()).sum::<f64>() / spectrum.len() as f64;
    (flatness_db / -60.0).clamp(0.0, 1.0)
}
