//! One ear's impulse response, in a buffer that is allocated once.

use std::ops::Range;

use multiversion::multiversion;

use crate::sound::synth::{BLOCK_FRAMES, Block};

/// A fractional delay is Lagrange interpolation over this many frames: flat within 0.1 dB to a
/// quarter of the sample rate.
const KERNEL_FRAMES: usize = 8;
/// Every response is this late, so that the interpolation has frames on both sides.
pub const LEAD_FRAMES: usize = KERNEL_FRAMES / 2 - 1;

/// A tail is cut off when it has fallen this far below the response's peak.
const NEGLIGIBLE: f32 = 1e-5;

/// A first-order filter: `y[n] = now x[n] + last x[n - 1] + feedback y[n - 1]`
#[derive(Clone, Copy)]
pub struct Filter {
    pub now: f32,
    pub last: f32,
    pub feedback: f32,
}

/// An impulse response that the models build up, and that then filters the sound.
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

    /// Adds an impulse with this fractional delay and gain.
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

    /// Puts a filter in series.
    pub fn filter(&mut self, Filter { now, last, feedback }: Filter) {
        let mut last_input = 0.0;
        let mut output = 0.0f32;
        let mut peak = 0.0f32;
        for at in self.used.start..self.taps.len() {
            if at > self.used.end && output.abs() <= NEGLIGIBLE * peak {
                self.used.end = at;
                return;
            }
            let input = self.taps[at];
            output = now * input + last * last_input + feedback * output;
            self.taps[at] = output;
            last_input = input;
            peak = peak.max(output.abs());
        }
        self.used.end = self.taps.len();
    }

    /// Puts another response in series. `scratch` has the same capacity as this.
    pub fn convolve(&mut self, other: &[f32], scratch: &mut Self) {
        scratch.clear();
        for at in self.used.clone().filter(|&at| self.taps[at] != 0.0) {
            add_scaled(&mut scratch.taps[at..], other, self.taps[at]);
        }
        scratch.used = self.used.start..(self.used.end + other.len()).min(self.taps.len());
        std::mem::swap(self, scratch);
    }

    /// Filters the last block of `history`, which reaches back at least as far as the response.
    pub fn apply(&self, history: &[f32]) -> Block {
        convolve(&self.taps[self.used.clone()], &history[..history.len() - self.used.start])
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_scaled(sums: &mut [f32], taps: &[f32], gain: f32) {
    for (sum, tap) in sums.iter_mut().zip(taps) {
        *sum += gain * tap;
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
