//! The song that needs no file: the theme of the finale of Beethoven's ninth symphony, over broken chords.

use super::{SongNote, Step, Tune};
use crate::settings::Program;
use crate::sound::music::event::Source;

const EIGHTH_S: f32 = 0.28;
const PIANO: Program = Program(0);
const STEP_WORTH_S: f32 = 1.15;
/// Gains against the melody's: of a chord, and of the single note of that chord which follows each melody note.
const CHORD_LEVEL: f32 = 0.36;
const ANSWER_LEVEL: f32 = 0.4;

/// The left hand's keys under a note.
const C: &[u8] = &[48, 55, 64];
const G: &[u8] = &[43, 55, 59];
const E: &[u8] = &[44, 52, 59];
const A_MINOR: &[u8] = &[45, 57, 64];
const HELD: &[u8] = &[];

/// A key, its length in eighths, and the left hand.
type Written = (u8, u8, &'static [u8]);

#[rustfmt::skip]
const OPENING: [Written; 12] = [
    (76, 2, C), (76, 2, HELD), (77, 2, HELD), (79, 2, HELD),
    (79, 2, G), (77, 2, HELD), (76, 2, HELD), (74, 2, HELD),
    (72, 2, C), (72, 2, HELD), (74, 2, HELD), (76, 2, HELD),
];
const QUESTION: [Written; 3] = [(76, 3, G), (74, 1, HELD), (74, 4, G)];
const ANSWER: [Written; 3] = [(74, 3, G), (72, 1, HELD), (72, 4, C)];
#[rustfmt::skip]
const MIDDLE: [Written; 17] = [
    (74, 2, G), (74, 2, HELD), (76, 2, C), (72, 2, HELD),
    (74, 2, G), (76, 1, HELD), (77, 1, HELD), (76, 2, C), (72, 2, HELD),
    (74, 2, G), (76, 1, HELD), (77, 1, HELD), (76, 2, E), (74, 2, HELD),
    (72, 2, A_MINOR), (74, 2, HELD), (67, 4, G),
];

impl Tune {
    pub fn ode_to_joy() -> Self {
        let written = [&OPENING[..], &QUESTION, &OPENING, &ANSWER, &MIDDLE, &OPENING, &ANSWER].concat();
        let note = |key, eighths: u8, level| SongNote {
            start_s: 0.0,
            length_s: f32::from(eighths) * EIGHTH_S,
            source: Source::Program(PIANO),
            key,
            level,
            part: 0,
        };
        let step = |(at, &(key, eighths, left_hand)): (usize, &Written)| {
            let held: u8 = written[at + 1..].iter().take_while(|next| next.2.is_empty()).map(|next| next.1).sum();
            let mut accompaniment: Vec<SongNote> =
                left_hand.iter().map(|&key| note(key, eighths + held, CHORD_LEVEL)).collect();
            if let Some((.., chord)) = written[..=at].iter().rfind(|earlier| !earlier.2.is_empty() && eighths > 1) {
                accompaniment.push(SongNote { start_s: EIGHTH_S, ..note(chord[1 + at % 2], 2, ANSWER_LEVEL) });
            }
            Step { melody: note(key, eighths, 1.0), gap_s: f32::from(eighths) * EIGHTH_S, accompaniment }
        };
        Self {
            steps: written.iter().enumerate().map(step).collect(),
            program: PIANO,
            step_worth_s: STEP_WORTH_S,
            notice: None,
        }
    }
}
