//! What passes between the audio thread and the others. States are newest-wins; events go through a ring.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};
use std::time::Instant;

use crate::sound::engine::{Patch, SoundFrame};
use crate::sound::mapping::Cue;
use crate::sound::picture::Sight;
use crate::sound::synth::BLOCK_FRAMES;

/// What should be sounding now. An old one is freed by whoever writes the next.
#[derive(Clone)]
pub struct RenderState {
    pub patch: Arc<Patch>,
    pub cues: Vec<Cue>,
    pub sight: Option<Arc<Sight>>,
    /// When the frame behind these cues arrived.
    pub received: Option<Instant>,
}

/// A piece of sound on its way to a recording.
pub struct Chunk {
    /// Of its first frame, counted from the start of the session.
    pub position: u64,
    length: usize,
    frames: [SoundFrame; BLOCK_FRAMES],
}

impl Chunk {
    /// `sound` is at most a block.
    pub(super) fn new(position: u64, sound: &[SoundFrame]) -> Self {
        let mut frames = [[0.0; 2]; BLOCK_FRAMES];
        frames[..sound.len()].copy_from_slice(sound);
        Self { position, length: sound.len(), frames }
    }

    pub fn frames(&self) -> &[SoundFrame] {
        &self.frames[..self.length]
    }
}

/// Switches and readings that either side may touch at any time.
#[derive(Default)]
pub struct Gauges {
    pub muted: AtomicBool,
    pub tapped: AtomicBool,
    pub position: AtomicU64,
    /// The bits of an `f64`: how far the sound's own time is ahead of the session's clock.
    pub lead_s: AtomicU64,
    /// The bits of two `f32`, which sort as the numbers do.
    pub peaks: [AtomicU32; 2],
    /// The bits of an `f32`: how far a scan has come.
    pub played_share: AtomicU32,
    /// The bytes of the pips that are to be played, or 0.
    pub pips: AtomicU32,
}
