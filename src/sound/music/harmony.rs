//! The chords of a key, and a weighted random progression through them.

use std::fmt;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::sound::mapping::Mapping;

const MAJOR: [u8; 7] = [0, 2, 4, 5, 7, 9, 11];
/// The sizes of scale that chords are built from. A smaller or larger scale gets the chords of the major scale.
const DEGREES_OF_A_MODE: RangeInclusive<usize> = 3..=8;
/// A chord's middle note is muddy below E3.
const LOWEST_THIRD: u8 = 52;
/// How likely the root is to rise by so many semitones. Up a fourth, down a third and up a step lead on best.
const ROOT_MOTIONS: [f32; 12] = [0.0, 2.0, 2.5, 0.7, 0.5, 4.0, 0.1, 2.0, 3.0, 3.0, 1.5, 0.7];
/// How likely a chord is on each semitone above the key's root.
const ROOT_WEIGHTS: [f32; 12] = [1.0, 0.7, 0.8, 1.2, 0.5, 1.5, 0.3, 1.5, 1.4, 1.2, 1.2, 0.3];
/// The tonic's weight grows by this fraction with each chord since it was last played.
const TONIC_PULL: f32 = 0.7;
/// A factor on the weight of the previous chord, so that two chords seldom alternate.
const WEIGHT_OF_GOING_BACK: f32 = 0.3;

/// Three pitch classes, with C as 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chord {
    pub root: u8,
    /// Semitones above the root.
    pub third: u8,
    pub fifth: u8,
    /// Whether its name is spelt with flats, as in a flat key.
    flats: bool,
}

impl Chord {
    pub fn has(self, key: u8) -> bool {
        [0, self.third, self.fifth].contains(&self.above_root(key))
    }

    fn above_root(self, key: u8) -> u8 {
        (key + 12 - self.root) % 12
    }

    /// The chord's MIDI notes within this range, from the lowest up.
    pub fn keys(self, within: RangeInclusive<u8>) -> impl DoubleEndedIterator<Item = u8> {
        within.filter(move |&key| self.has(key) && (key >= LOWEST_THIRD || self.above_root(key) != self.third))
    }

    /// The chord's note nearest to `pitch`: within the range, or outside it if the range has none.
    pub fn nearest(self, pitch: f32, within: RangeInclusive<u8>) -> u8 {
        let distance = |key: &u8| (f32::from(*key) - pitch).abs();
        let among = |keys| self.keys(keys).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        among(within).or_else(|| among(0..=127)).unwrap_or(self.root)
    }

    /// The first key from `lowest` up that is so many semitones above the root, in any octave.
    pub fn key_from(self, lowest: u8, above_root: u8) -> u8 {
        lowest + (12 + above_root - self.above_root(lowest)) % 12
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const SHARPS: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
        const FLATS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];
        let quality = match (self.third, self.fifth) {
            (4, 7) => "",
            (3, 7) => "m",
            (5, 7) => "sus4",
            (2, 7) => "sus2",
            (4, 8) => "aug",
            (3, 6) => "dim",
            _ => "?",
        };
        write!(out, "{}{quality}", if self.flats { FLATS } else { SHARPS }[usize::from(self.root)])
    }
}

/// Where the harmony is, among the chords of `pitch.root` and the scale.
#[derive(Default)]
pub struct Harmony {
    root: u8,
    degrees: Vec<u8>,
    /// The tonic is the first.
    chords: Vec<Chord>,
    now: usize,
    before: usize,
    chords_since_tonic: f32,
}

impl Harmony {
    /// Adopts the mapping's root and scale. A change of either returns to the tonic.
    pub fn follow(&mut self, mapping: &Mapping) {
        let root = (mapping.settings.pitch.root % 12) as u8;
        let degrees = if DEGREES_OF_A_MODE.contains(&mapping.degrees.len()) { &mapping.degrees[..] } else { &MAJOR };
        if root != self.root || degrees != self.degrees {
            *self = Self { root, degrees: degrees.into(), chords: chords_of(root, degrees), ..Self::default() };
        }
    }

    pub fn chord(&self) -> Chord {
        self.chords[self.now]
    }

    pub fn go_to_tonic(&mut self) {
        self.go_to(0);
    }

