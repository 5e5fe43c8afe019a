//! `strings`: a hand bows one long note of the chord, as loud as it is fast, and three voices swell beneath it.

use super::WorldRules;
use crate::base::units::approach;
use crate::settings::Program;
use crate::sound::music::event::{Action, CHANNELS, Source, Strike, channel};
use crate::sound::music::harmony::Chord;
use crate::sound::music::line::{FreeHarmony, Line, Reason, key_at};
use crate::sound::music::players::Player;
use crate::sound::music::turn::{Turn, centre_of, power_of};

pub const PROGRAM: Program = Program(48);
/// Every note has this high level as its velocity, for a quick attack. The channel's level gives the dynamics.
const STRIKE_LEVEL: f32 = 0.85;
/// The least and most time of playing for which a chord lasts.
const CHORD_LASTS_S: (f32, f32) = (2.8, 5.0);
/// The time constant with which the level of a hand's note follows its motion.
const BOW_S: f32 = 0.07;
/// The time constant of the level of the section, the three accompanying voices.
const SWELL_S: f32 = 0.45;
/// A hand's note is released after this much stillness, so that it lasts through a change of direction.
const LIFT_S: f32 = 0.25;
/// The section's notes are released after this much stillness.
const SECTION_LIFT_S: f32 = 0.7;
/// The limits of a note's least length. A sampled attack takes this long, so a quicker hand skips notes.
const SHORTEST_NOTE_S: (f32, f32) = (0.2, 0.32);
/// The nominal length of a held note. One that is still held near its end is struck again.
const LONGEST_NOTE_S: f32 = 30.0;
/// A note is released this long after the next has begun, for legato.
const OVERLAP_S: f32 = 0.04;
const PASSING_CHANCE: f32 = 0.45;
/// Gains on the hand's motion, for its own note and for each of the section's.
const LEAD_SHARE: f32 = 1.01;
const SECTION_SHARE: f32 = 0.371;
/// The lowest MIDI note of the section's bass.
const LOWEST_BASS: u8 = 38;
/// The MIDI notes within which the section's two upper voices lie.
const INNER_KEYS: std::ops::RangeInclusive<u8> = 52..=69;

/// A note that is being bowed.
#[derive(Clone, Copy)]
struct Bow {
    key: u8,
    since_s: f64,
    power: f32,
    /// For a passing note: the note that it resolves to, and when.
    resolution: Option<(u8, f64)>,
}

#[derive(Default)]
pub struct Strings {
    harmony: FreeHarmony,
    lines: [Line; CHANNELS],
    bows: [Option<Bow>; CHANNELS],
    /// The keys that sound beneath the hands, bass first, and since when.
    section: Option<([u8; 3], f64)>,
    section_power: f32,
    still_s: f32,
}

impl WorldRules for Strings {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        self.harmony.advance(players, turn);
        let is_passing = self.bows.iter().flatten().any(|bow| bow.resolution.is_some());
        let is_moving = power_of(players) > 0.0;
        if is_moving && !is_passing {
            self.harmony.move_on(CHORD_LASTS_S, turn);
            turn.score.set_chord(0.0, self.harmony.harmony.chord());
        }
        for channel in channel::MOVERS {
            match players.iter_mut().find(|player| player.channel == channel) {
                Some(player) => self.bow(player, turn),
                None => self.lift(channel, turn),
            }
        }
        self.still_s = if is_moving { 0.0 } else { self.still_s + turn.elapsed_s };
        self.accompany(players, turn);
    }

    fn goes_on(&self) -> bool {
        self.section.is_some() || self.bows.iter().any(Option::is_some)
    }
}

impl Strings {
    fn bow(&mut self, player: &mut Player, turn: &mut Turn) {
        let at = usize::from(player.channel);
        self.lines[at].follow(player);
        if player.is_new || player.still_s >= LIFT_S {
            self.lift(player.channel, turn);
        }
        let power = player.motion * player.motion;
        if let Some(bow) = &mut self.bows[at] {
            bow.power += (power - bow.power) * approach(turn.elapsed_s, BOW_S);
        } else if player.motion == 0.0 {
            return;
        }
        let share = if turn.in_exercise { 1.0 / STRIKE_LEVEL } else { LEAD_SHARE };
        turn.score.set_place(player.channel, player.place);
        turn.score.set_level(player.channel, share * self.bows[at].map_or(power, |bow| bow.power).sqrt());
        if let Some((key, resolution)) = self.next_key(player, turn) {
            let gap_s = turn.between(SHORTEST_NOTE_S.0, SHORTEST_NOTE_S.1);
            let resolution = resolution.map(|key| (key, turn.time_s + f64::from(gap_s)));
            self.change_key(player.channel, key, power, turn);
            self.bows[at] = self.bows[at].map(|bow| Bow { resolution, ..bow });
            self.lines[at].played(resolution.map_or(key, |(key, _)| key), turn.time_s + f64::from(gap_s));
            player.key = Some(key);
        }
    }

