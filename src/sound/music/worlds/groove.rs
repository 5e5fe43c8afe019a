//! The band's backing: patterns for bass, keys and drums, which are chosen at random for each phrase.

use crate::base::units::lerp;
use crate::settings::Program;
use crate::sound::mapping::Place;
use crate::sound::music::event::{Source, Strike, channel};
use crate::sound::music::harmony::Chord;
use crate::sound::music::turn::Turn;

pub const STEPS_A_BAR: u32 = 16;
const BARS_A_PHRASE: u32 = 4;
/// Finger bass and electric piano.
pub const BASS: Source = Source::Program(Program(33));
pub const KEYS: Source = Source::Program(Program(4));

/// A pattern has a character for each sixteenth: `.` is a rest and `-` holds the note before.
/// In the bass, `1`, `5` and `8` are the root, the fifth and the octave.
const BASS_PATTERNS: [&[u8; 16]; 5] =
    [b"1-----1-5---1---", b"1-----5-1-----5-", b"1--1--5-8---5---", b"1---..1-1-5-8-5-", b"1-----..1-1-5---"];
const SPARSE_BASS: &[u8; 16] = b"1-------5-----..";
/// In the patterns for keys and drums, `X` is an accent, `x` a plain note and `o` a soft one.
const KEYS_PATTERNS: [&[u8; 16]; 5] =
    [b"X-----x-----....", b"..x-..X---..x-..", b"X--o--x---..o-..", b"....X---..x-..o-", b"X-------..o-x---"];
const HAT_PATTERNS: [&[u8; 16]; 3] = [b"X.o.x.o.X.o.x.o.", b"x.X.x.X.x.X.x.Xo", b"X.oox.o.X.oox.o."];
const KICK_PATTERNS: [&[u8; 16]; 4] =
    [b"X.......X.x.....", b"X.....x.X.......", b"X..x....X.....o.", b"X.....x...X....."];
const SNARE_PATTERNS: [&[u8; 16]; 3] = [b"....X.......X...", b"....X..o....X...", b"....X.......X..o"];
/// Drum fills for the last beat of a phrase, as four General MIDI drum keys each.
const FILLS: [[u8; 4]; 3] = [[38, 38, 47, 43], [50, 47, 47, 43], [38, 50, 38, 45]];
const FILL_CHANCE: f32 = 0.6;

const KICK: u8 = 36;
const SNARE: u8 = 38;
const HAT: u8 = 42;
const LOWEST_BASS: u8 = 31;
/// The lowest MIDI note allowed to the electric piano. Each phrase picks one, which varies the chords' inversions.
const KEYS_FLOORS: [u8; 3] = [52, 55, 57];

/// The motion, over the last bar or so, with which each layer comes in.
const KEYS_ACTIVITY: f32 = 0.07;
const HAT_ACTIVITY: f32 = 0.14;
const BEAT_ACTIVITY: f32 = 0.22;
/// Each channel's level and azimuth in degrees.
const STAGE: [(u8, f32, f32); 3] =
    [(channel::BASS, 0.38, 0.0), (channel::CHORDS, 0.29, -20.0), (channel::DRUMS, 0.25, 12.0)];

/// One sixteenth of the clock.
pub struct Step {
    pub number: u32,
    pub delay_s: f32,
    pub step_s: f32,
    pub chord: Chord,
    pub level: f32,
    pub activity: f32,
}

/// Which patterns this phrase has.
#[derive(Default)]
pub struct Groove {
    bass: usize,
    keys: usize,
    floor: usize,
    hat: usize,
    kick: usize,
    snare: usize,
    fill: Option<usize>,
    /// The activity at the last beat, since layers enter and leave only on beats.
    activity: f32,
}

