//! One limiter for both ears, so that the level difference between them survives it.

use crate::base::units::approach;
use crate::sound::space::Stereo;
use crate::sound::synth::{BLOCK_FRAMES, across_block};

/// A hair under -1 dBFS, so that rounding to 16 bits stays under it too.
pub const CEILING: f32 = 0.8912;
/// The gain is held for longer than a cycle of the lowest note, which would otherwise be distorted.
const HOLD_S: f32 = 0.07;
const RELEASE_S: f32 = 0.25;

/// Keeps the mix under [`CEILING`]. It looks one block ahead, which is all the delay that it adds.
pub struct Limiter {
    waiting: Stereo,
    /// The highest gain that `waiting` can take.
    waiting_gain: f32,
    gain: f32,
    hold_blocks: u32,
    hold_blocks_left: u32,
    release: f32,
}

impl Limiter {
    pub fn new(rate_hz: f32) -> Self {
        let block_s = BLOCK_FRAMES as f32 / rate_hz;
        Self {
            waiting: [[0.0; BLOCK_FRAMES]; 2],
            waiting_gain: 1.0,
            gain: 1.0,
            hold_blocks: (HOLD_S / block_s) as u32,
            hold_blocks_left: 0,
            release: approach(block_s, RELEASE_S),
        }
    }

    /// Takes a block and gives the one before it.
    pub fn limit(&mut self, mut block: Stereo) -> Stereo {
        let samples = block.as_flattened();
        if samples.iter().fold(false, |broken, sample| broken | !sample.is_finite()) {
            // The engine lets no such block through, but clips come here without it. None may reach an ear.
            debug_assert!(false, "the limiter was given a sample that is not a number");
            block = [[0.0; BLOCK_FRAMES]; 2];
        }
        // Magnitudes sort as their bits do, and a maximum of integers vectorises.
        let peak = f32::from_bits(block.as_flattened().iter().fold(0, |peak, sample| sample.abs().to_bits().max(peak)));
        let block_gain = CEILING / peak.max(CEILING);
        let allowed = block_gain.min(self.waiting_gain);
        if allowed < (self.gain * 1.02).min(1.0) {
            self.hold_blocks_left = self.hold_blocks;
        }
        self.hold_blocks_left = self.hold_blocks_left.saturating_sub(1);
        // The release aims a little past 1, since an exponential would never reach it.
        let recovered =
            if self.hold_blocks_left > 0 { self.gain } else { self.gain + (1.01 - self.gain) * self.release };
        let next = recovered.min(allowed);

        let gains = across_block(self.gain, next);
        self.gain = next;
        self.waiting_gain = block_gain;
        let mut out = std::mem::replace(&mut self.waiting, block);
        for ear in &mut out {
            for (sample, gain) in ear.iter_mut().zip(&gains) {
                *sample *= gain;
            }
        }
        out
    }
}
