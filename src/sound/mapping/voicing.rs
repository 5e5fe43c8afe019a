//! How pitch and luminance set the gain of each harmonic and of the string.

use super::Spectrum;
use super::even::Even;
use super::palette::{Plucks, Tone};
use crate::base::units::{db_to_gain, midi_to_hz};
use crate::settings::{Balance, MAX_HARMONICS, Settings};

/// The levels of the tone and the string. Each balance's pair puts one mid-grey mover with a motion of 0.5
/// at about -24 dBFS RMS in each ear.
const CLASSIC_TONE_GAIN: f32 = 0.19;
const CLASSIC_STRING_GAIN: f32 = 0.16;
const EVEN_TONE_RMS: f32 = 0.125;
const EVEN_STRING_RMS: f32 = 0.08;

#[derive(Clone)]
enum Rule {
    Classic([f32; MAX_HARMONICS]),
    Even(Even<Tone>, Even<Plucks>),
}

#[derive(Clone)]
pub struct Voicing {
    rule: Rule,
    tone_gain: f32,
    string_gain: f32,
    sample_gain: f32,
}

impl Voicing {
    pub fn new(settings: &Settings) -> Self {
        let voices = &settings.voices;
        let volume = db_to_gain(settings.output.volume_db);
        let timbre = voices.timbre.relative();
        let (rule, tone_gain, string_gain) = match voices.balance {
            Balance::Classic => {
                // Timbres are matched in power at mid-grey: the trumpet's overtones are six times its fundamental.
                let mid_grey = timbre[1..].iter().fold(1.0, |power, gain| power + (0.5 * gain).powi(2)).sqrt();
                (Rule::Classic(timbre), CLASSIC_TONE_GAIN * volume * voices.additive / mid_grey, CLASSIC_STRING_GAIN)
            }
            Balance::Even => {
                let plucks = Plucks { period_s: (voices.pluck_slow_ms + voices.pluck_fast_ms) / 2000.0 };
                let rule = Rule::Even(Even::new(Tone(timbre)), Even::new(plucks));
                (rule, EVEN_TONE_RMS * volume * voices.additive, EVEN_STRING_RMS * plucks.trim())
            }
        };
        Self { rule, tone_gain, string_gain: string_gain * volume * voices.pluck, sample_gain: volume * voices.sample }
    }

    pub fn spectrum(&self, note: f32, luma: f32) -> Spectrum {
        match &self.rule {
            Rule::Classic(timbre) => Spectrum {
                harmonics: std::array::from_fn(|k| self.tone_gain * if k == 0 { 1.0 } else { luma * timbre[k] }),
                string_fundamental: self.string_gain,
                string_overtones: self.string_gain * luma,
                pluck_softness_hz: f32::INFINITY,
                sample: self.sample_gain,
                lift_db: 0.0,
            },
            Rule::Even(tone, string) => {
                let hz = midi_to_hz(note);
                let (shade, gain) = tone.shade_and_gain(note, luma);
                let (string_shade, string_gain) = string.shade_and_gain(note, luma);
                let (overtones, pluck_softness_hz) = Plucks::colour(hz, string_shade);
                let harmonics = tone.palette.harmonics(hz, shade);
                let power: f32 = harmonics.iter().map(|harmonic| (gain * harmonic).powi(2) / 2.0).sum();
                Spectrum {
                    harmonics: harmonics.map(|harmonic| self.tone_gain * gain * harmonic),
                    string_fundamental: self.string_gain * string_gain,
                    string_overtones: self.string_gain * string_gain * overtones,
                    pluck_softness_hz,
                    sample: self.sample_gain,
                    lift_db: 10.0 * power.max(f32::MIN_POSITIVE).log10(),
                }
            }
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
