//! How pitch and luminance set the gain of each harmonic and of the string.

use super::Spectrum;
use crate::settings::{Balance, MAX_HARMONICS, Settings};
use crate::units::{db_to_gain, lerp, midi_to_hz};

/// Puts one mid-grey mover with a motion of 0.5 at about -24 dBFS RMS in each ear.
const TONE_GAIN: f32 = 0.19;
const STRING_GAIN: f32 = 0.16;
/// The share of the overtones that the darkest mover keeps, so that a laptop can play its low notes.
const DARKEST: f32 = 0.2;

#[derive(Clone)]
pub struct Voicing {
    balance: Balance,
    timbre: [f32; MAX_HARMONICS],
    tone_gain: f32,
    string_gain: f32,
    sample_gain: f32,
}

impl Voicing {
    pub fn new(settings: &Settings) -> Self {
        let (voices, volume) = (&settings.voices, db_to_gain(settings.output.volume_db));
        let timbre = voices.timbre.relative();
        // Timbres are matched in power at mid-grey: the trumpet's overtones are six times its fundamental.
        let mid_grey = timbre[1..].iter().fold(1.0, |power, gain| power + (0.5 * gain).powi(2)).sqrt();
        Self {
            balance: voices.balance,
            timbre,
            tone_gain: TONE_GAIN * volume * voices.additive / mid_grey,
            sample_gain: volume * voices.sample,
            string_gain: STRING_GAIN * volume * voices.pluck,
        }
    }

    pub fn spectrum(&self, note: f32, luma: f32) -> Spectrum {
        let (overtones, gain) = match self.balance {
            Balance::Classic => (luma, 1.0),
            Balance::Even => (lerp(DARKEST, 1.0, luma), (midi_to_hz(60.0) / midi_to_hz(note)).powf(0.3)),
        };
        Spectrum {
            harmonics: std::array::from_fn(|k| {
                gain * self.tone_gain * if k == 0 { 1.0 } else { overtones * self.timbre[k] }
            }),
            sample: self.sample_gain,
            string_fundamental: gain * self.string_gain,
            pluck_softness_hz: if self.balance == Balance::Classic { f32::INFINITY } else { 1500.0 * 6f32.powf(luma) },
            string_overtones: gain
                * self.string_gain
                * overtones
                * if self.balance == Balance::Classic { 1.0 } else { overtones },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_classic_clarinet_has_beauchamps_brightness() {
        let voicing = Voicing::new(&Settings::of("classic", &[]));
        for (luma, expected) in [(0.0, 1.000), (0.5, 3.541), (1.0, 4.340)] {
            assert!((voicing.spectrum(60.0, luma).brightness().unwrap() - expected).abs() < 0.001);
        }
    }
}
