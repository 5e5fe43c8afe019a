//! Keeps struck notes about as loud as the default voices would be, whether they come thick or sparse.

use crate::base::units::approach;

/// Longer than a phrase, so that accents within one are left alone.
const MEMORY_S: f32 = 8.0;
/// Until it has heard this many notes, it trusts the world's own levels.
const TRUSTED_NOTES: f32 = 1.5;
/// The share of the difference in decibels that is made up. With all of it, faster would hardly be harder.
const MADE_UP: f32 = 0.85;
const LEAST_TRIM: f32 = 0.4;
const MOST_TRIM: f32 = 2.0;

/// Two energies, as squared levels times seconds: that of the movement, and that of the notes which it has asked for.
#[derive(Default)]
pub struct Dynamics {
    moved: f32,
    asked: f32,
}

impl Dynamics {
    /// `power` is the sum of the squares of the movers' motions.
    pub fn advance(&mut self, power: f32, elapsed_s: f32) {
        // A rest forgets nothing.
        let kept = if power > 0.0 { 1.0 - approach(elapsed_s, MEMORY_S) } else { 1.0 };
        self.moved = kept * self.moved + power * elapsed_s;
        self.asked *= kept;
    }

    /// The level for a note that has the energy of `worth_s` of the default voices at its level.
    pub fn level(&mut self, wanted: f32, worth_s: f32) -> f32 {
        (wanted * self.trim(wanted, worth_s)).min(1.0)
    }

    /// The same, as a gain on the level that is wanted.
    pub fn trim(&mut self, wanted: f32, worth_s: f32) -> f32 {
        let energy = wanted * wanted * worth_s;
        let trust = (TRUSTED_NOTES * energy).max(f32::MIN_POSITIVE);
        let trim = ((self.moved + trust) / (self.asked + trust)).powf(MADE_UP / 2.0);
        self.asked += energy;
        trim.clamp(LEAST_TRIM, MOST_TRIM)
    }
}
