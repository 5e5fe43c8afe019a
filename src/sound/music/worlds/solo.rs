//! `solo`: a hand plays the scale's note at its height, and holds it. Nothing is left to chance.

use super::WorldRules;
use crate::base::units::approach;
use crate::settings::Program;
use crate::sound::mapping::Ladder;
use crate::sound::music::event::{Action, CHANNELS, Strike, channel};
use crate::sound::music::landing::Landing;
use crate::sound::music::players::Player;
use crate::sound::music::turn::Turn;

/// Flute.
pub const PROGRAM: Program = Program(73);
/// Every note has this level as its velocity. The channel's level makes it as loud as a moderate movement.
const STRIKE_LEVEL: f32 = 0.7;
const USUAL_AMPLITUDE: f32 = 0.45;
/// The nominal length of a held note. One that is still held near its end is struck again.
const LONGEST_NOTE_S: f32 = 3600.0;
/// A hand is a fist above the first grip, and open again below the second.
const FIST_GRIP: f32 = 0.65;
const OPEN_GRIP: f32 = 0.45;
/// Fingers that have been lost for this long are no longer taken to be as they were.
const FINGERS_KEPT_S: f32 = 0.8;
/// With no fingers in sight nothing can end a note, so it fades after so long without a movement, in so long.
const STILL_S: f32 = 4.0;
const FADE_S: f32 = 0.8;
/// The time constant with which an ended note is turned down, since some instruments ring for a second.
const STOP_S: f32 = 0.04;
/// A hand is below the range when it is lower than its bottom by this share of it. It may waver on the lowest note.
const BELOW_SHARE: f32 = 0.03;
/// Sideways or in height, this share of the range is a movement that keeps a note from fading, or starts one.
const STIR_SHARE: f32 = 0.01;

/// What is remembered of one mover.
#[derive(Default)]
struct Hand {
    landing: Landing,
    /// The rung at which it last landed.
    rung: Option<f32>,
    /// The key that is down, and since when.
    note: Option<(u8, f64)>,
    level: f32,
    is_a_fist: bool,
    /// Since its fingers were last seen. `None` if they never were.
    fingers_s: Option<f32>,
    /// Since it last showed that it means to play. `None` if it has yet to, or has faded.
    meant_s: Option<f32>,
    travel: f32,
}

#[derive(Default)]
pub struct Solo {
    hands: [Hand; CHANNELS],
}

impl WorldRules for Solo {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        for channel in channel::MOVERS {
            let hand = &mut self.hands[usize::from(channel)];
            match players.iter_mut().find(|player| player.channel == channel) {
                Some(player) => hand.play(player, turn),
                None => hand.stop(channel, turn),
            }
        }
    }

    fn goes_on(&self) -> bool {
        self.hands.iter().any(|hand| hand.note.is_some())
    }
}

impl Hand {
    fn play(&mut self, player: &mut Player, turn: &mut Turn) {
        let steering = player.gesture.steering;
        if player.is_new {
            self.stop(player.channel, turn);
            // A hand that comes into sight plays at once, unless small movements are to be silent.
            let plays = player.gesture.is_seen && turn.mapping.settings.mapping.least_movement == 0.0;
            *self = Self { meant_s: plays.then_some(0.0), ..Self::default() };
        }
        self.watch(player, turn.elapsed_s);
        let ladder = turn.role(player).ladder;
        if player.seen_at.is_some() {
            self.land(player, ladder, turn);
        }
        let range = turn.role(player).range;
        let is_below =
            steering.pitch.is_none() && (player.gesture.cue.steadied[1] - range.bottom) / range.height() > BELOW_SHARE;
        if is_below && !steering.is_held {
            self.rung = None;
        }
        let is_asked_for = if steering.has_a_button {
            steering.is_pressed
        } else {
            let is_sustained = steering.is_sustained && player.motion > 0.0;
            !self.is_a_fist && (self.meant_s.is_some() || is_sustained)
        };
        let is_kept = steering.is_held && self.note.is_some();
        let is_silenced = steering.is_muted || steering.doubles || steering.volume == Some(0.0);
        let Some(rung) = self.rung.filter(|_| (is_asked_for || is_kept) && !is_silenced) else {
            return self.stop(player.channel, turn);
        };

        let is_open_ended = !(steering.has_a_button || steering.is_sustained);
        let faded = self.meant_s.filter(|_| is_open_ended).map_or(0.0, |meant_s| (meant_s - STILL_S) / FADE_S);
        self.level = steering.volume.unwrap_or(USUAL_AMPLITUDE) * (1.0 - faded.clamp(0.0, 1.0)) / STRIKE_LEVEL;
        turn.score.set_level(player.channel, self.level);
        turn.score.set_place(player.channel, player.place);
        let key = if ladder.is_continuous() { ladder.notes()[0] + rung } else { ladder.note(rung) }.round() as u8;
        let goes_on =
            |(held, since_s): (u8, f64)| held == key && turn.time_s - since_s < f64::from(0.9 * LONGEST_NOTE_S);
        if steering.strikes || !self.note.is_some_and(goes_on) {
            if let Some((last, _)) = self.note.replace((key, turn.time_s)) {
                turn.score.add(0.0, player.channel, Action::Release(last));
            }
            let strike = Strike::new(turn.instrument(player, PROGRAM), key, STRIKE_LEVEL, LONGEST_NOTE_S);
            turn.score.strike(0.0, player.channel, strike);
            player.key = Some(key);
        }
    }

