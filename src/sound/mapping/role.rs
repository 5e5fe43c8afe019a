//! What `music.players` makes of a mover: its world, instrument, notes, range, volume and MIDI channel.

use anyhow::{Context, Result};

use super::{Ladder, Mapping};
use crate::base::body::Part;
use crate::base::units::db_to_gain;
use crate::settings::{Area, Pitch, Player, Program, Settings, World};

/// General MIDI's channel 10, counted from 0.
pub const DRUM_CHANNEL: u8 = 9;
/// A player who names only one end of their notes has an octave, if the other end would lie on the wrong side.
const OCTAVE: u32 = 12;

/// How one mover plays: as one of `music.players`, or else as the other settings say.
#[derive(Clone, Copy)]
pub struct Role<'a> {
    pub world: World,
    pub instrument: Option<Program>,
    pub ladder: &'a Ladder,
    pub range: Area,
    /// Besides `output.volume_db`.
    pub gain: f32,
}

/// Whose notes those of a channel are, for MIDI.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Owner {
    pub person: Option<u32>,
    pub part: Option<Part>,
    /// The MIDI channel of one of `music.players`, or of the drums, from 0. Any other mover has none of its own.
    pub channel: Option<u8>,
}

impl Owner {
    /// Empty for a mover that is no part of anybody.
    pub fn title(&self) -> String {
        Player { person: self.person, part: self.part, ..Player::default() }.title()
    }
}

/// What is worked out once for one of `music.players`.
#[derive(Clone, PartialEq)]
pub struct Seat {
    ladder: Ladder,
    pub channel: u8,
}

impl Seat {
    /// A player who names no channel has the lowest that nobody has named, and a drummer has the drums'.
    pub fn all(settings: &Settings) -> Result<Vec<Self>> {
        let Settings { music, pitch, .. } = settings;
        let named = |player: &Player| player.channel.map(|channel| channel as u8 - 1);
        let mut free =
            (0..16).filter(|&own| own != DRUM_CHANNEL && music.players.iter().all(|other| named(other) != Some(own)));
        let seat = |(number, player): (u32, &Player)| {
            let below = |high: u32| if pitch.low < high { pitch.low } else { high - OCTAVE };
            let low = player.low.unwrap_or(player.high.map_or(pitch.low, below));
            let high = player.high.unwrap_or(if low < pitch.high { pitch.high } else { low + OCTAVE });
            let ladder =
                Ladder::new(&Pitch { low, high, ..pitch.clone() }).with_context(|| format!("player {number}"))?;
            let channel = named(player).or_else(|| {
                let own = free.next();
                own.filter(|_| music.world_of(Some(player)) != World::Drums)
            });
            Ok(Self { ladder, channel: channel.unwrap_or(DRUM_CHANNEL) })
        };
        (1..).zip(&music.players).map(seat).collect()
    }
}

impl Mapping {
    /// `player` is a place in `music.players`. In an exercise all have the notes and the range that its targets have.
    pub fn role(&self, player: Option<usize>, in_exercise: bool) -> Role<'_> {
        let Settings { music, mapping, .. } = &self.settings;
        let listed = player.and_then(|at| music.players.get(at).zip(self.seats.get(at)));
        let player = listed.map(|(player, _)| player);
        let own = listed.filter(|_| !in_exercise);
        Role {
            world: music.world_of(player),
            instrument: music.instrument_of(player),
            ladder: own.map_or(&self.ladder, |(_, seat)| &seat.ladder),
            range: own.and_then(|(player, _)| player.range).unwrap_or(mapping.range),
            gain: player.and_then(|player| player.volume_db).map_or(1.0, db_to_gain),
        }
    }

    /// Each of `music.players`, in their order.
    pub fn owners(&self) -> impl Iterator<Item = Owner> {
        let seated = self.settings.music.players.iter().zip(&self.seats);
        seated.map(|(player, seat)| Owner { person: player.person, part: player.part, channel: Some(seat.channel) })
    }

    /// With `music.players`, the MIDI channel of the plain voices of all who are not among them.
    pub fn others_channel(&self) -> u8 {
        (0..16).find(|&own| own != DRUM_CHANNEL && self.seats.iter().all(|seat| seat.channel != own)).unwrap_or(0)
    }

    /// A bit for each MIDI channel that a world's accompaniment and other movers must leave to the players.
    pub fn reserved_channels(&self) -> u16 {
        let has_plain_others = !self.seats.is_empty() && self.settings.music.world == World::None;
        let channels =
            self.seats.iter().map(|seat| seat.channel).chain(has_plain_others.then(|| self.others_channel()));
        channels.fold(0, |bits, channel| bits | 1 << channel)
    }
}
