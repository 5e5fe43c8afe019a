//! Plays the user's own sound in a loop, from whichever copy of it the note needs.

use super::{BLOCK_FRAMES, Block, across_block};
use crate::sound::sample::Bank;

const FADE_BLOCKS: usize = 4;

/// One voice's place in the looped sound, and its cross-fade from one copy to the next.
pub struct Sampler {
    position: f64,
    /// The patch and the note of the copy that is playing.
    playing: Option<(u64, f32)>,
    /// The next blocks of the copy that is playing. A cross-fade starts from these, since by then its bank may be freed.
    continuation: [Block; FADE_BLOCKS],
    fading: [Block; FADE_BLOCKS],
    faded_blocks: usize,
}

impl Sampler {
    pub fn new() -> Self {
        let silence = [[0.0; BLOCK_FRAMES]; FADE_BLOCKS];
        Self { position: 0.0, playing: None, continuation: silence, fading: silence, faded_blocks: FADE_BLOCKS }
    }

    /// `bank` comes with a number that changes when it does. Gives `None` when there is nothing to hear.
    pub fn render(&mut self, bank: Option<(&Bank, u64)>, note: f32) -> Option<Block> {
        let copy = bank.map(|(bank, serial)| (serial, bank.nearest(note)));
        let wanted = copy.map(|(serial, (own_note, _))| (serial, own_note));
        if self.playing != wanted {
            self.playing = wanted;
            self.fading = self.continuation;
            self.continuation = [[0.0; BLOCK_FRAMES]; FADE_BLOCKS];
            self.faded_blocks = 0;
        }
        if copy.is_none() && self.faded_blocks == FADE_BLOCKS {
            return None;
        }
        let mut block = [0.0; BLOCK_FRAMES];
        if let Some((_, (own_note, samples))) = copy {
            let speed = f64::from(((note - own_note) / 12.0).exp2());
            self.position = read(samples, self.position, speed, &mut block);
            read(samples, self.position, speed, self.continuation.as_flattened_mut());
        }
        let share = |blocks: usize| blocks as f32 / FADE_BLOCKS as f32;
        let shares = across_block(share(self.faded_blocks), share((self.faded_blocks + 1).min(FADE_BLOCKS)));
        for (at, sample) in block.iter_mut().enumerate() {
            let old = self.fading.get(self.faded_blocks).map_or(0.0, |old| old[at]);
            *sample = old + shares[at] * (*sample - old);
            // Another change in the middle of this fade goes on from what is being heard.
            for ahead in self.faded_blocks + 1..FADE_BLOCKS {
                let continuation = &mut self.continuation[ahead - self.faded_blocks - 1][at];
                let new_share = shares[at] + share(ahead - self.faded_blocks);
                *continuation = self.fading[ahead][at] + new_share * (*continuation - self.fading[ahead][at]);
            }
        }
        self.faded_blocks = (self.faded_blocks + 1).min(FADE_BLOCKS);
        Some(block)
    }
}

/// Returns the position that follows.
fn read(samples: &[f32], position: f64, speed: f64, out: &mut [f32]) -> f64 {
    let mut at = position as usize % samples.len();
    let mut fraction = position.fract();
    if speed == 1.0 && fraction == 0.0 && at + out.len() <= samples.len() {
        out.copy_from_slice(&samples[at..][..out.len()]);
        return (at + out.len()) as f64;
    }
    for out in out {
        let [a, b, c, d] = [at.wrapping_sub(1), at, at + 1, at + 2].map(|at| samples.get(at).copied().unwrap_or(0.0));
        *out = fundsp::math::spline(a, b, c, d, fraction as f32);
        fraction += speed;
        let whole = fraction as usize;
        at += whole;
        fraction -= whole as f64;
        if at >= samples.len() {
            at = 0;
        }
    }
    at as f64 + fraction
}
