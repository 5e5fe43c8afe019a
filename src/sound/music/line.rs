//! When a mover's path plays a note and which chord tone it is, and when the chord changes in a world with no beat.

use super::harmony::{Chord, Harmony};
use super::players::Player;
use super::turn::Turn;
use crate::base::units::lerp;

/// A hand that travels this fraction of the range without reaching another note's height plays a neighbouring one.
const SIDEWAYS_TRAVEL: f32 = 0.04;
/// After a pause of this length the harmony returns to the tonic.
const PAUSE_S: f32 = 2.0;
/// A chord's time runs on for this long after a hand last travelled. Tremor within the hysteresis is not travel.
const PLAYING_S: f32 = 0.4;

/// Why a mover is due a note.
#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    /// It has begun to move.
    Start,
    /// It has come to another note's height.
    Height,
    /// It has gone some way at one height.
    Travel,
}

/// What a mover has done since its last note.
#[derive(Clone, Copy, Default)]
pub struct Line {
    has_begun: bool,
    travel: f32,
    rise: f32,
    /// The note that was at the mover's height when it last played.
    key: Option<u8>,
    /// The earliest time for its next note, unless a new movement begins.
    pub free_s: f64,
}

impl Line {
    pub fn follow(&mut self, player: &Player) {
        if player.is_new {
            *self = Self::default();
        }
        self.has_begun |= player.begins;
        self.travel += player.travel();
        self.rise -= player.step[1];
    }

    /// The note at the player's height, if it is due one.
    pub fn due(&self, player: &Player, chord: Chord, turn: &Turn) -> Option<(u8, Reason)> {
        let key = key_at(player, chord, turn);
        let Some(last) = self.key.filter(|_| !self.has_begun) else {
            return self.has_begun.then_some((key, Reason::Start));
        };
        // A new chord may have its nearest note below, but a rising hand must not be heard to fall.
        let goes_with_the_hand = (f32::from(key) - f32::from(last)) * self.rise > 0.0;
        if goes_with_the_hand || (turn.in_exercise && key != last && player.motion > 0.0) {
            Some((key, Reason::Height))
        } else if self.travel >= SIDEWAYS_TRAVEL {
            Some((key, Reason::Travel))
        } else {
            None
        }
    }

    /// Records that a note was played. `key` is the note at the mover's height, even if a neighbour was played.
    pub fn played(&mut self, key: u8, free_s: f64) {
        *self = Self { key: Some(key), free_s, ..Self::default() };
    }
}

pub fn key_at(player: &Player, chord: Chord, turn: &Turn) -> u8 {
    if turn.in_exercise {
        return player.ladder_key;
    }
    let keys = turn.keys();
    chord.nearest(lerp(f32::from(*keys.start()), f32::from(*keys.end()), player.height()), keys)
}

/// For a hand that stays at one height: one of the notes around it, and not the one that it has just played.
pub fn key_beside(key: u8, last: Option<u8>, chord: Chord, turn: &mut Turn) -> u8 {
    if turn.in_exercise {
        return key;
    }
    let below = chord.keys(key.saturating_sub(7)..=key.saturating_sub(1)).next_back();
    let above = chord.keys(key + 1..=(key + 5).min(127)).next();
    // Its own note is the likeliest, so that the height is still heard.
    let choices = [Some(key), Some(key), Some(key), below, below, above];
    let others: Vec<u8> = choices.into_iter().flatten().filter(|&other| Some(other) != last).collect();
    turn.random.choice(others).unwrap_or(key)
}

/// A harmony with no clock: it moves on as people play, and comes home when they pause.
#[derive(Default)]
pub struct FreeHarmony {
    pub harmony: Harmony,
    /// Seconds of playing for which this chord is still to last. `None` on the tonic, before anybody has played.
    left_s: Option<f32>,
    idle_s: f32,
    still_s: f32,
}

impl FreeHarmony {
    pub fn advance(&mut self, players: &[Player], turn: &Turn) {
        self.harmony.follow(turn.mapping);
        let since = |happens: bool, last_s: f32| if happens { 0.0 } else { last_s + turn.elapsed_s };
        self.idle_s = since(players.iter().any(|player| player.travel() > 0.0), self.idle_s);
        self.still_s = since(players.iter().any(|player| player.motion > 0.0), self.still_s);
        if self.still_s >= PAUSE_S || turn.in_exercise {
            self.harmony.go_to_tonic();
            self.left_s = None;
        } else if let Some(left_s) = self.left_s.as_mut().filter(|_| self.idle_s < PLAYING_S) {
            *left_s -= turn.elapsed_s;
        }
    }

    /// Changes chord if this one's time is up, and returns whether it did. Each lasts a random time within the limits.
    pub fn move_on(&mut self, (least_s, most_s): (f32, f32), turn: &mut Turn) -> bool {
        let is_due = self.left_s.is_some_and(|left_s| left_s <= 0.0);
        if is_due {
            self.harmony.move_on(turn.random);
        }
        if is_due || self.left_s.is_none() {
            self.left_s = Some(turn.between(least_s, most_s));
        }
        is_due
    }
}