    pub fn move_on(&mut self, random: &mut Rng) {
        let weight = |at: usize| {
            let root = self.chords[at].root;
            ROOT_MOTIONS[usize::from(self.chord().above_root(root))]
                * ROOT_WEIGHTS[usize::from((root + 12 - self.root) % 12)]
                * if at == 0 { 1.0 + TONIC_PULL * self.chords_since_tonic } else { 1.0 }
                * if at == self.before { WEIGHT_OF_GOING_BACK } else { 1.0 }
        };
        let mut left = random.f32() * (0..self.chords.len()).map(weight).sum::<f32>();
        let chosen = (0..self.chords.len()).find(|&at| {
            left -= weight(at);
            left < 0.0
        });
        self.go_to(chosen.unwrap_or(0));
    }

    /// Goes to the chord that has most of these MIDI notes. It stays on this one unless another has more.
    pub fn go_with(&mut self, keys: &[u8]) {
        let fit = |at: &usize| (keys.iter().filter(|&&key| self.chords[*at].has(key)).count(), *at == self.now);
        if let Some(best) = (0..self.chords.len()).rev().max_by_key(fit) {
            self.go_to(best);
        }
    }

    fn go_to(&mut self, chord: usize) {
        self.before = self.now;
        self.now = chord;
        self.chords_since_tonic = if chord == 0 { 0.0 } else { self.chords_since_tonic + 1.0 };
    }

    /// The passing note between two MIDI notes: one of the scale that is a step from both, if there is one.
    pub fn passing_key(&self, from: u8, to: u8) -> Option<u8> {
        let is_in_scale = |key: &u8| self.degrees.contains(&((key + 12 - self.root) % 12));
        (from.min(to) + 1..from.max(to))
            .filter(is_in_scale)
            .find(|key| key.abs_diff(from) <= 2 && key.abs_diff(to) <= 2)
    }
}

/// A triad on each degree that has a perfect fifth in the scale, suspended where the scale has no third for it. If the
/// tonic has no such chord, every degree gets one that is stacked from alternate notes of the scale.
fn chords_of(root: u8, degrees: &[u8]) -> Vec<Chord> {
    const FLAT_MAJOR_KEYS: [u8; 5] = [5, 10, 3, 8, 1];
    let is_minor = degrees.contains(&3) && !degrees.contains(&4);
    let flats = FLAT_MAJOR_KEYS.contains(&((root + if is_minor { 3 } else { 0 }) % 12));
    let chord = |at: usize, third, fifth| Chord { root: (root + degrees[at]) % 12, third, fifth, flats };
    let stacked = |at: usize, steps: usize| (degrees[(at + steps) % degrees.len()] + 12 - degrees[at]) % 12;
    let consonant = |at: usize| {
        let has = |interval: &u8| degrees.contains(&((degrees[at] + interval) % 12));
        let thirds = if stacked(at, 2) == 3 { [3, 4, 5, 2] } else { [4, 3, 5, 2] };
        thirds.into_iter().find(has).filter(|_| has(&7)).map(|third| chord(at, third, 7))
    };
    if consonant(0).is_some() {
        (0..degrees.len()).filter_map(consonant).collect()
    } else {
        (0..degrees.len()).map(|at| chord(at, stacked(at, 2), stacked(at, 4))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    fn harmony_of(assignments: &[&str]) -> Harmony {
        let mut harmony = Harmony::default();
        harmony.follow(&Mapping::new(&Settings::of("piano", assignments)).unwrap());
        harmony
    }

    #[test]
    fn the_chords_are_those_of_the_key_and_the_mode() {
        for (assignments, expected) in [
            (&[][..], "C Dm Em F G Am"),
            (&["pitch.scale=minor"], "Cm Eb Fm Gm Ab Bb"),
            (&["pitch.root=62", "pitch.scale=continuous", "pitch.low=60", "pitch.high=61"], "D Em F#m G A Bm"),
            (&["pitch.root=57", "pitch.scale=minor-pentatonic"], "Am C Dsus4 Gsus4"),
            (&["pitch.scale=whole-tone"], "Caug Daug Eaug F#aug G#aug A#aug"),
        ] {
            let names: Vec<String> = harmony_of(assignments).chords.iter().map(Chord::to_string).collect();
            assert_eq!(names.join(" "), expected);
        }
    }

    #[test]
    fn it_never_stays_visits_every_chord_and_is_most_often_at_home() {
        let mut harmony = harmony_of(&[]);
        let mut random = Rng::with_seed(2);
        let mut visits = [0; 6];
        for _ in 0..1000 {
            harmony.move_on(&mut random);
            assert_ne!(harmony.now, harmony.before);
            visits[harmony.now] += 1;
        }
        assert!(visits[1..].iter().all(|&count| count > 20 && count < visits[0]), "{visits:?}");
    }
}
