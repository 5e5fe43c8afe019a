//! What a world is given for one frame, and the score to which it writes that frame's events.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::event::{Action, CHANNELS, MusicEvent, Source, Strike};
use super::harmony::Chord;
use super::players::Player;
use super::progression::Progression;
use crate::base::units::lerp;
use crate::settings::Program;
use crate::sound::mapping::{Mapping, Place, Role};

/// The events of a frame. It remembers each channel's level and place, so that only changes are sent.
pub struct Score {
    pub events: Vec<MusicEvent>,
    pub chord: Option<Chord>,
    /// The id of the mover that plays on each channel, or did last. An accompanying channel has none.
    pub users: [Option<u32>; CHANNELS],
    section: u8,
    levels: [Option<f32>; CHANNELS],
    places: [Option<Place>; CHANNELS],
}

impl Score {
    /// A new score begins with all notes off on every channel.
    pub fn new(section: u8) -> Self {
        let events = (0..CHANNELS as u8)
            .map(|channel| MusicEvent { delay_s: 0.0, section, channel, action: Action::Damp })
            .collect();
        Self {
            events,
            chord: None,
            users: [None; CHANNELS],
            section,
            levels: [None; CHANNELS],
            places: [None; CHANNELS],
        }
    }

    pub fn add(&mut self, delay_s: f32, channel: u8, action: Action) {
        self.events.push(MusicEvent { delay_s, section: self.section, channel, action });
    }

    /// The channel has this player's volume, routes and MIDI channel, from the start of this frame.
    pub fn give(&mut self, channel: u8, player: &Player) {
        self.users[usize::from(channel)] = Some(player.id);
    }

    pub fn is_in_use(&self, channel: u8) -> bool {
        self.levels[usize::from(channel)].is_some()
    }

    pub fn strike(&mut self, delay_s: f32, channel: u8, strike: Strike) {
        self.add(delay_s, channel, Action::Strike(strike));
    }

    pub fn set_level(&mut self, channel: u8, level: f32) {
        if self.levels[usize::from(channel)].replace(level) != Some(level) {
            self.add(0.0, channel, Action::Level(level.min(1.0)));
        }
    }

    pub fn set_place(&mut self, channel: u8, place: Place) {
        if self.places[usize::from(channel)].replace(place) != Some(place) {
            self.add(0.0, channel, Action::Place(place));
        }
    }

    /// Returns whether the chord has changed.
    pub fn set_chord(&mut self, delay_s: f32, chord: Chord) -> bool {
        let is_new = self.chord.replace(chord) != Some(chord);
        if is_new {
            self.add(delay_s, 0, Action::Chord(chord));
        }
        is_new
    }
}

/// What a world plays from, and writes to.
pub struct Turn<'a> {
    pub time_s: f64,
    pub elapsed_s: f32,
    pub mapping: &'a Mapping,
    /// An exercise's targets are notes of the scale, so a hand must then play those, and no harmony.
    pub in_exercise: bool,
    /// Other players have other worlds, in the same harmony.
    pub is_shared: bool,
    pub random: &'a mut Rng,
    pub progression: &'a mut Progression,
    pub score: &'a mut Score,
}

impl<'a> Turn<'a> {
    pub fn role(&self, player: &Player) -> Role<'a> {
        self.mapping.role(player.gesture.player, self.in_exercise)
    }

    pub fn chord(&self) -> Chord {
        self.progression.harmony.chord()
    }

    /// The one that is chosen for the player, or else the world's own.
    pub fn instrument(&self, player: &Player, own: Program) -> Source {
        Source::Program(self.role(player).instrument.unwrap_or(own))
    }

    /// The MIDI notes at the bottom of the player's range and at its top.
    pub fn keys(&self, player: &Player) -> RangeInclusive<u8> {
        let notes = self.role(player).ladder.notes();
        notes[0].round() as u8..=notes[notes.len() - 1].round() as u8
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        lerp(least, most, self.random.f32())
    }

    pub fn chance(&mut self, share: f32) -> bool {
        self.random.f32() < share
    }

    /// Humanises a note's level, by up to 13 % either way.
    pub fn touch(&mut self, level: f32) -> f32 {
        level * self.between(0.87, 1.13)
    }

    /// The end of the look-ahead. An event due before it is sent now, since the next frame may come too late.
    pub fn horizon_s(&self) -> f64 {
        self.time_s + f64::from((2.0 * self.elapsed_s).clamp(0.07, 0.5))
    }

    pub fn delay_until(&self, time_s: f64) -> f32 {
        (time_s - self.time_s).max(0.0) as f32
    }
}

/// The sum of the squares of the players' motions. The default voices' power is proportional to it.
pub fn power_of(players: &[Player]) -> f32 {
    players.iter().map(|player| player.motion * player.motion).sum()
}

/// The players' mean place, weighted by power. `None` if nobody moves.
pub fn centre_of(players: &[Player]) -> Option<Place> {
    let power = power_of(players);
    let mean = |of: fn(&Place) -> f32| players.iter().map(|p| of(&p.place) * p.motion * p.motion).sum::<f32>() / power;
    (power > 0.0).then(|| Place {
        azimuth_deg: mean(|place| place.azimuth_deg),
        elevation_deg: mean(|place| place.elevation_deg),
        distance_m: mean(|place| place.distance_m),
    })
}
