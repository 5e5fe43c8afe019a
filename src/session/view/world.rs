//! What is shown of a musical world.

use std::time::Instant;

use crate::sound::music::{Action, CHANNELS, Chord, Performance, Progress};

#[derive(Clone, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct WorldView {
    pub chord: Option<Chord>,
    pub progress: Option<Progress>,
    /// When each channel was last struck. In `drums` a channel is a pad.
    pub struck: [Option<Instant>; CHANNELS],
}

impl WorldView {
    pub fn update(&mut self, music: Option<&Performance>) {
        let Some(music) = music else { return *self = Self::default() };
        self.chord = music.chord;
        self.progress = music.progress;
        for event in music.events.iter().filter(|event| matches!(event.action, Action::Strike(_))) {
            self.struck[usize::from(event.channel)] = Some(Instant::now());
        }
    }
}