impl Groove {
    pub fn play(&mut self, step: &Step, turn: &mut Turn) {
        let at = (step.number % STEPS_A_BAR) as usize;
        let in_phrase = step.number % (BARS_A_PHRASE * STEPS_A_BAR);
        if in_phrase == 0 {
            self.draw_patterns(turn);
        } else if at == 0 && turn.chance(0.5) {
            self.keys = turn.random.usize(..KEYS_PATTERNS.len());
        }
        if at.is_multiple_of(4) {
            self.activity = step.activity;
        }
        for (channel, level, azimuth_deg) in STAGE {
            turn.score.set_level(channel, level);
            turn.score.set_place(channel, Place { azimuth_deg, ..Place::default() });
        }
        let strike = |turn: &mut Turn, channel, source, key, weight: f32, steps: usize| {
            let level = turn.touch(weight * step.level);
            turn.score.strike(
                step.delay_s,
                channel,
                Strike::new(source, key, level, (steps as f32 - 0.2) * step.step_s),
            );
        };

        let bass = if self.activity < HAT_ACTIVITY { SPARSE_BASS } else { BASS_PATTERNS[self.bass] };
        // The bass is softer while few layers play over it, or it would boom.
        let bass_weight = lerp(0.5, 1.0, (self.activity / (2.0 * BEAT_ACTIVITY)).min(1.0));
        if let Some((sign, steps)) = note_at(bass, at) {
            let above = match sign {
                b'5' => step.chord.fifth,
                b'8' => 12,
                _ => 0,
            };
            strike(turn, channel::BASS, BASS, step.chord.key_from(LOWEST_BASS, 0) + above, bass_weight, steps);
        }
        if let Some((sign, steps)) = note_at(KEYS_PATTERNS[self.keys], at).filter(|_| self.activity >= KEYS_ACTIVITY) {
            let floor = KEYS_FLOORS[self.floor];
            for key in step.chord.keys(floor..=floor + 11) {
                strike(turn, channel::CHORDS, KEYS, key, weight_of(sign), steps);
            }
        }
        let until_phrase = (BARS_A_PHRASE * STEPS_A_BAR - in_phrase) as usize;
        if let Some(fill) = self.fill.filter(|_| until_phrase <= 4 && self.activity >= BEAT_ACTIVITY) {
            return strike(turn, channel::DRUMS, Source::Kit, FILLS[fill][4 - until_phrase], 0.8, 2);
        }
        for (key, pattern, least) in [
            (HAT, HAT_PATTERNS[self.hat], HAT_ACTIVITY),
            (KICK, KICK_PATTERNS[self.kick], BEAT_ACTIVITY),
            (SNARE, SNARE_PATTERNS[self.snare], BEAT_ACTIVITY),
        ] {
            if let Some((sign, _)) = note_at(pattern, at).filter(|_| self.activity >= least) {
                strike(turn, channel::DRUMS, Source::Kit, key, weight_of(sign), 2);
            }
        }
    }

    fn draw_patterns(&mut self, turn: &mut Turn) {
        self.bass = turn.random.usize(..BASS_PATTERNS.len());
        self.keys = turn.random.usize(..KEYS_PATTERNS.len());
        self.floor = turn.random.usize(..KEYS_FLOORS.len());
        self.hat = turn.random.usize(..HAT_PATTERNS.len());
        self.kick = turn.random.usize(..KICK_PATTERNS.len());
        self.snare = turn.random.usize(..SNARE_PATTERNS.len());
        self.fill = Some(turn.random.usize(..FILLS.len())).filter(|_| turn.chance(FILL_CHANCE));
    }
}

/// The sign of the note that begins here, and how many steps it lasts.
fn note_at(pattern: &[u8; 16], at: usize) -> Option<(u8, usize)> {
    let held = pattern[at + 1..].iter().take_while(|&&sign| sign == b'-').count();
    pattern[at].is_ascii_alphanumeric().then_some((pattern[at], 1 + held))
}

fn weight_of(sign: u8) -> f32 {
    match sign {
        b'X' => 1.0,
        b'x' => 0.75,
        _ => 0.45,
    }
}
