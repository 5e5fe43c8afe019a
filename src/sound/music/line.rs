//! When a mover's path plays a note and which chord tone it is.

use super::harmony::Chord;
use super::players::Player;
use super::turn::Turn;
use crate::base::units::lerp;

/// A hand that travels this fraction of the range without reaching another note's height plays a neighbouring one.
const SIDEWAYS_TRAVEL: f32 = 0.04;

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
    let keys = turn.keys(player);
    chord.nearest(lerp(f32::from(*keys.start()), f32::from(*keys.end()), player.height()), keys)
}

/// The key to play for this reason. `own` is the one at the player's height.
pub fn key_for(player: &Player, own: u8, reason: Reason, chord: Chord, turn: &mut Turn) -> u8 {
    // One button that has no height would play one note for ever.
    let gesture = &player.gesture;
    let is_a_lone_button = !gesture.is_seen && gesture.who.button.is_none() && gesture.steering.pitch.is_none();
    if reason == Reason::Travel || is_a_lone_button { key_beside(own, player.key, chord, turn) } else { own }
}

/// For a hand that stays at one height: one of the notes around it, and not the one that it has just played.
fn key_beside(key: u8, last: Option<u8>, chord: Chord, turn: &mut Turn) -> u8 {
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
