//! Keeps struck notes about as loud as the default voices would be, whether they are dense or sparse.

use crate::base::units::approach;

/// The time constant over which energy is averaged. It is longer than a phrase, so that accents are left alone.
const MEMORY_S: f32 = 8.0;
/// A prior worth this many notes, which keeps the gain near 1 for the first few.
const PRIOR_NOTES: f32 = 1.5;
/// The fraction of the level error, in decibels, that is corrected. At 1 a faster hand would hardly play louder.
const CORRECTED_SHARE: f32 = 0.85;
/// The limits of the correcting gain: -8 dB and +6 dB.
const LEAST_TRIM: f32 = 0.4;
const MOST_TRIM: f32 = 2.0;

/// An automatic gain control. It compares the recent energy of the movement with that of the notes played
/// for it, both as squared levels times seconds.
#[derive(Default)]
pub struct Dynamics {
    movement_energy: f32,
    note_energy: f32,
}

impl Dynamics {
    /// `power` is the sum of the squares of the movers' motions.
    pub fn advance(&mut self, power: f32, elapsed_s: f32) {
        // The averages do not decay during a rest.
        let kept = if power > 0.0 { 1.0 - approach(elapsed_s, MEMORY_S) } else { 1.0 };
        self.movement_energy = kept * self.movement_energy + power * elapsed_s;
        self.note_energy *= kept;
    }

    /// A note's corrected level. The note has as much energy as the default voices have in `worth_s` at the same level.
    pub fn level(&mut self, wanted: f32, worth_s: f32) -> f32 {
        (wanted * self.trim(wanted, worth_s)).min(1.0)
    }

    /// Counts a note as [`Self::level`] does, and returns the correcting gain alone.
    pub fn trim(&mut self, wanted: f32, worth_s: f32) -> f32 {
        let energy = wanted * wanted * worth_s;
        let prior = (PRIOR_NOTES * energy).max(f32::MIN_POSITIVE);
        let trim = ((self.movement_energy + prior) / (self.note_energy + prior)).powf(CORRECTED_SHARE / 2.0);
        self.note_energy += energy;
        trim.clamp(LEAST_TRIM, MOST_TRIM)
    }
}
