//! The tunes that need no file: each melody over broken chords, in C major or A minor.

use super::{SongNote, Step, Tune};
use crate::settings::{Program, TUNES};
use crate::sound::music::event::Source;

const PIANO: Program = Program(0);
const STEP_WORTH_S: f32 = 1.15;
/// Gains against the melody's: of a chord, and of the single note of that chord which follows each melody note.
const CHORD_LEVEL: f32 = 0.36;
const ANSWER_LEVEL: f32 = 0.4;

/// The left hand's keys for each chord.
const CHORDS: [(&str, [u8; 3]); 5] =
    [("C", [48, 55, 64]), ("E", [44, 52, 59]), ("F", [41, 57, 60]), ("G", [43, 55, 59]), ("Am", [45, 57, 64])];

/// In the order of [`TUNES`]: the seconds of an eighth, and the notes. `c` to `b` are the octave above middle C's;
/// `,` is an octave lower, `'` higher, and `#` sharp. A number is a length in eighths, which is 2 otherwise.
/// A chord lasts until the next.
const WRITTEN: [(f32, &str); TUNES.len()] = [
    (
        0.28,
        "C e e f g G g f e d C c c d e G e3 d1 G d4  C e e f g G g f e d C c c d e G d3 c1 C c4 \
            G d d C e c G d e1 f1 C e c G d e1 f1 E e d Am c d G g,4  C e e f g G g f e d C c c d e G d3 c1 C c4",
    ),
    (
        0.28,
        "C c c g g F a a C g4 F f f C e e G d d C c4  C g g F f f C e e G d4 C g g F f f C e e G d4 \
            C c c g g F a a C g4 F f f C e e G d d C c4",
    ),
    (0.26, "C c d e c C c d e c C e f g4 C e f g4 C g1 a1 g1 f1 e c C g1 a1 g1 f1 e c C c G g, C c4 C c G g, C c4"),
    (0.26, "C e3 d1 c d C e e e4 G d d d4 C e g g4 C e3 d1 c d C e e e e G d d e d C c8"),
    (0.2, "C c3 c3 C c d1 e3 C e d1 e f1 C g6 C c'1 c'1 c'1 g1 g1 g1 C e1 e1 e1 c1 c1 c1 G g f1 e d1 C c6"),
    (0.26, "C g3 a1 g f C e f g4 G d e f4 C e f g4 C g3 a1 g f C e f g4 G d4 g4 C e c6"),
    (
        0.22,
        "C c c c g, F a, a, C g,4 C e e G d d C c6 g,  C c c c g, F a, a, C g,4 C e e G d d C c6 g,1 g,1 \
            C c c c g,1 g,1 C c c c4 C c1 c1 c c1 c1 c C c1 c1 c1 c1 c c  C c c c g, F a, a, C g,4 C e e G d d C c8",
    ),
    (
        0.18,
        "C e e e4 C e e e4 C e g c3 d1 C e8 F f f f3 f1 C f e e e1 e1 G e d d e G d4 g4 \
            C e e e4 C e e e4 C e g c3 d1 C e8 F f f f3 f1 C f e e e1 e1 G g g f d C c8",
    ),
    (
        0.3,
        "C g,3 a,1 g, C e,6 C g,3 a,1 g, C e,6 G d4 d G b,6 C c4 c C g,6 \
           F a,4 a, F c3 b,1 a, C g,3 a,1 g, C e,6 F a,4 a, F c3 b,1 a, C g,3 a,1 g, C e,6 \
           G d4 d G f3 d1 b, C c6 C e6 C c g, e, G g,3 f,1 d, C c,8",
    ),
    (
        0.33,
        "C g, C c4 e1 c1 C e4 d F c4 a, C g,4 g, C c4 e1 c1 C e4 d G g8 e \
            C g3 e1 g1 e1 C c4 g, F a,3 c1 c1 a,1 C g,4 g, Am c4 e1 c1 G e4 d C c8",
    ),
    (
        0.17,
        "C c e f C g10 c e f C g10 c e f C g4 e4 C c4 e4 G d10 e e d C c6 c C e4 g4 F g f8 e f \
            C g4 e4 G c4 d4 C c10",
    ),
    (
        0.25,
        "Am a, Am c4 d C e3 f1 e G d4 b, G g,3 a,1 b, Am c4 a, Am a,3 g#,1 a, E b,4 g#, E e,4 a, \
            Am c4 d C e3 f1 e G d4 b, G g,3 a,1 b, Am c3 b,1 a, E g#,3 f#,1 g#, Am a,8 \
            C g6 C g3 f#1 e G d4 b, G g,3 a,1 b, Am c4 a, Am a,3 g#,1 a, E b,4 g#, E e,6 \
            C g6 C g3 f#1 e G d4 b, G g,3 a,1 b, Am c3 b,1 a, E g#,3 f#,1 g#, Am a,8",
    ),
];

