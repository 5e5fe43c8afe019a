//! The one engine behind live sound and files: an instrument, the events that wait for their time, a room and a limiter.
//! After it is built it never allocates, frees or locks.

mod clips;
mod direct;
#[cfg(test)]
mod evenness;
mod events;
mod instruments;
mod limiter;
mod patch;
mod room;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use clips::place_once;
pub use clips::{perform, place_sound};
pub use direct::DirectEngine;
pub use events::{EngineEvent, EventMaker, FrameSound};
#[cfg(feature = "window")]
pub use instruments::StreamPlayer;
pub use instruments::{ClipPlayer, Instrument};
pub use patch::Patch;

use crate::sound::mapping::Cue;
use crate::sound::picture::Sight;
use crate::sound::space::Stereo;
use crate::sound::synth::BLOCK_FRAMES;
use events::TimedEvent;
use instruments::Voices;
use limiter::Limiter;
use room::Room;

/// The size of the queue of timed events, which is far more than one video frame ever brings.
const WAITING_EVENTS: usize = 1024;
/// Instruments that have been replaced and are still fading. More would take a change every few milliseconds.
const RETIRED_INSTRUMENTS: usize = 4;

/// 160 dB over full scale. A larger sample comes from an unstable filter, and would soon be infinite in the reverb.
const MAX_SAMPLE: f32 = 1e8;

/// Left, then right.
pub type SoundFrame = [f32; 2];

/// Turns cues and timed events into samples, which do not depend on how many are asked for at a time.
pub struct Engine {
    instrument: Box<dyn Instrument>,
    retired: Vec<Box<dyn Instrument>>,
    /// The events to come, each with its frame, in order.
    waiting: Vec<(u64, TimedEvent)>,
    room: Room,
    /// What a route has in place of `music.room`.
    routed_room: Option<f32>,
    limiter: Limiter,
    block: Stereo,
    /// The frame after `block`'s last.
    block_end: u64,
    /// How much of `block` has been handed out.
    given_frames: usize,
    /// Blocks in which an instrument gave something that is not sound, and was left out.
    muted_blocks: u64,
}

impl Engine {
    /// It begins with Kinetone's own voices.
    pub fn new(rate_hz: u32) -> Self {
        Self {
            instrument: Box::new(Voices::new(rate_hz)),
            retired: Vec::with_capacity(RETIRED_INSTRUMENTS),
            waiting: Vec::with_capacity(WAITING_EVENTS),
            room: Room::new(rate_hz as f32),
            routed_room: None,
            limiter: Limiter::new(rate_hz as f32),
            block: [[0.0; BLOCK_FRAMES]; 2],
            block_end: 0,
            given_frames: BLOCK_FRAMES,
            muted_blocks: 0,
        }
    }

    /// From the next block on, these are the cues that sound. Those that are no longer among them fade.
    pub fn cue(&mut self, patch: &Patch, cues: &[Cue]) {
        self.instrument.cue(patch, cues);
    }

    /// See [`Instrument::show`].
    pub fn show(&mut self, sight: Option<&Sight>) {
        self.instrument.show(sight);
    }

    /// See [`Instrument::played_share`].
    pub fn played_share(&self) -> f32 {
        self.instrument.played_share()
    }

    pub fn has_room(&self) -> bool {
        self.waiting.len() < WAITING_EVENTS && self.retired.len() < RETIRED_INSTRUMENTS
    }

    /// [`Engine::has_room`] must be true. A timed event happens with the block that holds its time, or with the next if that has passed.
    /// An instrument that is replaced fades, and is then to be had from [`Engine::take_silent_instrument`].
    pub fn accept(&mut self, patch: &Patch, event: EngineEvent) {
        match event {
            EngineEvent::Timed(frame, event) => {
                self.waiting.insert(self.waiting.partition_point(|&(other, _)| other <= frame), (frame, event));
            }
            EngineEvent::Instrument(mut instrument) => {
                std::mem::swap(&mut self.instrument, &mut instrument);
                instrument.retire(patch);
                self.retired.push(instrument);
                self.waiting.retain(|(_, event)| !matches!(event, TimedEvent::Music(_)));
            }
        }
    }

    /// Whether anything is heard, or waits to be.
    pub fn is_sounding(&self) -> bool {
        let mut instruments = self.retired.iter().chain([&self.instrument]);
        !self.waiting.is_empty() || self.room.is_ringing() || instruments.any(|instrument| instrument.is_sounding())
    }

    /// An instrument that has been replaced and has faded, for another thread to free.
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
        let due = self.waiting.partition_point(|&(frame, _)| frame < self.block_end);
        for (_, event) in self.waiting.drain(..due) {
            match event {
                TimedEvent::Note(note) => self.instrument.play(patch, &note),
                TimedEvent::Music(event) => self.instrument.perform(patch, &event),
                TimedEvent::Room(room) => self.routed_room = room,
            }
        }
        let mut mix = [[0.0; BLOCK_FRAMES]; 2];
        self.add_instruments(patch, true, &mut mix);
        self.room.surround(self.routed_room.unwrap_or(patch.settings().music.room), &mut mix);
        self.add_instruments(patch, false, &mut mix);
        self.block = self.limiter.limit(mix);
        self.given_frames = 0;
    }

    fn add_instruments(&mut self, patch: &Patch, in_the_room: bool, mix: &mut Stereo) {
        for instrument in [&mut self.instrument].into_iter().chain(&mut self.retired) {
            if instrument.is_in_the_room() == in_the_room {
                let before = *mix;
                instrument.add_block(patch, mix);
                // The reverb and the limiter would keep a NaN for good, so such a block never reaches them.
                if !mix.as_flattened().iter().fold(true, |is_sound, sample| is_sound & (sample.abs() <= MAX_SAMPLE)) {
                    *mix = before;
                    instrument.reset();
                    self.muted_blocks += 1;
                }
            }
        }
    }
}

/// A muted block is a fault of Kinetone's own, so it fails whichever test or debug build made it.
#[cfg(any(test, debug_assertions))]
impl Drop for Engine {
    fn drop(&mut self) {
        assert!(self.muted_blocks == 0 || std::thread::panicking(), "an instrument gave samples that are not numbers");
    }
}
