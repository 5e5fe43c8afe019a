//! The one engine behind live sound and files: a voice and a spatialiser for each mover, then a limiter.
//! After it is built it never allocates, frees or locks.

mod clips;
#[cfg(test)]
mod evenness;
mod limiter;
mod patch;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use clips::place_once;
pub use clips::{perform, place_sound};
pub use patch::Patch;

use crate::sound::mapping::Cue;
use crate::sound::space::{Spatialiser, Stereo};
use crate::sound::synth::{BLOCK_FRAMES, Voice};
use limiter::Limiter;

/// Sixteen movers, and as many again that are fading.
const SLOTS: usize = 32;
/// With fewer slots free than this, the faintest fade is cut short to make room in time.
const SPARE_SLOTS: usize = 4;

/// Left, then right.
pub type SoundFrame = [f32; 2];

struct Slot {
    id: u32,
    voice: Voice,
    spatialiser: Spatialiser,
    /// What the spatialiser still has to give after the voice has ended.
    tail_frames: usize,
}

impl Slot {
    fn is_busy(&self) -> bool {
        self.voice.is_sounding() || self.tail_frames > 0
    }
}

pub struct Engine {
    slots: Vec<Slot>,
    limiter: Limiter,
    block: Stereo,
    /// How much of `block` has been handed out.
    given_frames: usize,
    patch_serial: u64,
}

impl Engine {
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = rate_hz as f32;
        let slot = |seed| Slot {
            id: 0,
            voice: Voice::new(rate_hz, seed),
            spatialiser: Spatialiser::new(rate_hz),
            tail_frames: 0,
        };
        Self {
            slots: (0..SLOTS as u64).map(slot).collect(),
            limiter: Limiter::new(rate_hz),
            block: [[0.0; BLOCK_FRAMES]; 2],
            given_frames: BLOCK_FRAMES,
            patch_serial: 0,
        }
    }

    /// From the next block on, exactly these cues sound. Voices that are not among them fade.
    pub fn cue(&mut self, patch: &Patch, cues: &[Cue]) {
        let settings = patch.settings();
        let audible = || cues.iter().filter(|cue| cue.amplitude > 0.0);
        let changed = std::mem::replace(&mut self.patch_serial, patch.serial) != patch.serial;
        for slot in &mut self.slots {
            if changed {
                slot.spatialiser.settings_changed();
            }
            if !audible().any(|cue| cue.id == slot.id) {
                slot.voice.release(&settings.smoothing);
            }
        }
        for cue in audible() {
            let own = self.slots.iter().position(|slot| slot.id == cue.id && slot.voice.is_sounding());
            // With no slot free, the mover is heard from its next cue: room is being made below.
            let Some(at) = own.or_else(|| self.slots.iter().position(|slot| !slot.is_busy())) else { continue };
            let slot = &mut self.slots[at];
            if own.is_none() {
                slot.id = cue.id;
                slot.spatialiser.start(cue.place, &patch.models);
            }
            slot.voice.follow(cue, &settings.smoothing);
            slot.spatialiser.move_to(cue.place, settings.smoothing.ramp_ms);
        }
        self.make_room();
    }

    fn make_room(&mut self) {
        let free = self.slots.iter().filter(|slot| !slot.is_busy()).count();
        let mut fainter_than = 0.0;
        for _ in free..SPARE_SLOTS {
            let fading = self
                .slots
                .iter_mut()
                .map(|slot| &mut slot.voice)
                .filter(|v| v.is_released() && v.amplitude() > fainter_than);
            if let Some(voice) = fading.min_by(|a, b| a.amplitude().total_cmp(&b.amplitude())) {
                voice.hurry();
                fainter_than = voice.amplitude();
            }
        }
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
        let mut mix = [[0.0; BLOCK_FRAMES]; 2];
        for slot in self.slots.iter_mut().filter(|slot| slot.is_busy()) {
            let mut sound = [0.0; BLOCK_FRAMES];
            if slot.voice.is_sounding() {
                slot.voice.render(
                    &patch.mapping,
                    patch.bank.as_ref().map(|(bank, serial)| (&**bank, *serial)),
                    &mut sound,
                );
                slot.tail_frames = slot.spatialiser.tail_frames();
            } else {
                slot.tail_frames = slot.tail_frames.saturating_sub(BLOCK_FRAMES);
            }
            slot.spatialiser.add(&sound, &patch.models, &mut mix);
        }
        self.block = self.limiter.limit(mix);
        self.given_frames = 0;
    }
}
