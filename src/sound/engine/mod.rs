//! The one engine behind live sound and files: an instrument, the notes that wait for their time, and a limiter.
//! After it is built it never allocates, frees or locks.

mod clips;
#[cfg(test)]
mod evenness;
mod instruments;
mod limiter;
mod patch;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use clips::place_once;
pub use clips::{perform, place_sound};
pub use instruments::{ClipPlayer, Instrument};
pub use patch::Patch;

use crate::sound::mapping::{Cue, Note};
use crate::sound::space::Stereo;
use crate::sound::synth::BLOCK_FRAMES;
use instruments::Voices;
use limiter::Limiter;

/// Far more than a bar of any music holds.
const WAITING_NOTES: usize = 256;
/// Instruments that have been replaced and are still fading. More would take a change every few milliseconds.
const RETIRED_INSTRUMENTS: usize = 4;

/// Left, then right.
pub type SoundFrame = [f32; 2];

/// A note, and the frame of the engine's sound in which it begins.
#[derive(Clone, Copy)]
pub struct TimedNote {
    pub start_frame: u64,
    pub note: Note,
}

impl TimedNote {
    /// For a note that was asked for when the sound had come to `position`.
    pub fn after(position: u64, note: Note, rate_hz: u32) -> Self {
        Self { start_frame: position + (f64::from(note.delay_s) * f64::from(rate_hz)).round() as u64, note }
    }
}

/// Turns cues and timed notes into samples, which do not depend on how many are asked for at a time.
pub struct Engine {
    instrument: Box<dyn Instrument>,
    retired: Vec<Box<dyn Instrument>>,
    /// In the order of their start.
    waiting_notes: Vec<TimedNote>,
    limiter: Limiter,
    block: Stereo,
    /// The frame after `block`'s last.
    block_end: u64,
    /// How much of `block` has been handed out.
    given_frames: usize,
}

impl Engine {
    /// It begins with Kinetone's own voices.
    pub fn new(rate_hz: u32) -> Self {
        Self {
            instrument: Box::new(Voices::new(rate_hz)),
            retired: Vec::with_capacity(RETIRED_INSTRUMENTS),
            waiting_notes: Vec::with_capacity(WAITING_NOTES),
            limiter: Limiter::new(rate_hz as f32),
            block: [[0.0; BLOCK_FRAMES]; 2],
            block_end: 0,
            given_frames: BLOCK_FRAMES,
        }
    }

    /// From the next block on, these are the cues that sound. Those that are no longer among them fade.
    pub fn cue(&mut self, patch: &Patch, cues: &[Cue]) {
        self.instrument.cue(patch, cues);
    }

    pub fn has_room_for_a_note(&self) -> bool {
        self.waiting_notes.len() < WAITING_NOTES
    }

    /// It begins with the block that holds its start, or with the next if that has passed. There must be room.
    pub fn schedule(&mut self, note: TimedNote) {
        let at = self.waiting_notes.partition_point(|other| other.start_frame <= note.start_frame);
        self.waiting_notes.insert(at, note);
    }

    pub fn has_room_for_an_instrument(&self) -> bool {
        self.retired.len() < RETIRED_INSTRUMENTS
    }

    /// The one that it replaces fades, and is then to be had from [`Engine::take_silent_instrument`]. There must be room.
    pub fn hand_over(&mut self, patch: &Patch, mut instrument: Box<dyn Instrument>) {
        std::mem::swap(&mut self.instrument, &mut instrument);
        instrument.retire(patch);
        self.retired.push(instrument);
    }

    /// One that has been replaced and has faded, for another thread to free.
    pub fn take_silent_instrument(&mut self) -> Option<Box<dyn Instrument>> {
        let at = self.retired.iter().position(|instrument| !instrument.is_sounding())?;
        Some(self.retired.remove(at))
    }

    pub fn render(&mut self, patch: &Patch, mut out: &mut [SoundFrame]) {
        while !out.is_empty() {
            if self.given_frames == BLOCK_FRAMES {
                self.render_block(patch);
            }
            let count = out.len().min(BLOCK_FRAMES - self.given_frames);
            let (now, later) = out.split_at_mut(count);
            for (frame, at) in now.iter_mut().zip(self.given_frames..) {
                *frame = [self.block[0][at], self.block[1][at]];
            }
            self.given_frames += count;
            out = later;
        }
    }

    fn render_block(&mut self, patch: &Patch) {
        self.block_end += BLOCK_FRAMES as u64;
        let due = self.waiting_notes.partition_point(|timed| timed.start_frame < self.block_end);
        for timed in self.waiting_notes.drain(..due) {
            self.instrument.play(patch, &timed.note);
        }
        let mut mix = [[0.0; BLOCK_FRAMES]; 2];
        self.instrument.add_block(patch, &mut mix);
        for instrument in &mut self.retired {
            instrument.add_block(patch, &mut mix);
        }
        self.block = self.limiter.limit(mix);
        self.given_frames = 0;
    }
}
