//! `song` with a sound file: it plays while somebody moves, and waits where it is when they stop.

use super::{Progress, WorldRules};
use crate::base::units::approach;
use crate::sound::music::event::Action;
use crate::sound::music::players::Player;
use crate::sound::music::turn::{Turn, centre_of, power_of};

const CHANNEL: u8 = 0;
/// The attack and release of the song's level, and how long a stillness pauses it. Any quicker, and it would stutter at
/// every turn of a hand.
const RISE_S: f32 = 0.25;
const FALL_S: f32 = 0.4;
const WAIT_AFTER_S: f32 = 0.4;
/// This gain makes up for the attack being quicker than the release, which raises the mean level.
const TRIM: f32 = 0.95;
const SOFTEST: f32 = 0.06;

pub struct RecordedSong {
    duration_s: f32,
    played_s: f64,
    power: f32,
    /// How long nobody has moved. `None` while the song is paused.
    still_s: Option<f32>,
}

impl RecordedSong {
    pub fn new(duration_s: f32) -> Self {
        Self { duration_s, played_s: 0.0, power: 0.0, still_s: None }
    }
}

impl WorldRules for RecordedSong {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        let power = power_of(players);
        if let Some(still_s) = &mut self.still_s {
            *still_s += turn.elapsed_s;
            self.played_s = (self.played_s + f64::from(turn.elapsed_s)) % f64::from(self.duration_s);
            self.power +=
                (power - self.power) * approach(turn.elapsed_s, if power > self.power { RISE_S } else { FALL_S });
        } else {
            self.power = power;
        }
        if let Some(centre) = centre_of(players) {
            self.still_s = Some(0.0);
            if let Some(player) = players.iter().find(|player| player.motion > 0.0) {
                turn.score.give(CHANNEL, player);
            }
            turn.score.set_place(CHANNEL, centre);
        }
        if self.still_s.take_if(|still_s| *still_s >= WAIT_AFTER_S).is_some() {
            turn.score.add(0.0, CHANNEL, Action::Damp);
        } else if self.still_s.is_some() {
            turn.score.set_level(CHANNEL, (TRIM * self.power.sqrt()).max(SOFTEST));
            turn.score.add(0.0, CHANNEL, Action::Song { at_s: self.played_s as f32 });
        }
    }

    fn has_a_channel_for_each(&self) -> bool {
        false
    }

    fn goes_on(&self) -> bool {
        self.still_s.is_some()
    }

    fn progress(&self) -> Option<Progress> {
        Some(Progress::Seconds { played: self.played_s as f32, total: self.duration_s })
    }
}
