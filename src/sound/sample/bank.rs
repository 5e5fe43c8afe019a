//! The sample voice's sound, shifted once for each note.

use anyhow::Result;

use super::{Sound, shift};
use crate::base::cores::{cores, share_out};
use crate::base::dsp::rms;
use crate::base::units::hz_to_midi;
use crate::hearing::acoustics::{Loudness, Periodogram, SoundField, intensity_of};
use crate::settings::{self, Balance};
use crate::sound::mapping::{Ladder, MIDDLE_DB};

/// The longest sound. Each note holds a copy, so this bounds the memory at a few hundred megabytes.
const LIMIT_S: u32 = 20;
/// A denser scale gets a copy for each semitone, which is then played a little fast or slow.
const MOST_COPIES: usize = 64;
const WIDEST_SHIFT: f32 = 48.0;
/// The sound loops, so its ends are faded over this time.
const SEAM_S: f32 = 0.004;
/// The sound is brought to the additive tone's RMS, unless its peak would then pass `PEAK`.
const RMS: f32 = 0.17;
const PEAK: f32 = 0.9;
/// No stretch of this length is more than 6 dB above `RMS`, so that one loud moment in a quiet sound does not leap out.
const MOMENT_S: f32 = 0.4;
const MOST_MOMENT_RMS: f32 = 2.0 * RMS;
/// A copy that has been shifted out of hearing is raised by no more than this.
const MOST_BOOST: f32 = 3.0;

/// A copy of one sound for each note of the scale, ready for the audio thread.
pub struct Bank {
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub description: String,
    /// In rising order. All have one length.
    copies: Vec<ShiftedCopy>,
}

/// The sound at one MIDI note.
struct ShiftedCopy {
    note: f32,
    samples: Vec<f32>,
}

impl Bank {
    pub fn new(settings: &settings::Sample, balance: Balance, ladder: &Ladder, rate_hz: u32) -> Result<Self> {
        let sound = Sound::load(&settings.sound, settings, rate_hz, LIMIT_S)?;
        let own_note = sound.own_note(settings, ladder);
        let rungs = ladder.notes();
        let semitones = || (rungs[0].round() as u8..=rungs[rungs.len() - 1].round() as u8).map(f32::from).collect();
        let notes: Vec<f32> =
            if ladder.is_continuous() || rungs.len() > MOST_COPIES { semitones() } else { rungs.into() };
        let peak = sound.samples.iter().fold(1e-6f32, |peak, sample| peak.max(sample.abs()));
        let moment = ((MOMENT_S * rate_hz as f32) as usize).clamp(1, sound.samples.len().max(1));
        let loudest = sound.samples.windows(moment).step_by(moment.div_ceil(4)).map(rms).fold(1e-6, f32::max);
        let gain = (RMS / rms(&sound.samples).max(1e-6)).min(PEAK / peak).min(MOST_MOMENT_RMS / loudest);
        let mut meters: Vec<Periodogram> = (0..cores()).map(|_| Periodogram::new(rate_hz)).collect();
        let own = meters[0].bands(&sound.samples);
        let scale = intensity_of(MIDDLE_DB) / own.total().max(1e-30);
        let sone = Loudness::of(&(own * scale), SoundField::Free).sone;
        let copy = |meter: &mut Periodogram, &note: &f32| {
            let mut samples = shift(&sound.samples, (note - own_note).clamp(-WIDEST_SHIFT, WIDEST_SHIFT), rate_hz)?;
            let mut gain = gain;
            if balance == Balance::Even && sone > 0.0 {
                let factor = Loudness::matched(&meter.bands(&samples), sone).0;
                gain *= ((factor / scale).sqrt() as f32).min(MOST_BOOST);
            }
            let length = samples.len();
            let seam = SEAM_S * rate_hz as f32;
            for (at, sample) in samples.iter_mut().enumerate() {
                *sample *= gain * (at.min(length - 1 - at) as f32 / seam).min(1.0);
            }
            Ok(ShiftedCopy { note, samples })
        };
        let copies = share_out(&notes, &mut meters, copy).into_iter().collect::<Result<_>>()?;
        Ok(Self { description: sound.describe(), copies })
    }

    /// The nearest copy's own note, and its sound.
    pub fn nearest(&self, note: f32) -> (f32, &[f32]) {
        let copy = self.copies.iter().min_by(|a, b| (a.note - note).abs().total_cmp(&(b.note - note).abs()));
        copy.map_or((note, &[0.0]), |copy| (copy.note, &copy.samples))
    }
}

impl Sound {
    /// The note on which it is heard unshifted: the one at the middle of the picture, or its own.
    pub fn own_note(&self, settings: &settings::Sample, ladder: &Ladder) -> f32 {
        self.fundamental_hz
            .filter(|_| settings.in_tune)
            .map_or_else(|| ladder.note(ladder.rung(0.5, None, 0.0)), hz_to_midi)
    }
}
