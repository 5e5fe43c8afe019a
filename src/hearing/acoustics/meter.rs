//! Measures one piece of one channel. Pieces are independent, so any number of meters can share a sound.

use std::ops::Range;

use super::envelopes::Envelopes;
use super::welch::Welch;
use super::{Periodogram, Tally, fluctuation, intensity_of, roughness};
use crate::base::dsp::mean_and_variance;

/// The transforms and filters for measuring sound at one sample rate.
pub struct Meter {
    rate_hz: u32,
    full_scale_db: f64,
    periodogram: Periodogram,
    welch: Welch,
    fast: Envelopes,
    slow: Envelopes,
}

impl Meter {
    /// Of a sound.
    pub const SHORTEST_S: f64 = roughness::FRAME_S;
    /// A piece is measured with up to this much of the sound to each side of it.
    pub const CONTEXT_S: f64 = fluctuation::FRAME_S;

    /// `full_scale_db` is the level of a full-scale sine. The sound has at least `frames`.
    pub fn new(rate_hz: u32, full_scale_db: f64, frames: usize) -> Self {
        let frame = |seconds: f64| ((seconds * f64::from(rate_hz)).round() as usize).min(frames);
        Self {
            rate_hz,
            full_scale_db,
            periodogram: Periodogram::new(rate_hz),
            welch: Welch::new(rate_hz),
            fast: roughness::envelopes(rate_hz, frame(roughness::FRAME_S)),
            slow: fluctuation::envelopes(rate_hz, frame(fluctuation::FRAME_S)),
        }
    }

    /// `piece` lies within `samples`, and lasts [`Periodogram::LONGEST_S`] at most.
    pub fn measure(&mut self, samples: &[f32], piece: Range<usize>) -> Tally {
        let seconds = piece.len() as f64 / f64::from(self.rate_hz);
        let powers = self.periodogram.of(&samples[piece.clone()]);
        let scale = 2.0 * intensity_of(self.full_scale_db) * seconds;
        let mut tally = Tally {
            seconds,
            energy: powers.total * scale,
            a_energy: powers.a_weighted * scale,
            bands: powers.bands * scale,
            ..Tally::default()
        };
        if powers.total == 0.0 {
            return tally;
        }
        let offset = mean_and_variance(&samples[piece.clone()]).0 as f32;
        let level_db = self.full_scale_db as f32;
        for (frame, share) in frames(samples, &piece, self.welch.frames()) {
            self.welch.add(frame, offset, share * scale, &mut tally.spectrum);
        }
        for (frame, share) in frames(samples, &piece, self.fast.frames()) {
            tally.roughness += share * seconds * f64::from(roughness::asper(&self.fast.of(frame, level_db)));
        }
        for (frame, share) in frames(samples, &piece, self.slow.frames()) {
            tally.fluctuation += share * seconds * f64::from(fluctuation::vacil(&self.slow.of(frame, level_db)));
        }
        tally
    }
}

/// Frames that overlap by about half, centred evenly across the piece, each with its share of it.
fn frames<'a>(samples: &'a [f32], piece: &Range<usize>, size: usize) -> impl Iterator<Item = (&'a [f32], f64)> {
    let start = piece.start;
    let length = piece.len();
    let size = size.min(samples.len());
    let count = ((2 * length + size / 2) / size).max(1);
    (0..count).map(move |frame| {
        let centre = start + (2 * frame + 1) * length / (2 * count);
        (&samples[centre.saturating_sub(size / 2).min(samples.len() - size)..][..size], 1.0 / count as f64)
    })
}
