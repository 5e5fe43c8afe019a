//! The plain voices, which sound when no world is chosen.

use super::Instrument;
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::{Cue, Note};
use crate::sound::space::{Spatialiser, Stereo};
use crate::sound::synth::{BLOCK_FRAMES, Vibrato, Voice};

/// Voices for sixteen movers, and as many again that are fading.
const SLOTS: usize = 32;
/// With fewer slots free than this, the faintest fade is cut short to make room in time.
const SPARE_SLOTS: usize = 4;

/// A voice with its spatialiser.
struct Slot {
    id: u32,
    voice: Voice,
    vibrato: Vibrato,
    spatialiser: Spatialiser,
    /// The frames left of the spatialiser's impulse response, after the voice has ended.
    tail_frames: usize,
    /// Until it is released, if it plays a note and not a cue.
    note_frames_left: Option<usize>,
}

impl Slot {
    fn is_busy(&self) -> bool {
        self.voice.is_sounding() || self.tail_frames > 0
    }

    fn release(&mut self, patch: &Patch) {
        self.note_frames_left = None;
        self.voice.release(&patch.settings().smoothing);
    }
}

/// A tone, a string and a sample for each mover, each with its own spatialiser.
pub struct Voices {
    slots: Vec<Slot>,
    rate_hz: f32,
    patch_serial: u64,
}

impl Voices {
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = rate_hz as f32;
        let slot = |seed| Slot {
            id: 0,
            voice: Voice::new(rate_hz, seed),
            vibrato: Vibrato::new(rate_hz),
            spatialiser: Spatialiser::new(rate_hz),
            tail_frames: 0,
            note_frames_left: None,
        };
        Self { slots: (0..SLOTS as u64).map(slot).collect(), rate_hz, patch_serial: 0 }
    }

    /// Gives the cue to the slot that has its id, or else to a free one. With none free, it is not heard.
    fn sound(&mut self, patch: &Patch, cue: &Cue, note_frames: Option<usize>) {
        let smoothing = &patch.settings().smoothing;
        let own = self.slots.iter().position(|slot| slot.id == cue.id && slot.voice.is_sounding());
        let Some(at) = own.or_else(|| self.slots.iter().position(|slot| !slot.is_busy())) else { return };
        let slot = &mut self.slots[at];
        if own.is_none() {
            slot.id = cue.id;
            slot.vibrato.reset();
            slot.spatialiser.start(cue.place, &patch.models);
        }
        slot.note_frames_left = note_frames;
        slot.voice.follow(cue, smoothing);
        slot.vibrato.set(cue.vibrato);
        slot.spatialiser.move_to(cue.place, smoothing.ramp_ms);
    }

    fn steal_fading_voices(&mut self) {
        let free = self.slots.iter().filter(|slot| !slot.is_busy()).count();
        let mut hurried_amplitude = 0.0;
        for _ in free..SPARE_SLOTS {
            let voices = self.slots.iter_mut().map(|slot| &mut slot.voice);
            let fading = voices.filter(|voice| voice.is_released() && voice.amplitude() > hurried_amplitude);
            if let Some(voice) = fading.min_by(|a, b| a.amplitude().total_cmp(&b.amplitude())) {
                voice.hurry();
                hurried_amplitude = voice.amplitude();
            }
        }
    }

    /// [`Instrument::cue`], for some of a frame's cues.
    pub fn cue_these<'a>(&mut self, patch: &Patch, cues: impl Iterator<Item = &'a Cue> + Clone) {
        let audible = || cues.clone().filter(|cue| cue.amplitude > 0.0);
        for slot in &mut self.slots {
            if self.patch_serial != patch.serial {
                slot.spatialiser.settings_changed();
            }
            if slot.note_frames_left.is_none() && !audible().any(|cue| cue.id == slot.id) {
                slot.release(patch);
            }
        }
        self.patch_serial = patch.serial;
        for cue in audible() {
            self.sound(patch, cue, None);
        }
        self.steal_fading_voices();
    }
}

impl Instrument for Voices {
    fn cue(&mut self, patch: &Patch, cues: &[Cue]) {
        self.cue_these(patch, cues.iter());
    }

    fn play(&mut self, patch: &Patch, note: &Note) {
        self.sound(patch, &note.cue, Some((note.length_s * self.rate_hz) as usize));
        self.steal_fading_voices();
    }

    fn add_block(&mut self, patch: &Patch, mix: &mut Stereo) {
        let bank = patch.bank.as_ref().map(|(bank, serial)| (&**bank, *serial));
        for slot in self.slots.iter_mut().filter(|slot| slot.is_busy()) {
            let mut sound = [0.0; BLOCK_FRAMES];
            if slot.voice.is_sounding() {
                slot.voice.render(&patch.mapping, bank, &mut sound);
                slot.vibrato.apply(&mut sound);
                slot.tail_frames = slot.spatialiser.tail_frames();
            } else {
                slot.tail_frames = slot.tail_frames.saturating_sub(BLOCK_FRAMES);
            }
            slot.spatialiser.add(&sound, &patch.models, mix);
            match &mut slot.note_frames_left {
                Some(frames) if *frames > BLOCK_FRAMES => *frames -= BLOCK_FRAMES,
                Some(_) => slot.release(patch),
                None => {}
            }
        }
    }

    fn retire(&mut self, patch: &Patch) {
        for slot in &mut self.slots {
            slot.release(patch);
        }
    }

    /// A slot's filters and spatialiser are cleared when it next starts.
    fn reset(&mut self) {
        for slot in &mut self.slots {
            slot.voice.stop();
            slot.tail_frames = 0;
            slot.note_frames_left = None;
        }
    }

    fn is_sounding(&self) -> bool {
        self.slots.iter().any(Slot::is_busy)
    }
}
