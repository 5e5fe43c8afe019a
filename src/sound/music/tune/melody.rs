//! Which of a song's notes are its melody.

use super::midi_file::Sequence;
use super::{SongNote, TOGETHER_S, part_name};
use crate::base::units::quantile;
use crate::sound::music::event::Source;

/// The part with the highest score is the melody. The score is its mean pitch in semitones, plus these for fitting the
/// lyrics, for its name, for having no chords, and for playing throughout.
const LYRICS_SCORE: f32 = 200.0;
const NAME_SCORE: f32 = 100.0;
const SINGLE_LINE_SCORE: f32 = 14.0;
const PRESENCE_SCORE: f32 = 30.0;
/// A part that plays in this share of the song's stretches is fully present. A descant above this key gains no more.
const FULL_PRESENCE: f32 = 0.6;
const STRETCHES: usize = 32;
const HIGHEST_TUNEFUL_KEY: f32 = 76.0;
/// In a part with two hands, a note this far below the usual top one is the left hand's.
const LEFT_HAND_SEMITONES: f64 = 10.0;
/// A note that begins while a higher one is held for at least this share of its own length lies under the melody.
const COVERED_SHARE: f32 = 0.6;

/// The indices of the melody's notes, in order.
pub fn find(sequence: &Sequence) -> Vec<usize> {
    let Sequence { notes, part_names: names, lyrics, .. } = sequence;
    let mut parts: Vec<Vec<usize>> = vec![Vec::new(); names.len()];
    for (at, note) in notes.iter().enumerate().filter(|(_, note)| note.source != Source::Kit) {
        parts[usize::from(note.part)].push(at);
    }
    let end_s = notes.last().map_or(0.0, |note| note.start_s) + TOGETHER_S;
    let mut best = (f32::MIN, Vec::new());
    for (part, name) in parts.iter().zip(names).filter(|(part, _)| !part.is_empty()) {
        let line = top_line(notes, part);
        let mut stretches: Vec<usize> =
            line.iter().map(|&at| (notes[at].start_s / end_s * STRETCHES as f32) as usize).collect();
        stretches.dedup();
        let presence = stretches.len() as f32 / (STRETCHES as f32).min(end_s.ceil());
        let mean_key = line.iter().map(|&at| f32::from(notes[at].key)).sum::<f32>() / line.len() as f32;
        let onsets_s: Vec<f32> = line.iter().map(|&at| notes[at].start_s).collect();
        let score = mean_key.min(HIGHEST_TUNEFUL_KEY)
            + SINGLE_LINE_SCORE * line.len() as f32 / part.len() as f32
            + PRESENCE_SCORE * (presence / FULL_PRESENCE).min(1.0)
            + LYRICS_SCORE * lyrics.fit(&onsets_s)
            + if part_name::says_melody(name) { NAME_SCORE } else { 0.0 };
        if score > best.0 {
            best = (score, line);
        }
    }
    best.1
}

/// The highest of each chord, without what moves beneath a held note or in the left hand alone.
fn top_line(notes: &[SongNote], part: &[usize]) -> Vec<usize> {
    let mut line: Vec<usize> = Vec::new();
    let mut chord_s = f32::MIN;
    for &at in part {
        let note = &notes[at];
        let last = line.last().map(|&last| &notes[last]);
        if note.start_s - chord_s < TOGETHER_S {
            if last.is_some_and(|last| note.key > last.key) {
                line.pop();
                line.push(at);
            }
        } else if !last.is_some_and(|last| {
            last.key > note.key + 2 && last.start_s + last.length_s >= note.start_s + COVERED_SHARE * note.length_s
        }) {
            chord_s = note.start_s;
            line.push(at);
        }
    }
    let has_two_hands = 5 * line.len() < 4 * part.len();
    if let Some(usual) = quantile(line.iter().map(|&at| notes[at].key.into()), 0.6).filter(|_| has_two_hands) {
        line.retain(|&at| f64::from(notes[at].key) > usual - LEFT_HAND_SEMITONES);
    }
    line
}
