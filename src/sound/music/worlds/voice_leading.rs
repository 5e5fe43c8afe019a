//! Chooses the notes of `strings` so that no two of its voices move in parallel octaves.

use std::ops::RangeInclusive;

use crate::sound::music::harmony::Chord;

/// Two voices that change within this time are heard to move together.
const TOGETHER_S: f64 = 0.35;
/// The lowest MIDI note of the section's bass.
const LOWEST_BASS: u8 = 38;
/// The MIDI notes within which the section's two upper voices lie.
const INNER_KEYS: RangeInclusive<u8> = 52..=69;
/// In semitones of movement, what it is worth to avoid parallel octaves, and parallel fifths with the bass.
const OCTAVES_COST: u8 = 100;
const FIFTHS_COST: u8 = 6;

/// The latest steps of all voices: when, from which key, and to which.
#[derive(Default)]
pub struct VoiceLeading {
    steps: Vec<(f64, u8, u8)>,
}

impl VoiceLeading {
    pub fn advance(&mut self, time_s: f64) {
        self.steps.retain(|&(step_s, ..)| time_s - step_s < TOGETHER_S);
    }

    pub fn add(&mut self, time_s: f64, from: u8, to: u8) {
        self.steps.push((time_s, from, to));
    }

    pub fn is_parallel(&self, from: u8, to: u8) -> bool {
        from != to && self.steps.iter().any(|&(_, a, b)| a != b && a % 12 == from % 12 && b % 12 == to % 12)
    }

    /// The chord's nearest note to `wanted` to which a voice can go.
    pub fn key_near(&self, from: u8, wanted: u8, chord: Chord, within: RangeInclusive<u8>) -> u8 {
        let others = chord.keys(within).filter(|&key| !self.is_parallel(from, key));
        others.min_by_key(|key| (key.abs_diff(wanted), key.abs_diff(from))).unwrap_or(wanted)
    }

    /// The root in the bass, and over it the third with another note, as near to the `last` voicing as they can be.
    pub fn voiced(&self, chord: Chord, [last_bass, low, high]: [u8; 3]) -> [u8; 3] {
        let bass = bass_of(chord);
        let is_third = |key: u8| chord.key_from(key, chord.third) == key;
        let cost = |from: u8, to: u8| {
            let has_fifths = from != to && (from + 5) % 12 == last_bass % 12 && (to + 5) % 12 == bass % 12;
            from.abs_diff(to) + OCTAVES_COST * u8::from(self.is_parallel(from, to)) + FIFTHS_COST * u8::from(has_fifths)
        };
        let pairs = chord.keys(INNER_KEYS).flat_map(|a| chord.keys(a + 3..=*INNER_KEYS.end()).map(move |b| [a, b]));
        let nearest = pairs
            .filter(|&[a, b]| is_third(a) != is_third(b))
            .min_by_key(|&[a, b]| u16::from(cost(low, a)) + u16::from(cost(high, b)));
        let [low, high] = nearest.unwrap_or([chord.key_from(low, chord.fifth), chord.key_from(high, 0)]);
        [bass, low, high]
    }
}

pub fn bass_of(chord: Chord) -> u8 {
    chord.key_from(LOWEST_BASS, 0)
}
