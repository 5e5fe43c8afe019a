//! The additive tone: harmonics of one sine, by recurrence.

use std::sync::Arc;

use fundsp::prelude32::{AudioNode, BufferMut, BufferRef, Frame, Shared, U1};
use multiversion::multiversion;

use super::{BLOCK_FRAMES, Block, across_block};
use crate::settings::MAX_HARMONICS;

/// The harmonics' gains at the end of the coming block. They are read once a block and ramped across it.
pub type Gains = Arc<[Shared; MAX_HARMONICS]>;

/// A sum of harmonics. Input: the fundamental's phase in turns, 0 to 1. Output: the tone.
#[derive(Clone)]
pub struct Additive {
    wanted: Gains,
    gains: [f32; MAX_HARMONICS],
}

impl Additive {
    pub fn new(wanted: Gains) -> Self {
        Self { wanted, gains: [0.0; MAX_HARMONICS] }
    }
}

impl AudioNode for Additive {
    const ID: u64 = 0x4b54_0001;
    type Inputs = U1;
    type Outputs = U1;

    fn reset(&mut self) {
        self.gains = [0.0; MAX_HARMONICS];
    }

    /// The plain form of [`Self::process`], which ramps the gains as well.
    fn tick(&mut self, input: &Frame<f32, U1>) -> Frame<f32, U1> {
        let harmonic =
            |(gain, k): (&Shared, u8)| gain.value() * (std::f32::consts::TAU * input[0] * f32::from(k)).sin();
        [self.wanted.iter().zip(1..).map(harmonic).sum()].into()
    }

    fn process(&mut self, size: usize, input: &BufferRef, output: &mut BufferMut) {
        let mut phase = [0.0; BLOCK_FRAMES];
        phase[..size].copy_from_slice(&input.channel_f32(0)[..size]);
        let next = std::array::from_fn(|k| self.wanted[k].value());
        output.channel_f32_mut(0)[..size].copy_from_slice(&harmonics(&phase, &self.gains, &next)[..size]);
        self.gains = next;
    }
}

/// `sin((k + 1) x) = 2 cos(x) sin(k x) - sin((k - 1) x)`, for a whole block at each step.
#[multiversion(targets("x86_64+avx2"))]
fn harmonics(phase: &Block, from: &[f32; MAX_HARMONICS], to: &[f32; MAX_HARMONICS]) -> Block {
    let mut sum = [0.0; BLOCK_FRAMES];
    let Some(highest) = (0..MAX_HARMONICS).rfind(|&k| from[k] != 0.0 || to[k] != 0.0) else { return sum };
    let mut below = [0.0; BLOCK_FRAMES];
    let mut current = [0.0; BLOCK_FRAMES];
    let mut twice_cosine = [0.0; BLOCK_FRAMES];
    for i in 0..BLOCK_FRAMES {
        current[i] = sine(phase[i]);
        twice_cosine[i] = 2.0 * sine(phase[i] + 0.25);
    }
    for k in 0..=highest {
        let gain = across_block(from[k], to[k]);
        for i in 0..BLOCK_FRAMES {
            sum[i] += gain[i] * current[i];
            let above = twice_cosine[i] * current[i] - below[i];
            below[i] = current[i];
            current[i] = above;
        }
    }
    sum
}

/// For 0 to 1.25 turns, to within 3e-7: folded into a quarter turn, then Taylor's series. It has no
/// branches, so it vectorises, and it gives the same samples on every system.
#[inline(always)]
fn sine(turns: f32) -> f32 {
    let centred = if turns > 0.5 { turns - 1.0 } else { turns };
    let folded = if centred.abs() > 0.25 { 0.5f32.copysign(centred) - centred } else { centred };
    let x = folded * std::f32::consts::TAU;
    let terms = [-1.0 / 39_916_800.0, 1.0 / 362_880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    x * terms.into_iter().fold(0.0, |sum, term| sum * (x * x) + term)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recurrence_agrees_with_plain_sines() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..50 {
            let gains: [f32; MAX_HARMONICS] = std::array::from_fn(|_| random.f32() / 8.0);
            let phase: Block = std::array::from_fn(|_| random.f32());
            let mut plain = Additive::new(Arc::new(gains.map(Shared::new)));
            for (fast, phase) in harmonics(&phase, &gains, &gains).into_iter().zip(phase) {
                assert!((fast - plain.tick(&[phase].into())[0]).abs() < 2e-4);
            }
        }
    }
}
