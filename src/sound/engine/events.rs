//! What must reach the engine once and in its turn, and how a frame becomes that.

use std::sync::Arc;

use super::instruments::{Instrument, Orchestra, RowPlayer, Scanner, Voices};
use super::patch::Patch;
use crate::settings::{PictureMode, WholePicture};
use crate::sound::mapping::{Cue, Note};
use crate::sound::music::{Ensemble, FrameClock, MusicEvent};
use crate::sound::picture::Sight;

/// All that is to be heard of one frame.
#[derive(Clone, Copy, Default)]
pub struct FrameSound<'a> {
    pub time_s: f64,
    pub cues: &'a [Cue],
    pub notes: &'a [Note],
    pub music: &'a [MusicEvent],
    pub sight: Option<&'a Arc<Sight>>,
    /// In place of `music.room`.
    pub room: Option<f32>,
}

/// Something that an instrument is to do at one moment.
#[derive(Clone, Copy)]
pub enum TimedEvent {
    Note(Note),
    Music(MusicEvent),
    /// From now on the room is this, in place of `music.room`.
    Room(Option<f32>),
}

pub enum EngineEvent {
    /// With the frame of the engine's sound in which it happens.
    Timed(u64, TimedEvent),
    /// It plays from now on, while the last one fades.
    Instrument(Box<dyn Instrument>),
}

/// All that an instrument is built for.
#[derive(Default)]
enum InstrumentKind {
    /// An engine begins with these.
    #[default]
    Voices,
    Orchestra(Arc<Ensemble>),
    Sines {
        mode: PictureMode,
        in_colour: bool,
        band_hz: [f32; 2],
    },
}

impl InstrumentKind {
    fn of(patch: &Patch) -> Self {
        let picture = &patch.settings().picture;
        let WholePicture { mode, colour, low_hz, high_hz, .. } = *picture;
        match &patch.ensemble {
            Some(ensemble) => Self::Orchestra(ensemble.clone()),
            None if picture.is_on_sines() => Self::Sines { mode, in_colour: colour, band_hz: [low_hz, high_hz] },
            None => Self::Voices,
        }
    }

    fn is(&self, other: &Self) -> bool {
        let sines = |kind: &Self| match *kind {
            Self::Sines { mode, in_colour, band_hz } => Some((mode, in_colour, band_hz)),
            _ => None,
        };
        match (self, other) {
            (Self::Voices, Self::Voices) => true,
            (Self::Orchestra(own), Self::Orchestra(others)) => Arc::ptr_eq(own, others),
            _ => sines(self).is_some() && sines(self) == sines(other),
        }
    }

    fn build(&self, patch: &Patch, is_first: bool) -> Box<dyn Instrument> {
        match self {
            Self::Voices => Box::new(Voices::new(patch.rate_hz)),
            Self::Orchestra(ensemble) if is_first => Box::new(Orchestra::new(ensemble, patch)),
            Self::Orchestra(ensemble) => Box::new(Orchestra::new(ensemble, patch).taking_over(patch.rate_hz)),
            Self::Sines { mode: PictureMode::Scan, .. } => Box::new(Scanner::new(patch)),
            Self::Sines { .. } => Box::new(RowPlayer::new(patch)),
        }
    }
}

/// Turns frames into events, away from the audio thread, and builds an instrument whenever the patch needs another.
#[derive(Default)]
pub struct EventMaker {
    /// That of the instrument which the engine has.
    kind: InstrumentKind,
    /// The engine has been handed an instrument from elsewhere.
    is_displaced: bool,
    clock: FrameClock,
    /// The room that the engine has been told.
    room: Option<f32>,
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
        let kind = InstrumentKind::of(patch);
        if std::mem::take(&mut self.is_displaced) || !self.kind.is(&kind) {
            events.push(EngineEvent::Instrument(kind.build(patch, position == 0)));
            self.kind = kind;
        }
        if std::mem::replace(&mut self.room, sound.room) != sound.room {
            events.push(EngineEvent::Timed(position, TimedEvent::Room(sound.room)));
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
