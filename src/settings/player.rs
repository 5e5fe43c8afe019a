//! Players: a part or a person with a sound of their own.

use anyhow::{Result, ensure};
use toml::Value;

use super::keyed::{Keyed, PERSON, table_of};
use super::{Area, Kind, Program, SettingValue, World};
use crate::base::body::{BodyPart, Part};

/// As many as a world hears at once.
pub const MAX_PLAYERS: usize = 11;
const NOTE: Kind = Kind::Whole(21.0, 108.0);

/// It has a part, a person or both. Whatever else is `None` is as the other settings have it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Player {
    pub part: Option<Part>,
    pub person: Option<u32>,
    pub world: Option<World>,
    pub instrument: Option<Program>,
    /// MIDI notes, in place of `pitch.low` and `pitch.high`.
    pub low: Option<u32>,
    pub high: Option<u32>,
    /// In place of `mapping.range`.
    pub range: Option<Area>,
    /// Added to `output.volume_db`.
    pub volume_db: Option<f32>,
    /// A MIDI channel, from 1.
    pub channel: Option<u32>,
}

impl Player {
    pub const KIND: Kind = Kind::Other(
        "a list of up to 11 { part, person, world, instrument, low, high, range, volume_db, channel }, \
         each with at least a part or a person",
    );
    pub const VOLUME_DB: Kind = Kind::Number(-60.0, 12.0);

    /// Which of the players has this part of this person: the one that names most of it, and of those the first.
    pub fn index_of(players: &[Self], body: BodyPart) -> Option<usize> {
        Self::index_for(players, body.person, Some(body.part))
    }

    /// The same, for a person's voice that may be no part's.
    pub fn index_for(players: &[Self], person: u32, part: Option<Part>) -> Option<usize> {
        let fits = |player: &Self| {
            (player.part.is_none() || player.part == part) && player.person.is_none_or(|own| own == person)
        };
        let fitting = players.iter().enumerate().filter(|(_, player)| fits(player));
        fitting.min_by_key(|(_, player)| (player.person.is_none(), player.part.is_none())).map(|(at, _)| at)
    }

    /// Such as "Left hand", "Person 2" or "Person 2, left hand".
    pub fn title(&self) -> String {
        let names = [self.person.map(|n| format!("person {n}")), self.part.map(|part| part.name().replace('_', " "))];
        let mut title = names.into_iter().flatten().collect::<Vec<_>>().join(", ");
        if let Some(first) = title.get_mut(..1) {
            first.make_ascii_uppercase();
        }
        title
    }

    fn read(table: &Keyed) -> Result<Self> {
        let player = Self {
            part: table.get("part", Self::KIND)?,
            person: table.get("person", PERSON)?,
            world: table.get("world", World::KIND)?,
            instrument: table.get::<Option<Program>>("instrument", Program::KIND)?.flatten(),
            low: table.get("low", NOTE)?,
            high: table.get("high", NOTE)?,
            range: table.get("range", Area::KIND)?,
            volume_db: table.get("volume_db", Self::VOLUME_DB)?,
            channel: table.get("channel", Kind::Whole(1.0, 16.0))?,
        };
        ensure!(player.part.is_some() || player.person.is_some(), "it needs a part, a person or both");
        if let (Some(low), Some(high)) = (player.low, player.high) {
            ensure!(low < high, "low ({low}) must be below high ({high})");
        }
        Ok(player)
    }

    fn write(&self) -> Value {
        table_of([
            ("part", self.part.as_ref().map(Part::write)),
            ("person", self.person.as_ref().map(u32::write)),
            ("world", self.world.as_ref().map(World::write)),
            ("instrument", self.instrument.as_ref().map(Program::write)),
            ("low", self.low.as_ref().map(u32::write)),
            ("high", self.high.as_ref().map(u32::write)),
            ("range", self.range.as_ref().map(Area::write)),
            ("volume_db", self.volume_db.as_ref().map(f32::write)),
            ("channel", self.channel.as_ref().map(u32::write)),
        ])
    }
}

impl SettingValue for Vec<Player> {
    fn read(value: &Value, kind: Kind) -> Result<Self> {
        let keys = ["part", "person", "world", "instrument", "low", "high", "range", "volume_db", "channel"];
        let players = Keyed::read_list(value, kind, ("player", MAX_PLAYERS), &keys, Player::read)?;
        for (at, player) in players.iter().enumerate() {
            for (number, earlier) in (1..).zip(&players[..at]) {
                let both = format!("players {number} and {}", at + 1);
                ensure!(
                    (earlier.part, earlier.person) != (player.part, player.person),
                    "{both} are both {}",
                    player.title()
                );
                ensure!(player.channel.is_none() || earlier.channel != player.channel, "{both} have the same channel");
            }
        }
        Ok(players)
    }

    fn write(&self) -> Value {
        Value::Array(self.iter().map(Player::write).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn players_come_back_from_their_toml_and_a_wrong_one_is_named() {
        let players = "[{part='left_hand',instrument='tuba',low=36,high=55,range=[0,0,0.5,1]},\
                       {person=2,world='drums',volume_db=-3,channel=10},{person=2,part='head'}]";
        let settings = Settings::of("solo", &[&format!("music.players={players}")]);
        let mut read = Settings::default();
        read.apply(&settings.to_toml(), None).unwrap();
        assert_eq!(read, settings);
        let of = |part, person| {
            Player::index_of(&read.music.players, BodyPart { part, person, posture: Default::default() })
        };
        let found = [of(Part::LeftHand, 1), of(Part::LeftHand, 2), of(Part::Head, 2), of(Part::Head, 1)];
        assert_eq!(found, [Some(0), Some(1), Some(2), None]);
        for (players, cause) in [
            ("{world='solo'}", "player 1: it needs a part, a person or both"),
            (
                "{person=1},{person=2,instrumnet='harp'}",
                "player 2: there is no key \"instrumnet\"; the nearest is instrument",
            ),
            ("{person=1,low=60,high=50}", "must be below"),
            ("{person=1},{person=1}", "players 1 and 2 are both Person 1"),
            ("{person=1,channel=3},{person=2,channel=3}", "the same channel"),
        ] {
            let error = format!("{:#}", read.assign(&format!("music.players=[{players}]")).unwrap_err());
            assert!(error.contains(cause), "{error}");
        }
    }
}
