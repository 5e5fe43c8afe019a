//! What a movement does in each world. Each has a file.

mod band;
mod drums;
mod groove;
mod piano;
mod recorded_song;
mod solo;
mod song;
mod strings;
mod voice_leading;
mod water;

use std::sync::Arc;

use super::event::Source;
use super::players::Player;
use super::recorded::RecordedSound;
use super::tune::Tune;
use super::turn::Turn;
use crate::settings::{Program, World};

/// What `music.song` names.
#[derive(Clone)]
pub enum Song {
    Tune(Arc<Tune>),
    Recorded(Arc<RecordedSound>),
}

/// How far a song has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    Notes { played: usize, total: usize },
    Seconds { played: f32, total: f32 },
}

pub trait WorldRules: Send {
    /// Writes this frame's events to the turn's score.
    fn play(&mut self, players: &mut [Player], turn: &mut Turn);

    /// Whether each player's notes are on the player's channel. Otherwise the world gives its channels to them in turn.
    fn has_a_channel_for_each(&self) -> bool {
        true
    }

    /// Whether the world has more notes to play or to release, even if nothing moves.
    fn goes_on(&self) -> bool {
        false
    }

    fn progress(&self) -> Option<Progress> {
        None
    }
}

pub fn rules_of(world: World, song: Option<&Song>) -> Box<dyn WorldRules> {
    match (world, song) {
        (World::Song, Some(Song::Tune(tune))) => Box::new(song::SteppedSong::new(tune.clone())),
        (World::Song, Some(Song::Recorded(sound))) => Box::new(recorded_song::RecordedSong::new(sound.duration_s())),
        (World::Solo, _) => Box::<solo::Solo>::default(),
        (World::Strings, _) => Box::<strings::Strings>::default(),
        (World::Drums, _) => Box::<drums::Drums>::default(),
        (World::Band, _) => Box::<band::Band>::default(),
        (World::Water, _) => Box::<water::Water>::default(),
        _ => Box::<piano::Piano>::default(),
    }
}

/// What the world needs from a SoundFont.
pub fn sources_of(world: World, instrument: Option<Program>, song: Option<&Song>) -> Vec<Source> {
    let lead = |own| Source::Program(instrument.unwrap_or(own));
    match (world, song) {
        (World::Solo, _) => vec![lead(solo::PROGRAM)],
        (World::Piano, _) => vec![lead(piano::PROGRAM)],
        (World::Strings, _) => vec![lead(strings::PROGRAM), Source::Program(strings::PROGRAM)],
        (World::Drums, _) => vec![Source::Kit],
        (World::Band, _) => vec![lead(band::LEAD), groove::BASS, groove::KEYS, Source::Kit],
        (World::Song, Some(Song::Tune(tune))) => tune.accompanying_sources().chain([lead(tune.program)]).collect(),
        _ => Vec::new(),
    }
}
