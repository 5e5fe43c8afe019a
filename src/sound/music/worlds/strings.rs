//! `strings`: a hand bows one long note of the chord, as loud as it is fast, and three voices swell beneath it.

use super::WorldRules;
use super::voice_leading::{VoiceLeading, bass_of};
use crate::base::units::approach;
use crate::settings::Program;
use crate::sound::music::event::{Action, CHANNELS, Source, Strike, channel};
use crate::sound::music::line::{Line, Reason, key_at, key_for};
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
/// The notes are released after this much stillness, so that they last through a change of direction or a breath.
const LIFT_S: f32 = 0.7;
/// The limits of a note's least length. A hand that has gone on meanwhile skips the notes between.
const SHORTEST_NOTE_S: (f32, f32) = (1.1, 1.7);
/// The same in an exercise, where a hand must hear its note. A sampled attack takes this long.
const SHORTEST_EXERCISE_NOTE_S: (f32, f32) = (0.2, 0.32);
/// The length of a passing note.
const PASSING_S: f32 = 0.36;
/// A chord that is due waits until every hand's note has lasted this long.
const SETTLED_S: f64 = 0.9;
/// The nominal length of a held note. One that is still held near its end is struck again.
const LONGEST_NOTE_S: f32 = 30.0;
/// A note is released this long after the next has begun, for legato.
const OVERLAP_S: f32 = 0.04;
const PASSING_CHANCE: f32 = 0.3;
/// Gains on the hand's motion, for its own note and for each of the section's.
const LEAD_SHARE: f32 = 1.08;
const SECTION_SHARE: f32 = 0.397;

/// A note that is being bowed.
#[derive(Clone, Copy)]
struct Bow {
    source: Source,
    key: u8,
    since_s: f64,
    power: f32,
    /// For a passing note: the note that it resolves to, and when.
    resolution: Option<(u8, f64)>,
}

#[derive(Default)]
pub struct Strings {
    leading: VoiceLeading,
    lines: [Line; CHANNELS],
    bows: [Option<Bow>; CHANNELS],
    /// The keys that sound beneath the hands, bass first, and since when.
    section: Option<([u8; 3], f64)>,
    section_power: f32,
    still_s: f32,
}

