//! `piano`: a hand strikes the chord's notes as it passes their heights, with the pedal down until the chord changes.

use super::WorldRules;
use crate::base::units::lerp;
use crate::settings::Program;
use crate::sound::music::dynamics::Dynamics;
use crate::sound::music::event::{Action, CHANNELS, Strike, channel};
use crate::sound::music::line::{Line, Reason, key_at, key_for};
use crate::sound::music::players::Player;
use crate::sound::music::turn::{Turn, power_of};

pub const PROGRAM: Program = Program(0);
/// Several notes ring at once, so each must be softer than one held voice.
const CHANNEL_LEVEL: f32 = 0.471;
/// A note has the energy of the default voices for this long.
const NOTE_WORTH_S: f32 = 0.27;
/// A note's least level. The first frame of a movement is always slow, and must still be heard.
const SOFTEST: f32 = 0.08;
/// How long a note is held, as if by the sustain pedal.
const PEDAL_S: f32 = 1.7;
/// A note's length in an exercise, whose steps of a scale would blur under the pedal.
const EXERCISE_NOTE_S: f32 = 0.6;
/// The least and most time of playing for which a chord lasts.
const CHORD_LASTS_S: (f32, f32) = (1.6, 3.2);
/// The least time between a hand's notes, from the least motion to the most.
const RUN_GAP_S: (f32, f32) = (0.2, 0.07);
/// The least time between the notes of a hand that stays at one height, from the least motion to the most.
const SIDEWAYS_GAP_S: (f32, f32) = (0.4, 0.12);
/// A hand with less `motion` than this may play a passing note, and one with more may strike two notes at once.
const CALM_MOTION: f32 = 0.5;
const PASSING_CHANCE: f32 = 0.35;
const PASSING_S: (f32, f32) = (0.11, 0.17);
const DOUBLING_CHANCE: f32 = 0.25;
/// The level of a passing, doubling or bass note, as a fraction of the hand's own note's.
const SIDE_NOTE_SHARE: f32 = 0.7;
const LOWEST_BASS: u8 = 36;
const INVERSION_CHANCE: f32 = 0.15;

#[derive(Default)]
pub struct Piano {
    lines: [Line; CHANNELS],
    /// When each channel's last note sounds, which for one after a passing note is still to come.
    struck_s: [f64; CHANNELS],
    dynamics: Dynamics,
}

impl WorldRules for Piano {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        if turn.is_shared && turn.score.chord.is_some() {
            follow_the_chord(turn);
        }
        self.dynamics.advance(power_of(players), turn.elapsed_s);
        for player in players {
            let at = usize::from(player.channel);
            self.lines[at].follow(player);
            if player.motion == 0.0 {
                continue;
            }
            turn.score.set_place(player.channel, player.place);
            let Some((_, reason)) = self.lines[at].due(player, turn.chord(), turn) else { continue };
            let sideways_s = self.struck_s[at] + f64::from(lerp(SIDEWAYS_GAP_S.0, SIDEWAYS_GAP_S.1, player.motion));
            let free_s = match reason {
                Reason::Start => turn.time_s,
                Reason::Height => self.lines[at].free_s,
                Reason::Travel => self.lines[at].free_s.max(sideways_s),
            };
            if turn.time_s >= free_s {
                self.strike(player, reason, turn);
            }
        }
    }
}

/// The pedal is lifted when the chord changes.
fn follow_the_chord(turn: &mut Turn) {
    if turn.score.set_chord(0.0, turn.chord()) {
        for channel in channel::MOVERS.into_iter().chain([channel::BASS]) {
            turn.score.add(0.0, channel, Action::Damp);
        }
    }
}

impl Piano {
    fn strike(&mut self, player: &mut Player, reason: Reason, turn: &mut Turn) {
        let source = turn.instrument(player, PROGRAM);
        let wanted = turn.touch(player.motion.max(SOFTEST));
        let is_passing = self.struck_s.iter().any(|&struck_s| struck_s > turn.time_s);
        let moves_on = !is_passing && turn.progression.move_on(CHORD_LASTS_S, turn.random);
        let chord = turn.chord();
        follow_the_chord(turn);
        if moves_on {
            let bass = chord.key_from(LOWEST_BASS, if turn.chance(INVERSION_CHANCE) { chord.fifth } else { 0 });
            let level = self.dynamics.level(SIDE_NOTE_SHARE * wanted, NOTE_WORTH_S);
            turn.score.set_level(channel::BASS, CHANNEL_LEVEL);
            turn.score.set_place(channel::BASS, player.place);
            turn.score.strike(0.0, channel::BASS, Strike::new(source, bass, level, PEDAL_S));
        }

        let own = key_at(player, chord, turn);
        let key = key_for(player, own, reason, chord, turn);
        let level = self.dynamics.level(wanted, NOTE_WORTH_S);
        let length_s = if turn.in_exercise { EXERCISE_NOTE_S } else { PEDAL_S };
        let ornaments = !turn.in_exercise && reason != Reason::Start;
        let from = player.key.filter(|&from| ornaments && player.motion < CALM_MOTION && chord.has(from) && !moves_on);
        let mut delay_s = 0.0;
        turn.score.set_level(player.channel, CHANNEL_LEVEL);
        if let Some(passing) = from.and_then(|from| turn.progression.harmony.passing_key(from, key))
            && turn.chance(PASSING_CHANCE)
        {
            delay_s = turn.between(PASSING_S.0, PASSING_S.1);
            turn.score.strike(0.0, player.channel, Strike::new(source, passing, SIDE_NOTE_SHARE * level, delay_s));
        } else if ornaments
            && player.motion >= CALM_MOTION
            && turn.chance(DOUBLING_CHANCE)
            && let Some(below) = chord.keys(key.saturating_sub(9)..=key.saturating_sub(5)).next()
        {
            let level = self.dynamics.level(SIDE_NOTE_SHARE * wanted, NOTE_WORTH_S);
            turn.score.strike(0.0, player.channel, Strike::new(source, below, level, length_s));
        }
        turn.score.strike(delay_s, player.channel, Strike::new(source, key, level, length_s));

        let at = usize::from(player.channel);
        let gap_s = lerp(RUN_GAP_S.0, RUN_GAP_S.1, player.motion) * turn.between(0.7, 1.3);
        self.struck_s[at] = turn.time_s + f64::from(delay_s);
        self.lines[at].played(own, self.struck_s[at] + f64::from(gap_s));
        player.key = Some(key);
    }
}
