//! A user's sound file, as a song or a pad plays it.

use std::path::Path;

use anyhow::{Result, ensure};

use super::event::FULL_RMS;
use crate::base::dsp::Resampling;
use crate::hearing::audio_file::AudioFile;

/// What comes before the first sample that reaches this share of the peak is silence, and would make the sound late.
const START_SHARE: f32 = 0.01;
/// A shorter sound is given the energy of one of this length, as a font's drums are.
const SHORTEST_MEASURED_S: f32 = 1.5;
/// So that a click is not made to roar.
const HIGHEST_PEAK: f32 = 2.5;

/// One channel at the engine's rate.
pub struct RecordedSound {
    /// They reach full scale. Sixteen bits keep a long song small.
    pub samples: Vec<i16>,
    /// On those, to be as loud as the default voices.
    pub gain: f32,
    rate_hz: u32,
}

impl RecordedSound {
    pub fn load(path: &Path, limit_s: u32, rate_hz: u32) -> Result<Self> {
        let file = AudioFile::open(path)?;
        let ratio = f64::from(rate_hz) / f64::from(file.layout.rate_hz);
        let mut mono = file.read_mono(limit_s)?;
        if ratio != 1.0 {
            mono = Resampling::new(ratio)?.apply(&mono)?;
        }
        let peak = mono.iter().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
        ensure!(peak > 1e-6, "{} is silent", path.display());
        let start = mono.iter().position(|sample| sample.abs() >= START_SHARE * peak).unwrap_or(0);
        let samples: Vec<i16> = mono[start..].iter().map(|sample| (sample / peak * 32_767.0).round() as i16).collect();
        let energy: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
        let rms = (energy as f32 / (samples.len() as f32).max(SHORTEST_MEASURED_S * rate_hz as f32)).sqrt();
        Ok(Self { samples, gain: (FULL_RMS / rms).min(HIGHEST_PEAK / 32_767.0), rate_hz })
    }

    pub fn duration_s(&self) -> f32 {
        self.samples.len() as f32 / self.rate_hz as f32
    }
}
