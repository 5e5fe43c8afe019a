//! A user's sound file, as a song or a pad plays it.

mod hit;
mod leveller;

use std::path::Path;

use anyhow::{Result, ensure};

use super::event::FULL_RMS;
use crate::base::dsp::{Resampling, rms};
use crate::hearing::audio_file::AudioFile;

const LONGEST_SONG_S: u32 = 20 * 60;
const LONGEST_PAD_S: u32 = 60;
/// A file whose peak is under this is silent.
const LEAST_PEAK: f32 = 1e-6;
/// What comes before the first sample that reaches this share of the peak is silence, and would make the sound late.
const START_SHARE: f32 = 0.01;
/// A pad's level is that of its loudest stretch of this length, over which a font's drums are measured too.
const MEASURED_S: f32 = 1.5;
const MEASURED_STEPS: usize = 15;
/// The most that a sound's peak may reach after its gain, so that a lone click is not raised without limit.
const HIGHEST_PEAK: f32 = 2.5;
const FULL_SCALE: f32 = 32_767.0;

/// One channel at the engine's rate.
pub struct RecordedSound {
    /// Normalised to full scale. Sixteen bits keep a long song small.
    pub samples: Vec<i16>,
    /// The gain that makes the samples as loud as the default voices.
    pub gain: f32,
    rate_hz: u32,
}

fn peak_of(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

fn read(path: &Path, limit_s: u32, rate_hz: u32) -> Result<Vec<f32>> {
    let file = AudioFile::open(path)?;
    let ratio = f64::from(rate_hz) / f64::from(file.layout.rate_hz);
    let mut mono = file.read_mono(limit_s)?;
    if ratio != 1.0 {
        mono = Resampling::new(ratio)?.apply(&mono)?;
    }
    ensure!(peak_of(&mono) > LEAST_PEAK, "{} is silent", path.display());
    Ok(mono)
}

impl RecordedSound {
    /// Without its opening silence, and with its loudest passages turned down.
    pub fn song(path: &Path, rate_hz: u32) -> Result<Self> {
        let mut samples = read(path, LONGEST_SONG_S, rate_hz)?;
        let usual_rms = leveller::level(&mut samples, rate_hz);
        let threshold = START_SHARE * peak_of(&samples);
        let start = samples.iter().position(|sample| sample.abs() >= threshold).unwrap_or(0);
        Ok(Self::of(&samples[start..], usual_rms, rate_hz))
    }

    /// From its hit on.
    pub fn pad(path: &Path, rate_hz: u32) -> Result<Self> {
        let samples = read(path, LONGEST_PAD_S, rate_hz)?;
        let hit = &samples[hit::span(&samples, rate_hz)];
        let step = (MEASURED_S * rate_hz as f32) as usize / MEASURED_STEPS;
        let powers: Vec<f32> = hit.chunks(step).map(|own| rms(own).powi(2) * own.len() as f32 / step as f32).collect();
        let stretches = powers.windows(MEASURED_STEPS.min(powers.len())).map(|stretch| stretch.iter().sum::<f32>());
        Ok(Self::of(hit, (stretches.fold(0.0, f32::max) / MEASURED_STEPS as f32).sqrt(), rate_hz))
    }

    fn of(samples: &[f32], measured_rms: f32, rate_hz: u32) -> Self {
        let peak = peak_of(samples);
        Self {
            samples: samples.iter().map(|sample| (sample / peak * FULL_SCALE).round() as i16).collect(),
            gain: (FULL_RMS * peak / measured_rms).min(HIGHEST_PEAK) / FULL_SCALE,
            rate_hz,
        }
    }

    pub fn duration_s(&self) -> f32 {
        self.samples.len() as f32 / self.rate_hz as f32
    }
}
