//! The notes that are sounding or fading, each with its place on the stage and its player.

use std::collections::{BTreeMap, VecDeque};

use super::Marker;
use crate::session::pipeline::FrameOutput;
use crate::session::view::canvas::{Colour, rgb};
use crate::settings::{Settings, World};
use crate::sound::mapping::Place;
use crate::sound::music::{Action, Control, MusicEvent, Source, Strike, channel};

/// No picture of a sound lasts longer than this after the sound has ended.
const AFTERGLOW_S: f64 = 4.0;
/// When there are more, the one that ended first goes.
const MOST_SOUNDS: usize = 128;
/// Notes of one player that come sooner than this after each other are drawn smaller, so that a roll is no strobe.
const UNHURRIED_S: f32 = 0.4;
/// Notes that are this close in time are one chord.
const TOGETHER_S: f64 = 0.03;
/// Of sounds that are nobody's.
const PLAIN: Colour = rgb(255, 236, 214);

/// What a sound is to the music.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A mover's own note.
    Lead,
    Bass,
    /// An accompanying drum.
    Beat,
    /// Any other accompaniment.
    Harmony,
    /// An exercise's beacon, beat or reward, or a warning.
    Call,
}

#[derive(Clone, Copy)]
pub struct Sound {
    /// It tells this sound's dice from any other's.
    pub number: u32,
    pub world: World,
    pub role: Role,
    pub colour: Colour,
    pub key: u8,
    /// The pad that was hit, in `drums`.
    pub pad: Option<usize>,
    /// In fractions of the picture: where it began, and where its player was when it last sounded.
    pub from: [f32; 2],
    pub at: [f32; 2],
    /// The start may be a little after the scene's time. The end comes forward if the note is released.
    pub start_s: f64,
    pub end_s: f64,
    /// Its gain, from 0 to 1. That of a held note follows its channel's.
    pub level: f32,
    /// From 1 for a lone note, towards 0 in a quick run.
    pub leisure: f32,
    /// The id of the mover that played it.
    pub owner: Option<u32>,
    /// Its section, and its channel there.
    channel: Option<(u8, u8)>,
    strike_level: f32,
}

/// What a channel was last told.
#[derive(Clone, Copy, Default)]
struct Channel {
    place: Place,
    level: Option<f32>,
    volume: Option<f32>,
}

impl Channel {
    fn gain(self) -> f32 {
        self.level.unwrap_or(1.0) * self.volume.unwrap_or(1.0)
    }
}

#[derive(Clone, Default)]
pub struct Sounds {
    /// In the order in which they were played.
    pub list: VecDeque<Sound>,
    channels: BTreeMap<(u8, u8), Channel>,
    count: u32,
}

impl Sounds {
    pub(super) fn update(&mut self, frame: &FrameOutput, markers: &[Marker]) {
        let time_s = frame.movers.time_s;
        self.list.retain(|sound| time_s - sound.end_s < AFTERGLOW_S);
        if let Some(music) = &frame.music {
            for event in &music.events {
                let section = music.sections.get(usize::from(event.section));
                let user = section.and_then(|(_, users)| users[usize::from(event.channel)]);
                let player = markers.iter().find(|marker| Some(marker.mover.id) == user);
                self.take(event, section.map_or(World::Piano, |(world, _)| *world), player, frame);
            }
        } else {
            self.end(time_s, |sound| sound.channel.is_some());
        }
        if frame.music.is_none() || frame.mapping.settings.music.world == World::None {
            for note in &frame.exercise.notes {
                let strike = Strike::new(Source::Bubble, note.cue.note as u8, note.cue.amplitude, note.length_s);
                let start_s = time_s + f64::from(note.delay_s);
                self.add(Sound { role: Role::Call, ..Sound::new(&strike, start_s, note.cue.steadied, World::None) });
            }
        }
        self.follow_voices(time_s, markers);
        for sound in self.list.iter_mut().filter(|sound| sound.end_s > time_s) {
            if let Some(marker) = markers.iter().find(|marker| Some(marker.mover.id) == sound.owner) {
                sound.at = marker.place();
            }
        }
    }

    /// The plain voices have no notes of their own. One lasts for as long as a mover sounds on one key.
    fn follow_voices(&mut self, time_s: f64, markers: &[Marker]) {
        let voices = || markers.iter().filter(|marker| marker.world == World::None && marker.cue.amplitude > 0.0);
        let is_of = |sound: &Sound, marker: &Marker| {
            sound.owner == Some(marker.mover.id) && sound.end_s > time_s && sound.key == marker.cue.note.round() as u8
        };
        self.end(time_s, |sound| sound.end_s.is_infinite() && !voices().any(|marker| is_of(sound, marker)));
        for marker in voices() {
            if let Some(sound) = self.list.iter_mut().find(|sound| is_of(sound, marker)) {
                sound.level = marker.cue.amplitude;
            } else {
                let strike =
                    Strike::new(Source::Bubble, marker.cue.note.round() as u8, marker.cue.amplitude, f32::INFINITY);
                self.add(Sound::new(&strike, time_s, marker.place(), World::None).played_by(marker));
            }
        }
    }

