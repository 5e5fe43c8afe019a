//! Plays the worlds, frame after frame. The same movers and seed always give the same notes.

use std::sync::Arc;

use fastrand::Rng;

use super::ensemble::Ensemble;
use super::event::{Action, CHANNELS, MusicEvent};
use super::harmony::Chord;
use super::progression::Progression;
use super::section::Section;
use super::signals::Signals;
use super::turn::Turn;
use super::worlds::{self, Progress};
use crate::settings::World;
use crate::sound::mapping::{Cue, Gesture, Mapping, Note};

/// The first frame is taken to have lasted this long.
const FIRST_STEP_S: f64 = 1.0 / 30.0;

/// What the worlds make of one frame.
#[derive(Clone, Default)]
pub struct Performance {
    pub events: Vec<MusicEvent>,
    pub chord: Option<Chord>,
    pub progress: Option<Progress>,
    /// Whether a world has more to play even if nothing moves.
    pub goes_on: bool,
    /// Each section's world, and the mover that plays on each of its channels.
    pub sections: Vec<(World, [Option<u32>; CHANNELS])>,
}

/// The sounds of an exercise and of the posture's warning, which belong to no mover.
#[derive(Clone, Copy, Default)]
pub struct Calls<'a> {
    pub cues: &'a [Cue],
    pub notes: &'a [Note],
}

/// The worlds' rules and all of their state.
pub struct Performer {
    ensemble: Arc<Ensemble>,
    seed: u32,
    /// One for each of the ensemble's worlds. The first has an exercise's sounds too.
    sections: Vec<Section>,
    progression: Progression,
    signals: Signals,
    random: Rng,
    last_s: Option<f64>,
}

impl Performer {
    pub fn new(ensemble: &Arc<Ensemble>, seed: u32) -> Self {
        let section = |(number, &world)| Section::new(number, world, worlds::rules_of(world, ensemble.song.as_ref()));
        Self {
            ensemble: ensemble.clone(),
            seed,
            sections: (0..).zip(&ensemble.worlds).map(section).collect(),
            progression: Progression::default(),
            signals: Signals::default(),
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

    pub fn play(
        &mut self,
        time_s: f64,
        gestures: &[Gesture],
        calls: Calls,
        mapping: &Mapping,
        in_exercise: bool,
    ) -> Performance {
        let mut performance = Performance::default();
        if self.last_s.is_none() {
            performance.events.push(MusicEvent { delay_s: 0.0, section: 0, channel: 0, action: Action::Begin });
        }
        let elapsed_s = self.last_s.replace(time_s).map_or(FIRST_STEP_S, |last_s| (time_s - last_s).max(0.0)) as f32;
        for Section { world, players, .. } in &mut self.sections {
            let role = |gesture: &Gesture| mapping.role(gesture.player, in_exercise);
            let own = gestures.iter().filter(|gesture| role(gesture).world == *world);
            players.advance(own.map(|gesture| (gesture, role(gesture).range)), elapsed_s);
        }
        let everybody = self.sections.iter().flat_map(|section| &section.players.list);
        self.progression.advance(everybody, mapping, in_exercise, elapsed_s);
        let is_shared = self.sections.len() > 1;
        for (number, section) in self.sections.iter_mut().enumerate() {
            let (random, progression, score) = (&mut self.random, &mut self.progression, &mut section.score);
            let mut turn = Turn { time_s, elapsed_s, mapping, in_exercise, is_shared, random, progression, score };
            section.rules.play(&mut section.players.list, &mut turn);
            if number == 0 {
                self.signals.play(calls.cues, calls.notes, &mut section.score);
            }
            performance.events.extend(section.take_events(mapping));
            performance.chord = performance.chord.or(section.score.chord.filter(|_| !in_exercise));
            performance.progress = performance.progress.or(section.rules.progress());
            performance.sections.push((section.world, section.score.users));
            performance.goes_on |= section.rules.goes_on();
        }
        if is_shared {
            performance.chord = performance.chord.map(|_| self.progression.harmony.chord());
        }
        performance
    }

    /// The last note that this mover has played, in a world that has notes.
    pub fn key_of(&self, id: u32) -> Option<u8> {
        self.sections.iter().flat_map(|section| &section.players.list).find(|player| player.id == id)?.key
    }
}
