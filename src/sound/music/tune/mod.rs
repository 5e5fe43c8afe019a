//! A song as steps: each is a note of its melody, with what accompanies it until the next.

mod built_in;
mod drum_channels;
mod lyrics;
mod melody;
mod midi_file;
mod part_name;
mod smf;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};

use super::event::Source;
use crate::hearing::audio_file;
use crate::settings::Program;
use midi_file::Sequence;

/// Notes that begin within this time are played together.
const TOGETHER_S: f32 = 0.035;
/// A note's energy is counted for this long at most, as an instrument's level is.
const RING_S: f32 = 1.5;
/// A long note of the accompaniment is struck again with the first step, if it is still to last this long.
const STILL_SOUNDING_S: f32 = 0.3;
/// The accompaniment's gain against the melody's mean level, low enough that a chord does not drown the melody.
const ACCOMPANIMENT_SHARE: f32 = 0.55;
const DRUM_SHARE: f32 = 0.3;
/// A step keeps at most this many notes, which is far more than can sound before the next.
const MOST_NOTES_A_STEP: usize = 500;
/// A MIDI header is looked for this far into a file of another name, past a wrapper such as RIFF or MacBinary.
const SEARCHED_BYTES: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SongNote {
    /// From the song's start. In a [`Step`], from the start of its melody note.
    pub start_s: f32,
    pub length_s: f32,
    pub source: Source,
    pub key: u8,
    /// A gain. In a [`Step`], a melody note has about 1.
    pub level: f32,
    /// Which of the song's voices it belongs to: one channel of one track. A [`Step`] numbers only the accompanying ones.
    pub part: u16,
}

pub struct Step {
    pub melody: SongNote,
    /// Until the next step, as it is written.
    pub gap_s: f32,
    pub accompaniment: Vec<SongNote>,
}

/// A song that is played step by step. It has at least one step.
pub struct Tune {
    pub steps: Vec<Step>,
    /// The melody's instrument.
    pub program: Program,
    /// The mean energy of a step, as the seconds for which one held note at the melody's level would have it.
    pub step_worth_s: f32,
    /// Its key is known to be C major, or its relative minor, so it can be moved to that of other players.
    pub is_in_c: bool,
    /// What was left out of its file, for the user.
    pub notice: Option<String>,
}

/// Judges by the first bytes, or else by the name, so that a damaged MIDI file is reported as one.
pub fn is_midi(path: &Path) -> bool {
    let mut head = Vec::new();
    if path.is_file() {
        let _ = std::fs::File::open(path).and_then(|file| file.take(SEARCHED_BYTES).read_to_end(&mut head));
    }
    let is_named = |ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let is_riff_midi = head.get(8..12) == Some(b"RMID");
    let may_be_midi = smf::has_header(&head) || ["mid", "midi", "kar", "rmi"].into_iter().any(is_named);
    is_riff_midi || (may_be_midi && !audio_file::has_known_signature(path))
}

impl Tune {
    pub fn load(path: &Path) -> Result<Self> {
        let load = || {
            let sequence = midi_file::read(path)?;
            let tune = Self::of(&sequence).context("it has no melody, only drums")?;
            let omissions = sequence.omissions.join("; ");
            let notice = (!omissions.is_empty()).then(|| format!("the song {}: {omissions}", path.display()));
            anyhow::Ok(Self { notice, ..tune })
        };
        load().with_context(|| format!("cannot use the song {}", path.display()))
    }

    fn of(sequence: &Sequence) -> Option<Self> {
        // The melody is found by the keys alone, since under the pedal every note covers the next.
        let melody = melody::find(sequence);
        let with_pedals = |(note, &length_s): (&SongNote, &f32)| SongNote { length_s, ..*note };
        let notes: Vec<SongNote> = sequence.notes.iter().zip(&sequence.sounding_s).map(with_pedals).collect();
        let Source::Program(program) = notes[*melody.first()?].source else { return None };
        let mean_level = melody.iter().map(|&at| notes[at].level).sum::<f32>() / melody.len() as f32;
        let mut steps: Vec<Step> = Vec::new();
        for (number, &at) in melody.iter().enumerate() {
            let note = notes[at];
            let next_s = melody.get(number + 1).map_or(note.start_s + note.length_s, |&next| notes[next].start_s);
            let melody = SongNote { level: (note.level / mean_level).clamp(0.6, 1.4), ..note };
            steps.push(Step { melody, gap_s: (next_s - note.start_s).max(TOGETHER_S), accompaniment: Vec::new() });
        }
        let mut parts = Vec::new();
        for (_, note) in notes.iter().enumerate().filter(|(at, _)| melody.binary_search(at).is_err()) {
            let after = steps.partition_point(|step| step.melody.start_s <= note.start_s + TOGETHER_S);
            let step = &mut steps[after.saturating_sub(1)];
            let start_s = note.start_s - step.melody.start_s;
            let is_heard = after > 0 || (start_s + note.length_s >= STILL_SOUNDING_S && note.source != Source::Kit);
            if !is_heard || step.accompaniment.len() == MOST_NOTES_A_STEP {
                continue;
            }
            if !parts.contains(&note.part) {
                parts.push(note.part);
            }
            let share = if note.source == Source::Kit { DRUM_SHARE } else { ACCOMPANIMENT_SHARE };
            step.accompaniment.push(SongNote {
                start_s: if start_s < TOGETHER_S { 0.0 } else { start_s },
                length_s: note.length_s + start_s.min(0.0),
                level: share * (note.level / mean_level).min(1.2),
                part: parts.iter().position(|&part| part == note.part)? as u16,
                ..*note
            });
        }
        let worth_s = |note: &SongNote| {
            note.level.powi(2) * if note.source == Source::Kit { RING_S } else { (2.0 * note.length_s).min(RING_S) }
        };
        let total_s: f32 = steps.iter().map(|step| 1.0 + step.accompaniment.iter().map(worth_s).sum::<f32>()).sum();
        Some(Self { step_worth_s: total_s / steps.len() as f32, steps, program, is_in_c: false, notice: None })
    }

    pub fn accompanying_sources(&self) -> impl Iterator<Item = Source> {
        self.steps.iter().flat_map(|step| &step.accompaniment).map(|note| note.source)
    }
}
