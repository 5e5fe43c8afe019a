//! Linear ramps that are stepped once a block.

use super::{BLOCK_FRAMES, Block};

/// `N` values that travel together in a straight line.
#[derive(Clone, Copy, Debug)]
pub struct Ramp<const N: usize> {
    value: [f32; N],
    target: [f32; N],
    frames_left: f32,
}

impl<const N: usize> Ramp<N> {
    pub fn at(value: [f32; N]) -> Self {
        Self { value, target: value, frames_left: 0.0 }
    }

    /// Starts a ramp to `target`. Asking again for the same target does not restart it.
    pub fn aim(&mut self, target: [f32; N], frames: f32) {
        if target != self.target {
            self.target = target;
            self.frames_left = frames;
        }
    }

    /// Arrives within `frames` at the latest.
    pub fn hurry(&mut self, frames: f32) {
        self.frames_left = self.frames_left.min(frames);
    }

    pub fn value(&self) -> [f32; N] {
        self.value
    }

    pub fn target(&self) -> [f32; N] {
        self.target
    }

    pub fn frames_left(&self) -> f32 {
        self.frames_left
    }

    /// Moves on by a block and gives the values at its end.
    pub fn step(&mut self) -> [f32; N] {
        let share = BLOCK_FRAMES as f32 / self.frames_left;
        self.value = if share < 1.0 {
            std::array::from_fn(|i| self.value[i] + (self.target[i] - self.value[i]) * share)
        } else {
            self.target
        };
        self.frames_left = (self.frames_left - BLOCK_FRAMES as f32).max(0.0);
        self.value
    }
}

/// A straight line through a block that ends on `to`.
#[inline(always)]
pub fn across_block(from: f32, to: f32) -> Block {
    const SHARES: Block = {
        let mut shares = [0.0; BLOCK_FRAMES];
        let mut i = 0;
        while i < BLOCK_FRAMES {
            shares[i] = (i + 1) as f32 / BLOCK_FRAMES as f32;
            i += 1;
        }
        shares
    };
    let mut line = SHARES;
    for share in &mut line {
        *share = from + (to - from) * *share;
    }
    line
}
