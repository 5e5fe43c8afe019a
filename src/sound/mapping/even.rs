//! Keeps pitch and brightness from changing loudness. The loudness model gives the gain at which every note and
//! luminance is as loud as any other, and the shade (a palette's brightness, from 0 to 1) at which equal steps of
//! luminance are equal ratios of sharpness.

use std::sync::{Arc, OnceLock};

use super::palette::Palette;
use super::scale::NOTE_LIMITS;
use crate::base::units::{lerp, midi_to_hz};
use crate::hearing::acoustics::{Bands, Loudness, SoundField, intensity_of};

/// The reference MIDI note, middle C. Every note is matched in loudness to a mid-grey mover on it.
const MIDDLE_NOTE: f32 = 60.0;
/// The level in dB SPL at which the reference note is assumed to be heard. The match is exact only at this level.
pub const MIDDLE_DB: f64 = 65.0;
/// The number of shades at which the loudness model is run. Its results are interpolated between them.
const SHADES: usize = 17;
/// The greatest sharpness of a white mover, unless `LEAST_SPAN` needs more.
const SHARPEST_ACUM: f32 = 2.0;
/// White may always be this many times as sharp as black, so that luminance is heard on high notes too.
const LEAST_SPAN: f32 = 2.0;
/// No note has more than this many times the reference note's amplitude, however hard it is to hear.
const MOST_BOOST: f32 = 6.0;

#[derive(Clone, Copy)]
struct Sample {
    /// The logarithm of the sharpness, which never falls from one shade to the next.
    sharpness: f32,
    /// The logarithm of the gain that gives the reference loudness.
    gain: f32,
}

#[derive(Clone)]
pub struct Even<P> {
    pub palette: P,
    /// The sound intensity that a mean square of 1 stands for.
    scale: f64,
    /// The loudness to which all notes are matched.
    sone: f64,
    /// The model's results for each semitone, computed when it is first played, in a fraction of a millisecond.
    notes: Arc<[OnceLock<[Sample; SHADES]>]>,
}

impl<P: Palette> Even<P> {
    pub fn new(palette: P) -> Self {
        let notes = || (0..=NOTE_LIMITS.1 as usize + 1).map(|_| OnceLock::new()).collect();
        // Which shade is mid-grey depends a little on the loudness, so a first pass finds it at a typical 8 sone.
        let first = Self { palette, scale: intensity_of(MIDDLE_DB), sone: 8.0, notes: notes() };
        let powers = first.palette.powers(midi_to_hz(MIDDLE_NOTE), first.shade_and_gain(MIDDLE_NOTE, 0.5).0);
        let factor = first.scale / f64::from(powers.iter().sum::<f32>());
        let bands = spread(&powers, &harmonic_bands(midi_to_hz(MIDDLE_NOTE), powers.len())) * factor;
        Self { sone: Loudness::of(&bands, SoundField::Free).sone, notes: notes(), ..first }
    }

    /// The shade and the gain for a note and a luminance. The reference note at mid-grey then has an RMS of 1.
    pub fn shade_and_gain(&self, note: f32, luma: f32) -> (f32, f32) {
        let note = note.clamp(NOTE_LIMITS.0, NOTE_LIMITS.1);
        let [below, above] = [note.floor(), note.ceil()].map(|semitone| {
            at_luma(self.notes[semitone as usize].get_or_init(|| self.samples(midi_to_hz(semitone))), luma)
        });
        (lerp(below.0, above.0, note.fract()), lerp(below.1, above.1, note.fract()).exp())
    }

    fn samples(&self, hz: f32) -> [Sample; SHADES] {
        let harmonics = harmonic_bands(hz, self.palette.powers(hz, 0.0).len());
        let mut sharpness = f32::MIN;
        std::array::from_fn(|step| {
            let powers = self.palette.powers(hz, step as f32 / (SHADES - 1) as f32);
            let (factor, loudness) = Loudness::matched(&spread(&powers, &harmonics), self.sone);
            let gain = ((factor / self.scale).sqrt() as f32).min(MOST_BOOST / powers.iter().sum::<f32>().sqrt());
            sharpness = sharpness.max((loudness.sharpness() as f32).max(0.01).ln());
            Sample { sharpness, gain: gain.ln() }
        })
    }
}

fn harmonic_bands(hz: f32, count: usize) -> Vec<Bands> {
    (1..=count).map(|k| Bands::of_tone(f64::from(hz) * k as f64)).collect()
}

fn spread(powers: &[f32], harmonics: &[Bands]) -> Bands {
    let mut bands = Bands::default();
    for (&power, &harmonic) in powers.iter().zip(harmonics) {
        bands += harmonic * power.into();
    }
    bands
}

/// The shade, and the logarithm of its gain.
fn at_luma(samples: &[Sample; SHADES], luma: f32) -> (f32, f32) {
    let black = samples[0].sharpness;
    let white = samples[SHADES - 1].sharpness.min(SHARPEST_ACUM.ln().max(black + LEAST_SPAN.ln()));
    let wanted = lerp(black, white, luma.clamp(0.0, 1.0));
    let next = samples.partition_point(|sample| sample.sharpness < wanted).clamp(1, SHADES - 1);
    let from = samples[next - 1];
    let to = samples[next];
    let share = ((wanted - from.sharpness) / (to.sharpness - from.sharpness).max(1e-6)).clamp(0.0, 1.0);
    (((next - 1) as f32 + share) / (SHADES - 1) as f32, lerp(from.gain, to.gain, share))
}
