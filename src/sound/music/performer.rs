//! Plays one world, frame after frame. The same movers and seed always give the same notes.

use std::sync::Arc;

use fastrand::Rng;

use super::ensemble::Ensemble;
use super::event::MusicEvent;
use super::harmony::Chord;
use super::players::Players;
use super::signals::Signals;
use super::turn::{Score, Turn};
use super::worlds::{self, Progress, WorldRules};
use crate::base::mover::Movers;
use crate::sound::mapping::{Cue, Mapping, Note};

/// The first frame is taken to have lasted this long.
const FIRST_STEP_S: f64 = 1.0 / 30.0;

/// What a world makes of one frame.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Performance {
    pub events: Vec<MusicEvent>,
    pub chord: Option<Chord>,
    pub progress: Option<Progress>,
    /// Whether the world has more to play even if nothing moves.
    pub goes_on: bool,
}

/// A world's rules and all of its state.
pub struct Performer {
    ensemble: Arc<Ensemble>,
    seed: u32,
    world: Box<dyn WorldRules>,
    players: Players,
    signals: Signals,
    score: Score,
    random: Rng,
    last_s: Option<f64>,
}

impl Performer {
    pub fn new(ensemble: &Arc<Ensemble>, seed: u32) -> Self {
        Self {
            ensemble: ensemble.clone(),
            seed,
            world: worlds::rules_of(ensemble.world, ensemble.song.as_ref()),
            players: Players::default(),
            signals: Signals::default(),
            score: Score::new(),
            random: Rng::with_seed(seed.into()),
            last_s: None,
        }
    }

    pub fn is_for(&self, ensemble: &Arc<Ensemble>, seed: u32) -> bool {
        Arc::ptr_eq(&self.ensemble, ensemble) && self.seed == seed
    }

    /// Resets all state, the random generator included.
    pub fn restart(&mut self) {
        *self = Self::new(&self.ensemble, self.seed);
    }

    /// `sounds` are the movers' cues and then any others. `notes` are an exercise's.
    pub fn play(
        &mut self,
        movers: &Movers,
        sounds: &[Cue],
        notes: &[Note],
        mapping: &Mapping,
        in_exercise: bool,
    ) -> Performance {
        let time_s = movers.time_s;
        let elapsed_s = self.last_s.replace(time_s).map_or(FIRST_STEP_S, |last_s| (time_s - last_s).max(0.0)) as f32;
        self.players.advance(movers, sounds, mapping.settings.mapping.range, elapsed_s);
        let mut turn =
            Turn { time_s, elapsed_s, mapping, in_exercise, random: &mut self.random, score: &mut self.score };
        self.world.play(&mut self.players.list, &mut turn);
        self.signals.play(sounds.get(movers.list.len()..).unwrap_or_default(), notes, &mut self.score);
        Performance {
            events: std::mem::take(&mut self.score.events),
            chord: self.score.chord.filter(|_| !in_exercise),
            progress: self.world.progress(),
            goes_on: self.world.goes_on(),
        }
    }

    /// The last note that this mover has played, in a world that has notes.
    pub fn key_of(&self, id: u32) -> Option<u8> {
        self.players.list.iter().find(|player| player.id == id)?.key
    }
}