impl WorldRules for Strings {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        self.leading.advance(turn.time_s);
        let is_settled = |bow: &Bow| bow.resolution.is_none() && turn.time_s - bow.since_s >= SETTLED_S;
        let is_moving = power_of(players) > 0.0;
        if is_moving && (self.bows.iter().flatten().all(is_settled) || !turn.progression.is_due()) {
            turn.progression.move_on(CHORD_LASTS_S, turn.random);
        }
        if (is_moving || self.section.is_some())
            && turn.score.set_chord(0.0, turn.chord())
            && let Some(([bass, ..], _)) = self.section
        {
            self.leading.add(turn.time_s, bass, bass_of(turn.chord()));
        }
        for channel in channel::MOVERS {
            match players.iter_mut().find(|player| player.channel == channel) {
                Some(player) => self.bow(player, turn),
                None => self.lift(channel, turn),
            }
        }
        self.still_s = if is_moving { 0.0 } else { self.still_s + turn.elapsed_s };
        if let Some(least_s) = players.iter().map(|player| player.still_s).reduce(f32::min) {
            self.still_s = self.still_s.max(least_s.min(LIFT_S));
        }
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
        let steering = &player.gesture.steering;
        if player.is_new || player.still_s >= LIFT_S || steering.strikes || steering.is_muted {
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
            let (least_s, most_s) = if turn.in_exercise { SHORTEST_EXERCISE_NOTE_S } else { SHORTEST_NOTE_S };
            let free_s = turn.time_s + f64::from(turn.between(least_s, most_s));
            self.change_key(player, key, resolution, turn);
            self.lines[at].played(resolution.unwrap_or(key), free_s);
            player.key = Some(key);
        }
    }

    /// The note to change to now, if any, and the note that it must resolve to if it is a passing note.
    fn next_key(&self, player: &Player, turn: &mut Turn) -> Option<(u8, Option<u8>)> {
        let at = usize::from(player.channel);
        let chord = turn.chord();
        let own = key_at(player, chord, turn);
        let Some(bow) = self.bows[at] else { return Some((key_for(player, own, Reason::Start, chord, turn), None)) };
        let own = if turn.in_exercise { own } else { self.leading.key_near(bow.key, own, chord, turn.keys(player)) };
        if let Some((key, due_s)) = bow.resolution {
            return (turn.time_s >= due_s).then_some((if chord.has(key) { key } else { own }, None));
        }
        let is_stale = turn.time_s - bow.since_s > f64::from(0.9 * LONGEST_NOTE_S);
        if player.gesture.steering.is_held {
            return is_stale.then_some((bow.key, None));
        }
        if is_stale || !(turn.in_exercise || chord.has(bow.key)) {
            return Some((own, None));
        }
        let (_, reason) = self.lines[at].due(player, chord, turn)?;
        // A note that began just before a new chord would be cut short by it.
        if own == bow.key
            || reason == Reason::Travel
            || turn.time_s < self.lines[at].free_s
            || turn.progression.is_due()
        {
            return None;
        }
        let is_alone = self.bows.iter().flatten().all(|other| other.resolution.is_none());
        match turn.progression.harmony.passing_key(bow.key, own) {
            Some(passing) if !turn.in_exercise && is_alone && turn.chance(PASSING_CHANCE) => Some((passing, Some(own))),
            _ => Some((own, None)),
        }
    }

    fn change_key(&mut self, player: &Player, key: u8, resolution: Option<u8>, turn: &mut Turn) {
        let last = self.bows[usize::from(player.channel)];
        if let Some(last) = last.filter(|last| last.key != key) {
            turn.score.add(OVERLAP_S, player.channel, Action::Release(last.key));
            self.leading.add(turn.time_s, last.key, key);
        }
        let source = turn.instrument(player, PROGRAM);
        turn.score.strike(0.0, player.channel, Strike::new(source, key, STRIKE_LEVEL, LONGEST_NOTE_S));
        let power = last.map_or(player.motion * player.motion, |last| last.power);
        let resolution = resolution.map(|key| (key, turn.time_s + f64::from(PASSING_S)));
        self.bows[usize::from(player.channel)] = Some(Bow { source, key, since_s: turn.time_s, power, resolution });
    }

    /// Releases the channel's note. A passing note is still resolved, by a short last note.
    fn lift(&mut self, channel: u8, turn: &mut Turn) {
        let Some(bow) = self.bows[usize::from(channel)].take() else { return };
        turn.score.add(0.0, channel, Action::Damp);
        if let Some((key, _)) = bow.resolution {
            turn.score.strike(0.0, channel, Strike::new(bow.source, key, STRIKE_LEVEL, PASSING_S));
        }
    }

    fn accompany(&mut self, players: &[Player], turn: &mut Turn) {
        self.section_power += (power_of(players) - self.section_power) * approach(turn.elapsed_s, SWELL_S);
        if self.still_s >= LIFT_S
            || turn.in_exercise
            || players.iter().all(|player| player.gesture.steering.is_muted) && !players.is_empty()
        {
            if self.section.take().is_some() {
                turn.score.add(0.0, channel::CHORDS, Action::Damp);
            }
            self.section_power = 0.0;
            return;
        }
        if self.section.is_some() || self.still_s == 0.0 {
            turn.score.set_level(channel::CHORDS, SECTION_SHARE * self.section_power.sqrt());
        }
        match centre_of(players) {
            Some(centre) => turn.score.set_place(channel::CHORDS, centre),
            None if self.section.is_none() => return,
            None => {}
        }
        let (last, since_s) = self.section.map_or((None, turn.time_s), |(keys, since_s)| (Some(keys), since_s));
        let chord = turn.chord();
        let keys = match last {
            Some(keys) if keys[0] == bass_of(chord) && keys.iter().all(|&key| chord.has(key)) => keys,
            Some(keys) => self.leading.voiced(chord, keys),
            None => self.leading.voiced(chord, [bass_of(chord), turn.random.u8(53..=58), turn.random.u8(60..=66)]),
        };
        for (from, to) in last.into_iter().flatten().zip(keys).filter(|(from, to)| from != to) {
            self.leading.add(turn.time_s, from, to);
        }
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
