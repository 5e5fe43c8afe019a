//! The instrument of a recording that is played again.

use rtrb::{Consumer, Producer, RingBuffer};

use super::Instrument;
use crate::base::units::db_to_gain;
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::Cue;
use crate::sound::space::Stereo;

/// The ring buffer's length, which is how long the thread that feeds it may stall.
const RING_S: usize = 2;
/// The gain goes this share of the way with each frame, which takes about 10 ms.
const SMOOTHING: f32 = 0.002;
const SILENT: f32 = 1e-6;

/// Plays what another thread sends it, at `output.volume_db`, whatever moves.
pub struct StreamPlayer {
    frames: Consumer<[f32; 2]>,
    gain: f32,
    is_retired: bool,
}

impl StreamPlayer {
    /// Also gives the ring buffer's end into which the sound is to be pushed.
    pub fn new(rate_hz: u32) -> (Self, Producer<[f32; 2]>) {
        let (feed, frames) = RingBuffer::new(RING_S * rate_hz as usize);
        (Self { frames, gain: 0.0, is_retired: false }, feed)
    }
}

impl Instrument for StreamPlayer {
    fn cue(&mut self, _: &Patch, _: &[Cue]) {}

    fn add_block(&mut self, patch: &Patch, [left, right]: &mut Stereo) {
        let wanted = if self.is_retired { 0.0 } else { db_to_gain(patch.settings().output.volume_db) };
        for (left, right) in left.iter_mut().zip(right) {
            let frame = self.frames.pop().unwrap_or_default();
            self.gain += (wanted - self.gain) * SMOOTHING;
            *left += self.gain * frame[0];
            *right += self.gain * frame[1];
        }
    }

    fn retire(&mut self, _: &Patch) {
        self.is_retired = true;
    }

    fn is_sounding(&self) -> bool {
        !self.is_retired || self.gain > SILENT
    }

    fn is_in_the_room(&self) -> bool {
        false
    }
}