    fn take(&mut self, event: &MusicEvent, world: World, player: Option<&Marker>, frame: &FrameOutput) {
        let (time_s, here) = (frame.movers.time_s + f64::from(event.delay_s), (event.section, event.channel));
        let is_here = |sound: &Sound| sound.channel == Some(here);
        let state = self.channels.entry(here).or_default();
        match event.action {
            Action::Place(place) => state.place = place,
            Action::Control(Control::Volume, volume) => state.volume = volume,
            Action::Level(level) => {
                state.level = Some(level);
                let is_held = |sound: &&mut Sound| is_here(sound) && sound.end_s > time_s;
                for sound in
                    self.list.iter_mut().filter(is_held).filter(|_| matches!(world, World::Strings | World::Solo))
                {
                    sound.level = sound.strike_level * state.gain();
                }
            }
            Action::Strike(strike) => {
                let mut sound = Sound::new(&strike, time_s, place_of(state.place, frame), world);
                if let Some(marker) = player {
                    sound = sound.played_by(marker);
                }
                sound.role = role_of(&strike, world, event.channel, player.is_some());
                // In `drums` a channel is a pad.
                sound.pad = Some(event.channel.into()).filter(|_| world == World::Drums && sound.role == Role::Lead);
                (sound.channel, sound.level) = (Some(here), sound.level * state.gain());
                self.end(time_s, |other| is_here(other) && other.key == strike.key);
                self.add(sound);
            }
            Action::Release(key) => self.end(time_s, |sound| is_here(sound) && sound.key == key),
            Action::Damp => self.end(time_s, is_here),
            Action::Begin => {
                self.channels.clear();
                self.end(time_s, |sound| sound.channel.is_some());
            }
            _ => {}
        }
    }

    fn end(&mut self, time_s: f64, is_ended: impl Fn(&Sound) -> bool) {
        for sound in self.list.iter_mut().filter(|sound| sound.start_s <= time_s && is_ended(sound)) {
            sound.end_s = sound.end_s.min(time_s);
        }
    }

    fn add(&mut self, mut sound: Sound) {
        let is_before = |other: &&Sound| {
            (other.owner, other.role) == (sound.owner, sound.role) && sound.start_s - other.start_s > TOGETHER_S
        };
        if let Some(last) = self.list.iter().rfind(is_before) {
            sound.leisure = ((sound.start_s - last.start_s) as f32 / UNHURRIED_S).min(1.0);
        }
        let first_ended = (0..self.list.len()).min_by(|&a, &b| self.list[a].end_s.total_cmp(&self.list[b].end_s));
        if let Some(at) = first_ended.filter(|_| self.list.len() >= MOST_SOUNDS) {
            self.list.remove(at);
        }
        self.count = self.count.wrapping_add(1);
        self.list.push_back(Sound { number: self.count, ..sound });
    }
}

/// Where in the picture a mover would be heard from this place.
fn place_of(place: Place, frame: &FrameOutput) -> [f32; 2] {
    let Settings { space, mapping, .. } = &frame.mapping.settings;
    let shares =
        [0.5 + place.azimuth_deg / space.azimuth_span.max(1.0), 0.5 - place.elevation_deg / space.elevation_span];
    mapping.range.place(shares.map(|share| share.clamp(0.0, 1.0)))
}

fn role_of(strike: &Strike, world: World, number: u8, has_a_player: bool) -> Role {
    match number {
        _ if matches!(strike.source, Source::Kit | Source::PadFile) && world != World::Drums => Role::Beat,
        _ if has_a_player => Role::Lead,
        channel::BASS => Role::Bass,
        channel::CALLS | channel::WARNINGS => Role::Call,
        _ if number == channel::CHORDS || world == World::Song => Role::Harmony,
        _ => Role::Lead,
    }
}

impl Sound {
    fn new(strike: &Strike, start_s: f64, place: [f32; 2], world: World) -> Self {
        Self {
            number: 0,
            world,
            role: Role::Lead,
            colour: PLAIN,
            key: strike.key,
            pad: None,
            from: place,
            at: place,
            start_s,
            end_s: start_s + f64::from(strike.length_s),
            level: strike.level(),
            leisure: 1.0,
            owner: None,
            channel: None,
            strike_level: strike.level(),
        }
    }

    fn played_by(self, marker: &Marker) -> Self {
        let place = marker.place();
        Self {
            world: marker.world,
            colour: marker.colour(),
            owner: Some(marker.mover.id),
            from: place,
            at: place,
            ..self
        }
    }
}