/// A key, its length in eighths, and the chord that is struck with it.
type Written = (u8, u8, Option<[u8; 3]>);

fn read(text: &str) -> Vec<Written> {
    let mut notes = Vec::new();
    let mut chord = None;
    for word in text.split_whitespace() {
        let Some(semitones) = "c d ef g a b".find(&word[..1]) else {
            chord = CHORDS.iter().find(|(name, _)| *name == word).map(|&(_, keys)| keys);
            continue;
        };
        let count = |sign: char| u8::from(word.contains(sign));
        let key = 72 + semitones as u8 + count('#') + 12 * count('\'') - 12 * count(',');
        let eighths = word.trim_start_matches(|sign: char| !sign.is_ascii_digit()).parse().unwrap_or(2);
        notes.push((key, eighths, chord.take()));
    }
    notes
}

impl Tune {
    /// `number` is its place in [`TUNES`].
    pub fn built_in(number: usize) -> Self {
        let (eighth_s, text) = WRITTEN[number];
        let written = read(text);
        let note = |key, eighths: u8, level| SongNote {
            start_s: 0.0,
            length_s: f32::from(eighths) * eighth_s,
            source: Source::Program(PIANO),
            key,
            level,
            part: 0,
        };
        let step = |(at, &(key, eighths, chord)): (usize, &Written)| {
            // The left hand stays under the melody.
            let under = |own: u8| if own + 2 >= key { own - 12 } else { own };
            let held: u8 = written[at + 1..].iter().take_while(|next| next.2.is_none()).map(|next| next.1).sum();
            let mut accompaniment: Vec<SongNote> =
                chord.iter().flatten().map(|&key| note(under(key), eighths + held, CHORD_LEVEL)).collect();
            if let Some(chord) = written[..=at].iter().rev().find_map(|earlier| earlier.2).filter(|_| eighths > 1) {
                accompaniment.push(SongNote { start_s: eighth_s, ..note(under(chord[1 + at % 2]), 2, ANSWER_LEVEL) });
            }
            Step { melody: note(key, eighths, 1.0), gap_s: f32::from(eighths) * eighth_s, accompaniment }
        };
        Self {
            steps: written.iter().enumerate().map(step).collect(),
            program: PIANO,
            step_worth_s: STEP_WORTH_S,
            is_in_c: true,
            notice: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::tune_named;

    #[test]
    fn each_tune_is_found_by_its_title_begins_as_it_is_known_and_ends_at_home() {
        let openings: [[i8; 6]; TUNES.len()] = [
            [0, 1, 2, 0, -2, -1],
            [0, 7, 0, 2, 0, -2],
            [2, 2, -4, 0, 2, 2],
            [-2, -2, 2, 2, 0, 0],
            [0, 0, 2, 2, 0, -2],
            [2, -2, -2, -1, 1, 2],
            [0, 0, -5, 2, 0, -2],
            [0, 0, 0, 0, 0, 0],
            [2, -2, -3, 3, 2, -2],
            [5, 4, -4, 4, -2, -2],
            [4, 1, 2, -7, 4, 1],
            [3, 2, 2, 1, -1, -2],
        ];
        for ((name, title), opening) in TUNES.into_iter().zip(openings) {
            let steps = Tune::built_in(tune_named(title).unwrap()).steps;
            let intervals = steps.windows(2).map(|pair| pair[1].melody.key as i8 - pair[0].melody.key as i8);
            assert_eq!(intervals.take(6).collect::<Vec<_>>(), opening, "{name}");
            assert!(steps.len() >= 24 && [0, 9].contains(&(steps[steps.len() - 1].melody.key % 12)), "{name}");
            assert!(
                steps.iter().all(|step| step.accompaniment.iter().all(|note| note.key < step.melody.key)),
                "{name}"
            );
        }
    }
}
