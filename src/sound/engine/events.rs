//! What must reach the engine once and in its turn, and how a frame becomes that.

use std::sync::Arc;

use super::instruments::{Instrument, Orchestra, Voices};
use super::patch::Patch;
use crate::sound::mapping::{Cue, Note};
use crate::sound::music::{Ensemble, FrameClock, MusicEvent};

/// All that is to be heard of one frame.
#[derive(Clone, Copy, Default)]
pub struct FrameSound<'a> {
    pub time_s: f64,
    pub cues: &'a [Cue],
    pub notes: &'a [Note],
    pub music: &'a [MusicEvent],
}

/// Something that an instrument is to do at one moment.
#[derive(Clone, Copy)]
pub enum TimedEvent {
    Note(Note),
    Music(MusicEvent),
}

pub enum EngineEvent {
    /// With the frame of the engine's sound in which it happens.
    Timed(u64, TimedEvent),
    /// It plays from now on, while the last one fades.
    Instrument(Box<dyn Instrument>),
}

/// Turns frames into events, away from the audio thread, and builds an instrument whenever the patch needs another.
#[derive(Default)]
pub struct EventMaker {
    /// That of the instrument which the engine has. An engine begins with the voices, which have none.
    ensemble: Option<Arc<Ensemble>>,
    /// The engine has been handed an instrument from elsewhere.
    is_displaced: bool,
    clock: FrameClock,
}

impl EventMaker {
    /// The next frame brings a new instrument.
    #[cfg(feature = "window")]
    pub fn start_afresh(&mut self) {
        self.is_displaced = true;
    }

    /// For a frame that comes when the sound has reached `position`.
    pub fn events_of(&mut self, patch: &Patch, sound: FrameSound, position: u64) -> Vec<EngineEvent> {
        let mut events = Vec::new();
        if std::mem::take(&mut self.is_displaced)
            || self.ensemble.as_ref().map(Arc::as_ptr) != patch.ensemble.as_ref().map(Arc::as_ptr)
        {
            self.ensemble.clone_from(&patch.ensemble);
            events.push(EngineEvent::Instrument(match &patch.ensemble {
                Some(ensemble) => Box::new(Orchestra::new(ensemble, patch)),
                None => Box::new(Voices::new(patch.rate_hz)),
            }));
        }
        let rate_hz = f64::from(patch.rate_hz);
        for &note in sound.notes {
            events.push(EngineEvent::Timed(
                position + (f64::from(note.delay_s) * rate_hz).round() as u64,
                TimedEvent::Note(note),
            ));
        }
        self.clock.tick(sound.time_s, position as f64 / rate_hz);
        for &event in sound.music {
            events.push(EngineEvent::Timed(
                (self.clock.time_of(event.delay_s) * rate_hz).round() as u64,
                TimedEvent::Music(event),
            ));
        }
        events
    }
}
