//! Whom a player or a route is for.

use crate::base::body::{BodyPart, Part};
use crate::session::live::Status;
use crate::settings::{Player, Settings};

/// A part, a person, both, or with neither everybody.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Who {
    pub person: Option<u32>,
    pub part: Option<Part>,
}

impl Who {
    pub fn of(player: &Player) -> Self {
        Self { person: player.person, part: player.part }
    }

    /// A part that has been clicked. It is that person's own if several are heard, or if they are a player already.
    pub fn pointed_at(body: BodyPart, settings: &Settings, status: &Status) -> Self {
        let is_named = settings.music.players.iter().any(|player| player.person == Some(body.person));
        Self { person: (is_named || heard_people(status).len() > 1).then_some(body.person), part: Some(body.part) }
    }

    /// The parts that are followed, the people if several are heard, and whoever is a player already.
    pub fn offered(settings: &Settings, status: &Status) -> Vec<Self> {
        let parts = settings.tracking.parts.iter().map(|&part| Self { person: None, part: Some(part) });
        let people = heard_people(status).into_iter().filter(|_| settings.tracking.people > 1);
        let mut all: Vec<Self> = parts.chain(people.map(|person| Self { person: Some(person), part: None })).collect();
        all.extend(settings.music.players.iter().map(Self::of));
        all.sort();
        all.dedup();
        all
    }

    /// With nothing of its own.
    pub fn as_player(self) -> Player {
        Player { person: self.person, part: self.part, ..Player::default() }
    }

    pub fn player_in(self, settings: &Settings) -> Option<Player> {
        settings.music.players.iter().find(|player| Self::of(player) == self).copied()
    }

    pub fn title(self) -> String {
        if self == Self::default() { "Everybody".into() } else { self.as_player().title() }
    }
}

fn heard_people(status: &Status) -> Vec<u32> {
    status.people.heard().filter_map(|mark| mark.somebody.person).collect()
}
