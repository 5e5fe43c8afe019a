//! The notes that are sounding or fading, each with its place on the stage and its player.

use std::collections::VecDeque;

use super::Marker;
use crate::session::pipeline::FrameOutput;
use crate::session::view::canvas::{Colour, rgb};
use crate::settings::{Pad, PadSound, Settings, World};
use crate::sound::mapping::Place;
use crate::sound::music::{Action, CHANNELS, MusicEvent, Source, Strike, channel};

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
    owner: Option<u32>,
    channel: Option<u8>,
    strike_level: f32,
}

/// What a channel was last told.
#[derive(Clone, Copy, Default)]
struct Channel {
    place: Place,
    /// The mover that was at that place.
    owner: Option<u32>,
    level: Option<f32>,
}

#[derive(Clone, Default)]
pub struct Sounds {
    /// In the order in which they were played.
    pub list: VecDeque<Sound>,
    channels: [Channel; CHANNELS],
    count: u32,
}

impl Sounds {
    pub(super) fn update(&mut self, frame: &FrameOutput, markers: &[Marker]) {
        let (time_s, settings) = (frame.movers.time_s, &frame.mapping.settings);
        self.list.retain(|sound| time_s - sound.end_s < AFTERGLOW_S);
        if let Some(music) = &frame.music {
            for event in &music.events {
                self.take(event, time_s, markers, settings);
            }
        } else {
            self.end(time_s, |sound| sound.channel.is_some());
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

    fn take(&mut self, event: &MusicEvent, frame_s: f64, markers: &[Marker], settings: &Settings) {
        let time_s = frame_s + f64::from(event.delay_s);
        let is_here = |sound: &Sound| sound.channel == Some(event.channel);
        let state = &mut self.channels[usize::from(event.channel)];
        match event.action {
            // A world places a note where its player's cue is, which tells whose it is.
            Action::Place(place) => {
                state.place = place;
                state.owner = markers.iter().find(|marker| marker.cue.place == place).map(|marker| marker.mover.id);
            }
            Action::Level(level) => {
                state.level = Some(level);
                for sound in self.list.iter_mut().filter(|sound| is_here(sound) && sound.end_s > time_s) {
                    if matches!(sound.world, World::Strings | World::Solo) {
                        sound.level = sound.strike_level * level;
                    }
                }
            }
            Action::Strike(strike) => {
                let sound = struck(&strike, time_s, event.channel, *state, markers, settings);
                self.end(time_s, |other| is_here(other) && other.key == strike.key);
                self.add(sound);
            }
            Action::Release(key) => self.end(time_s, |sound| is_here(sound) && sound.key == key),
            Action::Damp => self.end(time_s, is_here),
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

fn struck(strike: &Strike, time_s: f64, number: u8, state: Channel, markers: &[Marker], settings: &Settings) -> Sound {
    let owner = markers.iter().find(|marker| Some(marker.mover.id) == state.owner);
    let Place { azimuth_deg, elevation_deg, .. } = state.place;
    let shares =
        [0.5 + azimuth_deg / settings.space.azimuth_span.max(1.0), 0.5 - elevation_deg / settings.space.elevation_span];
    let place = settings.mapping.range.place(shares.map(|share| share.clamp(0.0, 1.0)));
    let mut sound = Sound::new(strike, time_s, place, settings.music.world);
    if let Some(marker) = owner {
        sound = sound.played_by(marker);
    }
    let is_a_drum = matches!(strike.source, Source::Kit | Source::PadFile);
    sound.role = match number {
        _ if is_a_drum && sound.world == World::Drums => Role::Lead,
        _ if is_a_drum => Role::Beat,
        channel::BASS => Role::Bass,
        channel::CALLS | channel::WARNINGS => Role::Call,
        channel::CHORDS => Role::Harmony,
        _ if owner.is_none() && sound.world == World::Song => Role::Harmony,
        _ => Role::Lead,
    };
    if is_a_drum && sound.role == Role::Lead {
        // A stroke is heard just before it lands, which may be in the pad below.
        let pads = &settings.music.pads;
        let is_its_own = |at: &usize| match pads.get(*at).map(|pad| &pad.sound) {
            Some(PadSound::Drum(key)) => *key == strike.key,
            other => other.is_some() && strike.source == Source::PadFile,
        };
        let under_the_hand = Pad::at(pads, settings.mapping.range.shares(sound.at));
        sound.pad = [usize::from(number)].into_iter().chain(under_the_hand).chain(0..pads.len()).find(is_its_own);
    }
    Sound { channel: Some(number), level: sound.level * state.level.unwrap_or(1.0), ..sound }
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
