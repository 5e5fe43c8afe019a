//! One ear's impulse response, in a buffer that is allocated once.

use std::ops::Range;

use multiversion::multiversion;

use crate::synth::{BLOCK_FRAMES, Block};

/// A fractional delay is Lagrange interpolation over this many frames: flat within 0.1 dB to a
/// quarter of the sample rate.
const KERNEL_FRAMES: usize = 8;
/// Every response is this late, so that the interpolation has frames on both sides.
pub const LEAD_FRAMES: usize = KERNEL_FRAMES / 2 - 1;

#[derive(Clone)]
pub struct Response {
    taps: Vec<f32>,
    /// Taps outside this are zero.
    used: Range<usize>,
}

impl Response {
    pub fn with_capacity(frames: usize) -> Self {
        Self { taps: vec![0.0; frames + KERNEL_FRAMES], used: 0..0 }
    }

    pub fn capacity(&self) -> usize {
        self.taps.len()
    }

    /// How long the response rings, in frames.
    pub fn len(&self) -> usize {
        self.used.end
    }

    pub fn clear(&mut self) {
        self.taps[self.used.clone()].fill(0.0);
        self.used = 0..0;
    }

    /// Adds the sound once more, this late and this strong.
    pub fn add_echo(&mut self, delay_frames: f32, gain: f32) {
        let start = (delay_frames as usize).min(self.taps.len() - KERNEL_FRAMES);
        let position = delay_frames.fract() + LEAD_FRAMES as f32;
        for k in 0..KERNEL_FRAMES {
            let others = (0..KERNEL_FRAMES).filter(|&m| m != k).map(|m| m as f32);
            let (above, below) = others.fold((1.0, 1.0), |(a, b), m| (a * (position - m), b * (k as f32 - m)));
            self.taps[start + k] += gain * above / below;
        }
        let first = if self.used.is_empty() { start } else { self.used.start.min(start) };
        self.used = first..self.used.end.max(start + KERNEL_FRAMES);
    }

    /// Filters the last block of `history`, which reaches back at least as far as the response.
    pub fn apply(&self, history: &[f32]) -> Block {
        convolve(&self.taps[self.used.clone()], &history[..history.len() - self.used.start])
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn convolve(taps: &[f32], history: &[f32]) -> Block {
    let mut sum = [0.0; BLOCK_FRAMES];
    for (&tap, past) in taps.iter().zip(history.array_windows::<BLOCK_FRAMES>().rev()) {
        if tap != 0.0 {
            for i in 0..BLOCK_FRAMES {
                sum[i] += tap * past[i];
            }
        }
    }
    sum
}
