//! Spectra and resampling, for work away from the audio thread.

use std::f32::consts::TAU;
use std::sync::Arc;

use anyhow::Result;
pub use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

/// Periodic, so that copies a quarter or a half apart add up evenly.
pub fn hann(size: usize) -> Vec<f32> {
    (0..size).map(|at| 0.5 - 0.5 * (TAU * at as f32 / size as f32).cos()).collect()
}

/// Level, but for a raised-cosine ramp at each end.
pub fn tukey(size: usize, ramp_frames: f32) -> Vec<f32> {
    let ramp = ramp_frames.min(size as f32 / 2.0);
    let share = |at: usize| (at.min(size - 1 - at) as f32 + 0.5) / ramp;
    (0..size).map(share).map(|share| if share < 1.0 { 0.5 - 0.5 * (TAU / 2.0 * share).cos() } else { 1.0 }).collect()
}

/// A real FFT of one size, with its buffers. Neither direction scales.
#[derive(Clone)]
pub struct Fft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Fft {
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self { samples: vec![0.0; size], bins: forward.make_output_vec(), scratch, forward, inverse }
    }

    /// `samples` are cut or padded with zeros to the size.
    pub fn forward(&mut self, samples: impl IntoIterator<Item = f32>) -> &[Complex32] {
        self.samples.fill(0.0);
        for (slot, sample) in self.samples.iter_mut().zip(samples) {
            *slot = sample;
        }
        // It fails only for buffers of the wrong size.
        let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
        &self.bins
    }

    pub fn windowed(&mut self, samples: &[f32], window: &[f32]) -> &[Complex32] {
        self.forward(samples.iter().zip(window).map(|(sample, weight)| sample * weight))
    }

    pub fn inverse(&mut self, bins: impl IntoIterator<Item = Complex32>) -> &[f32] {
        self.bins.fill(Complex32::ZERO);
        for (slot, bin) in self.bins.iter_mut().zip(bins) {
            *slot = bin;
        }
        // It complains of an imaginary part in the first or the last bin, and rightly ignores it.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        &self.samples
    }
}

/// Gives `ratio` samples for each one, band-limited and not delayed.
pub struct Resampling(Option<Async<f32>>);

impl Resampling {
    pub fn new(ratio: f64) -> Result<Self> {
        if ratio == 1.0 {
            return Ok(Self(None));
        }
        let parameters = SincInterpolationParameters::new(
            (128.0 / ratio.min(1.0)).min(1024.0) as usize / 8 * 8,
            WindowFunction::Blackman2,
        );
        Ok(Self(Some(Async::new_sinc(ratio, 1.0, &parameters, 256, 1, FixedAsync::Input)?)))
    }

    pub fn apply(&mut self, samples: &[f32]) -> Result<Vec<f32>> {
        let Some(resampler) = &mut self.0 else { return Ok(samples.into()) };
        Ok(resampler.process_all(&InterleavedSlice::new(samples, 1, samples.len())?, samples.len(), None)?.take_data())
    }
}

pub fn rms(samples: &[f32]) -> f32 {
    (samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / samples.len().max(1) as f64).sqrt() as f32
}

/// The variance of a constant is exactly 0.
pub fn mean_and_variance(samples: &[f32]) -> (f64, f64) {
    let first = samples.first().copied().unwrap_or(0.0);
    let count = samples.len().max(1) as f64;
    let mut sum = 0.0;
    let mut squares = 0.0;
    for &sample in samples {
        let offset = f64::from(sample - first);
        sum += offset;
        squares += offset * offset;
    }
    (f64::from(first) + sum / count, (squares / count - (sum / count).powi(2)).max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn resampling_keeps_the_time_and_the_size_of_a_click() {
        for (ratio, length) in [(48_000.0 / 44_100.0, 512), (0.25, 4000), (6.0, 200), (2.0, 101)] {
            let click: Vec<f32> = (0..length).map(|at| f32::from(at == 100)).collect();
            let out = Resampling::new(ratio).unwrap().apply(&click).unwrap();
            let peak = (0..out.len()).max_by(|&a, &b| out[a].total_cmp(&out[b])).unwrap();
            assert!(
                (peak as f64 - 100.0 * ratio).abs() <= ratio.max(1.5)
                    && out.len() == (f64::from(length) * ratio).ceil() as usize,
                "{ratio}: {peak}"
            );
            assert!(length == 101 || (f64::from(out.iter().sum::<f32>()) / ratio - 1.0).abs() < 0.01);
        }
    }
}
