//! The MIDI-like events that a performer sends to the orchestra and to MIDI outputs.

use super::harmony::Chord;
use crate::settings::Program;
use crate::sound::mapping::{Owner, Place};

/// The number of channels that each world has, as MIDI does. Each is one source of sound, with a place and a level of its own.
pub const CHANNELS: usize = 16;
/// The default voices have this RMS at a `motion` of 1. A world's levels are fractions of it.
pub const FULL_RMS: f32 = 0.137;

/// What each channel is for, counted from 0. The world `drums` gives each pad a channel instead.
pub mod channel {
    pub const MOVERS: [u8; 11] = [0, 1, 2, 3, 4, 5, 6, 7, 13, 14, 15];
    /// An exercise's short notes: its beacon, beat and reward.
    pub const CALLS: u8 = 8;
    /// General MIDI's channel 10.
    pub const DRUMS: u8 = 9;
    pub const BASS: u8 = 10;
    pub const CHORDS: u8 = 11;
    /// The held notes of an exercise and of the posture warning.
    pub const WARNINGS: u8 = 12;
}

/// What makes a note's sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Program(Program),
    /// The General MIDI drum kit. The key says which drum.
    Kit,
    /// A drop of water, at the key's pitch.
    Bubble,
    /// The sound file of the pad that has this channel.
    PadFile,
}

/// A note-on with a length. The note ends by itself, unless it is released sooner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strike {
    pub source: Source,
    pub key: u8,
    pub velocity: u8,
    pub length_s: f32,
}

impl Strike {
    /// `level` is a gain from 0 to 1, which goes as the square of MIDI's velocity.
    pub fn new(source: Source, key: u8, level: f32, length_s: f32) -> Self {
        Self { source, key, velocity: (127.0 * level.sqrt()).round().clamp(1.0, 127.0) as u8, length_s }
    }

    pub fn level(&self) -> f32 {
        (f32::from(self.velocity) / 127.0).powi(2)
    }
}

/// What a player's settings or routes do to a channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    /// A gain, which may be above 1. The others are from 0 to 1.
    Volume,
    Brightness,
    Vibrato,
    /// While it has a value, no note ends by itself.
    Hold,
    /// For MIDI alone, since the engine has one room.
    Room,
    /// Any MIDI controller, for MIDI alone.
    Numbered(u8),
}

impl Control {
    pub const HEARD: [Self; 4] = [Self::Volume, Self::Brightness, Self::Vibrato, Self::Hold];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// A performance begins: no channel of any section has an owner or a control.
    Begin,
    /// Whose notes those of the channel are from now on.
    Owner(Owner),
    /// `None` puts it back as it was at first.
    Control(Control, Option<f32>),
    Strike(Strike),
    /// A note-off for this key.
    Release(u8),
    /// All notes off on the channel. Its water also settles, and its song's sound file pauses.
    Damp,
    Place(Place),
    /// A gain from 0 to 1 on all of the channel's sound.
    Level(f32),
    /// Sets the water's continuous sound, until the next `Stir` or `Damp`. Both values are from 0 to 1.
    Stir {
        strength: f32,
        height: f32,
    },
    /// Keeps the song's sound file playing. `at_s` is about where in the file it should be.
    Song {
        at_s: f32,
    },
    /// A silent marker of the chord to which the following notes belong.
    Chord(Chord),
}

/// One thing that happens on one channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MusicEvent {
    /// When it happens, counted from the time of the frame that it comes with.
    pub delay_s: f32,
    /// Which world's channel it is, where players have several: the place in [`Music::worlds`](crate::settings::Music::worlds).
    pub section: u8,
    pub channel: u8,
    pub action: Action,
}
