//! Any sound as the voice: loading it, shaping it, and shifting it to each note. All of it happens away from the audio thread.

mod bank;
mod fundamental;
mod stimuli;
mod vocoder;

use std::path::Path;

use anyhow::{Result, bail, ensure};
use fundsp::prelude64::{highpass_hz, lowpass_hz};

pub use bank::Bank;
pub use vocoder::shift;

use crate::base::dsp::Resampling;
use crate::base::text;
use crate::base::units::{hz_to_midi, note_name};
use crate::hearing::audio_file::AudioFile;
use crate::settings;

/// A stimulus or the user's own sound: one channel, at the engine's rate.
#[derive(Clone)]
pub struct Sound {
    pub samples: Vec<f32>,
    pub rate_hz: u32,
    /// The rate at which it was stored.
    pub own_rate_hz: u32,
    pub fundamental_hz: Option<f32>,
}

impl Sound {
    /// To play music with. `name` is a built-in stimulus or a file.
    pub fn load(name: &str, shaping: &settings::Sample, rate_hz: u32, limit_s: u32) -> Result<Self> {
        Self::load_by(|file| file.read_mono(limit_s), name, shaping, rate_hz)
    }

    /// For research, where a file is played as it is, even with an offset.
    pub fn load_stimulus(name: &str, shaping: &settings::Sample, rate_hz: u32, limit_s: u32) -> Result<Self> {
        Self::load_by(|file| file.read_mean(limit_s), name, shaping, rate_hz)
    }

    fn load_by(
        read: impl FnOnce(AudioFile) -> Result<Vec<f32>>,
        name: &str,
        shaping: &settings::Sample,
        rate_hz: u32,
    ) -> Result<Self> {
        let (mut samples, own_rate_hz) = match text::look_up(name, stimuli::BUILT_IN) {
            Some(make) => (make(rate_hz as f32), rate_hz),
            None if Path::new(name).exists() => {
                let file = AudioFile::open(name.as_ref())?;
                let own_rate_hz = file.layout.rate_hz;
                (Resampling::new(f64::from(rate_hz) / f64::from(own_rate_hz))?.apply(&read(file)?)?, own_rate_hz)
            }
            None => bail!("there is no sound file {name}; the built-in sounds are {}", text::names(stimuli::BUILT_IN)),
        };
        if shaping.band_centre_hz > 0.0 {
            band_pass(&mut samples, shaping, rate_hz)?;
        }
        Ok(Self { fundamental_hz: fundamental::detect(&samples, rate_hz as f32), samples, rate_hz, own_rate_hz })
    }

    pub fn built_in_names() -> Vec<&'static str> {
        stimuli::BUILT_IN.iter().map(|&(name, _)| name).collect()
    }

    /// For the user.
    pub fn describe(&self) -> String {
        let pitch = self
            .fundamental_hz
            .map_or("no fundamental".into(), |hz| format!("fundamental {hz:.1} Hz ({})", note_name(hz_to_midi(hz))));
        format!(
            "{:.2} s, sample rate {} Hz, {pitch}",
            self.samples.len() as f32 / self.rate_hz as f32,
            self.own_rate_hz
        )
    }
}

/// A Butterworth high-pass and low-pass of the given order, scaled to leave the centre as it was.
fn band_pass(samples: &mut [f32], band: &settings::Sample, rate_hz: u32) -> Result<()> {
    let centre_hz = band.band_centre_hz;
    let half_hz = 0.5 * band.band_width_hz;
    let highest_hz = 0.49 * rate_hz as f32;
    ensure!(centre_hz < highest_hz, "sample.band_centre_hz must be under half the sample rate");
    // Edges that are geometrically even about the centre, and the width apart.
    let edges_hz = [centre_hz.hypot(half_hz) - half_hz, (centre_hz.hypot(half_hz) + half_hz).min(highest_hz)];
    let sections = band.band_order.div_ceil(2);
    for section in 0..sections {
        let q = 0.5 / (std::f32::consts::PI * (2 * section + 1) as f32 / (4 * sections) as f32).sin();
        let mut filter = highpass_hz(edges_hz[0], q) >> lowpass_hz(edges_hz[1], q);
        filter.set_sample_rate(rate_hz.into());
        let gain = fundsp::audiounit::AudioUnit::response(&mut filter, 0, centre_hz.into())
            .map_or(1.0, |response| response.norm() as f32);
        for sample in samples.iter_mut() {
            *sample = filter.filter_mono(*sample) / gain;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;
    use crate::testing::measure::Signal;

    #[test]
    fn the_band_pass_keeps_its_centre_and_falls_as_its_order_says() {
        for (order, most_db) in [(2, -22.0), (8, -90.0)] {
            let settings = Settings::of(
                "default",
                &["sample.band_centre_hz=1000", "sample.band_width_hz=1500", &format!("sample.band_order={order}")],
            );
            let mut samples: Vec<f32> = (0..4800).map(|at| f32::from(at == 0)).collect();
            band_pass(&mut samples, &settings.sample, 48_000).unwrap();
            let response = Signal { samples, rate_hz: 48_000.0 };
            assert!(response.gain_db(1000.0).abs() < 0.01 && (response.gain_db(2000.0) + 2.8).abs() < 0.5);
            assert!(response.gain_db(125.0) < most_db && response.gain_db(8000.0) < most_db);
        }
    }

    #[test]
    fn the_ping_has_a_fundamental_and_the_noise_has_none() {
        let load = |name| Sound::load(name, &Settings::default().sample, 48_000, 1).unwrap();
        assert!((load("ping").fundamental_hz.unwrap() - 1000.0).abs() < 1.0);
        assert_eq!(load("noise").describe(), "0.40 s, sample rate 48000 Hz, no fundamental");
    }
}
