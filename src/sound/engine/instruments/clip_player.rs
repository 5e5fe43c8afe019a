//! The instrument of `place` and the listening tests.

use std::sync::Arc;

use super::Instrument;
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::Cue;
use crate::sound::space::Stereo;

/// As short as a fade can be without a click.
const FADE_S: f32 = 0.015;

/// Plays one finished sound from its start, whatever moves.
pub struct ClipPlayer {
    clip: Arc<Vec<[f32; 2]>>,
    next_frame: usize,
    gain: f32,
    /// What the gain loses with each frame.
    fall: f32,
    rate_hz: f32,
}

impl ClipPlayer {
    pub fn new(clip: Arc<Vec<[f32; 2]>>, rate_hz: u32) -> Self {
        Self { clip, next_frame: 0, gain: 1.0, fall: 0.0, rate_hz: rate_hz as f32 }
    }
}

impl Instrument for ClipPlayer {
    fn cue(&mut self, _: &Patch, _: &[Cue]) {}

    fn add_block(&mut self, _: &Patch, [left, right]: &mut Stereo) {
        for ((left, right), frame) in left.iter_mut().zip(right).zip(&self.clip[self.next_frame..]) {
            self.gain = (self.gain - self.fall).max(0.0);
            *left += self.gain * frame[0];
            *right += self.gain * frame[1];
            self.next_frame += 1;
        }
    }

    fn retire(&mut self, _: &Patch) {
        self.fall = 1.0 / (FADE_S * self.rate_hz);
    }

    fn is_sounding(&self) -> bool {
        self.gain > 0.0 && self.next_frame < self.clip.len()
    }
}