    /// Follows the fingers, and whether the hand still means its note.
    fn watch(&mut self, player: &Player, elapsed_s: f32) {
        let gesture = &player.gesture;
        let was_a_fist = self.is_a_fist;
        self.fingers_s = self.fingers_s.map(|fingers_s| fingers_s + elapsed_s);
        if let Some(grip) = gesture.grip.filter(|_| player.seen_at.is_some()) {
            self.fingers_s = Some(0.0);
            self.is_a_fist = grip > if was_a_fist { OPEN_GRIP } else { FIST_GRIP };
        }
        let has_fingers = self.fingers_s.is_some_and(|fingers_s| fingers_s < FINGERS_KEPT_S);
        self.travel += player.travel();
        let has_stirred = self.travel >= STIR_SHARE;
        if has_stirred {
            self.travel = 0.0;
        }
        if was_a_fist && !has_fingers {
            (self.is_a_fist, self.meant_s) = (false, None);
        } else if has_stirred || (was_a_fist && !self.is_a_fist) {
            self.meant_s = Some(0.0);
        } else if has_fingers || gesture.steering.is_held {
            self.meant_s = self.meant_s.map(|_| 0.0);
        } else {
            self.meant_s =
                self.meant_s.map(|meant_s| meant_s + elapsed_s).filter(|&meant_s| meant_s < STILL_S + FADE_S);
        }
    }

    /// Takes the rung at which the hand has come to stay. A continuous scale has a rung for each semitone.
    fn land(&mut self, player: &Player, ladder: &Ladder, turn: &Turn) {
        let notes = ladder.notes();
        let top = if ladder.is_continuous() { notes[1] - notes[0] } else { (notes.len() - 1) as f32 };
        let exact = player.gesture.cue.height * top;
        let reach = 0.5 + turn.mapping.settings.pitch.hysteresis;
        // A note that is struck anew, after a silence, is the nearest one.
        let held = self.rung.filter(|&rung| rung <= top && self.note.is_some() && (exact - rung).abs() < reach);
        let has_landed = self.landing.advance(exact, top, turn.time_s);
        if has_landed || player.gesture.steering.strikes {
            let rung = held.unwrap_or(exact.round());
            if self.note.is_some() && self.rung != Some(rung) {
                self.meant_s = self.meant_s.map(|_| 0.0);
            }
            self.rung = Some(rung);
        } else if self.note.is_none() {
            self.rung = None;
        }
        self.rung = self.rung.map(|rung| rung.min(top));
    }

    fn stop(&mut self, channel: u8, turn: &mut Turn) {
        if let Some((key, _)) = self.note.take() {
            turn.score.add(0.0, channel, Action::Release(key));
        }
        if self.level > 0.0 {
            self.level *= 1.0 - approach(turn.elapsed_s, STOP_S);
            if self.level < 1e-3 {
                self.level = 0.0;
            }
            turn.score.set_level(channel, self.level);
        }
    }
}
