//! A make-up gain that keeps a world at the level of the plain voices. Those are raised on dark movers and low notes
//! (their `lift_db`), to sound equally loud.

use crate::base::units::approach;
use crate::sound::mapping::Cue;

/// The gain's range. With any more, loud notes would reach the limiter.
const RANGE_DB: (f32, f32) = (-6.0, 5.0);
/// The tone's and the string's shares of a voice's power. The string's is at full motion, where it is plucked most often.
const TONE_SHARE: f32 = 0.9;
const STRING_SHARE: f32 = 0.35;
/// The time constant of the averages. It is longer than a note, so that no note is heard to swell.
const MEMORY_S: f32 = 1.0;

/// The voices' power with their lift and without it, over the last moments of movement.
#[derive(Default)]
pub struct MakeUpGain {
    now: [f32; 2],
    recent: [f32; 2],
}

impl MakeUpGain {
    pub fn cue(&mut self, cues: &[Cue]) {
        let lifted = |cue: &Cue| {
            cue.amplitude.powi(2)
                * (TONE_SHARE * 10f32.powf(cue.spectrum.lift_db / 10.0) + STRING_SHARE * cue.amplitude)
        };
        self.now = [cues.iter().map(lifted).sum(), cues.iter().map(|cue| cue.amplitude.powi(2)).sum()];
    }

    /// Gives the gain in decibels. It is held while nothing moves.
    pub fn advance(&mut self, elapsed_s: f32) -> f32 {
        if self.now[1] > 0.0 {
            for (recent, now) in self.recent.iter_mut().zip(self.now) {
                *recent += (now - *recent) * approach(elapsed_s, MEMORY_S);
            }
        }
        let [lifted, plain] = self.recent;
        if plain > 0.0 { (10.0 * (lifted / plain).log10()).clamp(RANGE_DB.0, RANGE_DB.1) } else { 0.0 }
    }
}
