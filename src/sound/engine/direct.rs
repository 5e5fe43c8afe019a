//! The engine on the thread that has the frames, for sound that no device waits for.

use std::collections::VecDeque;
use std::sync::Arc;

use super::events::{EngineEvent, EventMaker, FrameSound};
use super::{Engine, Patch, SoundFrame};

pub struct DirectEngine {
    engine: Engine,
    patch: Arc<Patch>,
    maker: EventMaker,
    /// Events that the engine has had no room for yet.
    backlog: VecDeque<EngineEvent>,
    position: u64,
}

impl DirectEngine {
    pub fn new(patch: &Arc<Patch>) -> Self {
        let engine = Engine::new(patch.rate_hz);
        Self { engine, patch: patch.clone(), maker: EventMaker::default(), backlog: VecDeque::new(), position: 0 }
    }

    /// The sound's frames from where it has come to until this time.
    pub fn frames_until(&self, time_s: f64) -> u64 {
        ((time_s * f64::from(self.patch.rate_hz)).round() as u64).saturating_sub(self.position)
    }

    /// It is heard from where the sound has come to.
    pub fn take(&mut self, patch: &Arc<Patch>, sound: FrameSound) {
        self.patch = patch.clone();
        self.backlog.extend(self.maker.events_of(patch, sound, self.position));
        self.feed();
        self.engine.cue(patch, sound.cues);
        self.engine.show(sound.sight.map(Arc::as_ref));
    }

    pub fn render(&mut self, out: &mut [SoundFrame]) {
        self.feed();
        self.engine.render(&self.patch, out);
        self.position += out.len() as u64;
    }

    pub fn is_sounding(&self) -> bool {
        self.engine.is_sounding() || !self.backlog.is_empty()
    }

    fn feed(&mut self) {
        while self.engine.take_silent_instrument().is_some() {}
        while self.engine.has_room()
            && let Some(event) = self.backlog.pop_front()
        {
            self.engine.accept(&self.patch, event);
        }
    }
}