    /// The note to change to now, if any, and the note that it must resolve to if it is a passing note.
    fn next_key(&self, player: &Player, turn: &mut Turn) -> Option<(u8, Option<u8>)> {
        let at = usize::from(player.channel);
        let harmony = &self.harmony.harmony;
        let chord = harmony.chord();
        let own = key_at(player, chord, turn);
        let Some(bow) = self.bows[at] else { return Some((own, None)) };
        if let Some((key, due_s)) = bow.resolution {
            return (turn.time_s >= due_s).then_some((key, None));
        }
        if !(turn.in_exercise || chord.has(bow.key)) || turn.time_s - bow.since_s > f64::from(0.9 * LONGEST_NOTE_S) {
            return Some((own, None));
        }
        let (key, reason) = self.lines[at].due(player, chord, turn)?;
        if key == bow.key || reason == Reason::Travel || turn.time_s < self.lines[at].free_s {
            return None;
        }
        match harmony.passing_key(bow.key, key) {
            Some(passing) if !turn.in_exercise && turn.chance(PASSING_CHANCE) => Some((passing, Some(key))),
            _ => Some((key, None)),
        }
    }

    fn change_key(&mut self, channel: u8, key: u8, power: f32, turn: &mut Turn) {
        let last = self.bows[usize::from(channel)];
        if let Some(last) = last.filter(|last| last.key != key) {
            turn.score.add(OVERLAP_S, channel, Action::Release(last.key));
        }
        let source = turn.instrument(PROGRAM);
        turn.score.strike(0.0, channel, Strike::new(source, key, STRIKE_LEVEL, LONGEST_NOTE_S));
        let power = last.map_or(power, |last| last.power);
        self.bows[usize::from(channel)] = Some(Bow { key, since_s: turn.time_s, power, resolution: None });
    }

    /// Releases the channel's note. A passing note is still resolved, by a short last note.
    fn lift(&mut self, channel: u8, turn: &mut Turn) {
        let Some(bow) = self.bows[usize::from(channel)].take() else { return };
        turn.score.add(0.0, channel, Action::Damp);
        if let Some((key, _)) = bow.resolution {
            turn.score.strike(
                0.0,
                channel,
                Strike::new(turn.instrument(PROGRAM), key, STRIKE_LEVEL, SHORTEST_NOTE_S.0),
            );
        }
    }

    fn accompany(&mut self, players: &[Player], turn: &mut Turn) {
        self.section_power += (power_of(players) - self.section_power) * approach(turn.elapsed_s, SWELL_S);
        if self.still_s >= SECTION_LIFT_S || turn.in_exercise {
            if self.section.take().is_some() {
                turn.score.add(0.0, channel::CHORDS, Action::Damp);
            }
            self.section_power = 0.0;
            return;
        }
        if self.section.is_some() || self.still_s == 0.0 {
            turn.score.set_level(channel::CHORDS, SECTION_SHARE * self.section_power.sqrt());
        }
        let Some(centre) = centre_of(players) else { return };
        turn.score.set_place(channel::CHORDS, centre);
        let (last, since_s) = self.section.map_or((None, turn.time_s), |(keys, since_s)| (Some(keys), since_s));
        let keys = voiced(self.harmony.harmony.chord(), last, turn);
        let is_stale = turn.time_s - since_s > f64::from(0.9 * LONGEST_NOTE_S);
        for key in last.into_iter().flatten().filter(|key| !keys.contains(key)) {
            turn.score.add(0.0, channel::CHORDS, Action::Release(key));
        }
        for key in keys.into_iter().filter(|key| is_stale || last.is_none_or(|last| !last.contains(key))) {
            turn.score.strike(
                0.0,
                channel::CHORDS,
                Strike::new(Source::Program(PROGRAM), key, STRIKE_LEVEL, LONGEST_NOTE_S),
            );
        }
        self.section = Some((keys, if is_stale { turn.time_s } else { since_s }));
    }
}

/// The root in the bass, and over it the third with another note, as near to the `last` voicing as they can be.
fn voiced(chord: Chord, last: Option<[u8; 3]>, turn: &mut Turn) -> [u8; 3] {
    let [low, high] = match last {
        Some([_, low, high]) => [low, high],
        None => [turn.random.u8(53..=58), turn.random.u8(60..=66)],
    };
    let is_third = |key: u8| chord.key_from(key, chord.third) == key;
    let pairs = chord.keys(INNER_KEYS).flat_map(|a| chord.keys(a + 3..=*INNER_KEYS.end()).map(move |b| [a, b]));
    let nearest =
        pairs.filter(|&[a, b]| is_third(a) != is_third(b)).min_by_key(|[a, b]| a.abs_diff(low) + b.abs_diff(high));
    let [low, high] = nearest.unwrap_or([chord.key_from(low, chord.fifth), chord.key_from(high, 0)]);
    [chord.key_from(LOWEST_BASS, 0), low, high]
}
