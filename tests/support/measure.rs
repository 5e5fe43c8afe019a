//! Measures pitch, delay and level from samples, without any of the program's own code.

// The unit tests and the program's tests each use a part of it.
#![allow(dead_code)]

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// One channel of sound, to be measured.
#[derive(Clone, PartialEq)]
pub struct Signal {
    pub samples: Vec<f32>,
    pub rate_hz: f64,
}

pub fn db(gain: f64) -> f64 {
    20.0 * gain.log10()
}

pub fn hz_of(midi: f64) -> f64 {
    440.0 * ((midi - 69.0) / 12.0).exp2()
}

pub fn cents(hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (hz / reference_hz).log2()
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// One signal for each channel.
pub fn channels(interleaved: &[f32], count: usize, rate_hz: u32) -> Vec<Signal> {
    let channel =
        |at| Signal { samples: interleaved.iter().copied().skip(at).step_by(count).collect(), rate_hz: rate_hz.into() };
    (0..count).map(channel).collect()
}

impl Signal {
    pub fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / self.rate_hz
    }

    pub fn between(&self, from_s: f64, to_s: f64) -> Self {
        Self {
            samples: self.samples[(from_s * self.rate_hz) as usize..(to_s * self.rate_hz) as usize].into(),
            rate_hz: self.rate_hz,
        }
    }

    pub fn rms(&self) -> f64 {
        (self.samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / self.samples.len() as f64).sqrt()
    }

    pub fn peak(&self) -> f64 {
        self.samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak)).into()
    }

    /// The RMS of each step.
    pub fn envelope(&self, step_s: f64) -> Vec<f64> {
        let steps = self.samples.chunks_exact((step_s * self.rate_hz).round() as usize);
        steps.map(|step| Self { samples: step.into(), rate_hz: self.rate_hz }.rms()).collect()
    }

    fn windowed(&self) -> impl Iterator<Item = f64> {
        let length = self.samples.len() as f64;
        self.samples
            .iter()
            .enumerate()
            .map(move |(at, &sample)| f64::from(sample) * (1.0 - (TAU * at as f64 / length).cos()))
    }

    /// The amplitude and phase of the sine at this frequency.
    pub fn component(&self, hz: f64) -> Complex64 {
        let terms = self
            .windowed()
            .enumerate()
            .map(|(at, sample)| Complex64::cis(-TAU * hz * at as f64 / self.rate_hz) * sample);
        terms.sum::<Complex64>() * 2.0 / self.samples.len() as f64
    }

    /// The gain at this frequency, if the signal is an impulse response.
    pub fn gain_db(&self, hz: f64) -> f64 {
        db(self.response(hz).norm())
    }

    fn response(&self, hz: f64) -> Complex64 {
        self.samples
            .iter()
            .enumerate()
            .map(|(at, &tap)| Complex64::cis(-TAU * hz * at as f64 / self.rate_hz) * f64::from(tap))
            .sum()
    }

    /// How much later this impulse response is than `other` at 100 Hz, where no filter bends the phase.
    pub fn delay_us(&self, other: &Self) -> f64 {
        1e6 * (other.response(100.0) / self.response(100.0)).arg() / (TAU * 100.0)
    }

    /// The spectrum of `samples`, padded to at least `factor` times their length, and the hertz between its bins.
    fn spectrum(&self, samples: impl Iterator<Item = f64>, factor: usize) -> (Vec<Complex64>, f64) {
        let size = (factor * self.samples.len()).next_power_of_two();
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let mut input: Vec<f64> = samples.chain(std::iter::repeat(0.0)).take(size).collect();
        let mut bins = fft.make_output_vec();
        fft.process(&mut input, &mut bins).unwrap();
        (bins, self.rate_hz / size as f64)
    }

    /// The frequency of the strongest partial in this band.
    pub fn strongest_hz(&self, low_hz: f64, high_hz: f64) -> f64 {
        let (bins, bin_hz) = self.spectrum(self.windowed(), 4);
        let band = (low_hz / bin_hz) as usize + 1..((high_hz / bin_hz) as usize).min(bins.len() - 1);
        let top = band.max_by(|&a, &b| bins[a].norm_sqr().total_cmp(&bins[b].norm_sqr())).unwrap();
        let [before, at, after] = [top - 1, top, top + 1].map(|bin| bins[bin].norm().ln());
        (top as f64 + 0.5 * (before - after) / (before - 2.0 * at + after)) * bin_hz
    }

    /// The share of the energy that lies above this frequency, in decibels.
    pub fn db_above(&self, hz: f64) -> f64 {
        let (bins, bin_hz) = self.spectrum(self.windowed(), 1);
        let energy = |bins: &[Complex64]| bins.iter().map(Complex64::norm_sqr).sum::<f64>();
        10.0 * (energy(&bins[(hz / bin_hz) as usize..]) / energy(&bins)).log10()
    }

    /// The worst of [`Self::db_above`] at 8 kHz over short windows: a click shows there.
    pub fn worst_click_db(&self) -> f64 {
        let windows = (0..((self.duration_s() - 0.02) / 0.005) as u32)
            .map(|step| self.between(0.005 * f64::from(step), 0.005 * f64::from(step) + 0.02));
        windows
            .filter(|window| window.rms() > 0.01 * self.rms())
            .map(|window| window.db_above(8000.0))
            .fold(f64::MIN, f64::max)
    }

    /// How much later this is than `other`, by the peak of their cross-correlation within a millisecond or so.
    pub fn lag_us(&self, other: &Self) -> f64 {
        let plain = |signal: &Self| signal.spectrum(signal.samples.iter().copied().map(f64::from), 2);
        let (own, bin_hz) = plain(self);
        let (others, _) = plain(other);
        let correlation = |us: f64| -> f64 {
            let turn = Complex64::cis(TAU * bin_hz * us * 1e-6);
            own.iter().zip(&others).rev().fold(Complex64::ZERO, |sum, (a, b)| sum * turn + a * b.conj()).re
        };
        let best = |around: f64, step: f64, steps: i32| {
            (-steps..=steps)
                .map(|k| around + step * f64::from(k))
                .map(|us| (correlation(us), us))
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap()
                .1
        };
        best(best(0.0, 15.0, 80), 0.5, 30)
    }
}

/// Between the lightest and the darkest of these sRGB greys, as WCAG has it. Small text needs 4.5.
pub fn contrast(greys: impl Iterator<Item = u8>) -> f64 {
    let (darkest, lightest) = greys.fold((255, 0), |(low, high), grey| (grey.min(low), grey.max(high)));
    let luminance = |grey: u8| ((f64::from(grey) / 255.0 + 0.055) / 1.055).powf(2.4);
    (luminance(lightest) + 0.05) / (luminance(darkest) + 0.05)
}
