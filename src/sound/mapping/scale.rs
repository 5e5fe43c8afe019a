//! The notes from the bottom of the range to its top (the ladder), from a built-in scale or a user's file.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::scala::Scala;
use crate::base::text;
use crate::base::units::lerp;
use crate::settings::Pitch;

const CONTINUOUS: &str = "continuous";
const BUILT_IN: &[(&str, &str)] = &[
    ("major", include_str!("../../../scales/major.scl")),
    ("just-major", include_str!("../../../scales/just-major.scl")),
    ("minor", include_str!("../../../scales/minor.scl")),
    ("major-pentatonic", include_str!("../../../scales/major-pentatonic.scl")),
    ("minor-pentatonic", include_str!("../../../scales/minor-pentatonic.scl")),
    ("chromatic", include_str!("../../../scales/chromatic.scl")),
    ("whole-tone", include_str!("../../../scales/whole-tone.scl")),
];

/// MIDI notes that a list may hold: 16 Hz to 8.4 kHz.
pub const NOTE_LIMITS: (f32, f32) = (12.0, 120.0);
const MAX_NOTES: usize = 100_000;

/// What `pitch.scale` can name without a file.
pub fn names() -> Vec<&'static str> {
    BUILT_IN.iter().map(|(name, _)| *name).chain([CONTINUOUS]).collect()
}

/// MIDI notes in rising order, evenly spread over the height of the range. A rung is an index into them.
#[derive(Clone, Debug, PartialEq)]
pub struct Ladder {
    notes: Vec<f32>,
    /// Whether pitch glides freely between the two `notes`, with no steps.
    continuous: bool,
}

impl Ladder {
    pub fn new(pitch: &Pitch) -> Result<Self> {
        let name = pitch.scale.as_str();
        if text::fold(name) == CONTINUOUS {
            return Ok(Self { notes: vec![pitch.low as f32, pitch.high as f32], continuous: true });
        }
        let path = Path::new(name);
        let built_in = text::look_up(name, BUILT_IN)
            .or(text::look_up(name.trim_end_matches(".scl"), BUILT_IN).filter(|_| !path.exists()));
        let notes = match built_in {
            Some(scala) => repeat(&Scala::parse(scala)?, pitch),
            None if path.exists() => from_file(path, &text::read(path)?, pitch),
            None => bail!(
                "there is no scale or file {}; the built-in scales are {}",
                text::quoted(&path.file_name().unwrap_or_default().to_string_lossy()),
                names().join(", ")
            ),
        };
        let mut notes = notes.with_context(|| format!("the scale {name}"))?;
        notes.sort_by(f32::total_cmp);
        notes.dedup_by(|a, b| (*a - *b).abs() < 1e-4);
        Ok(Self { notes, continuous: false })
    }

    /// The rungs, or the two ends of a continuous ladder.
    pub fn notes(&self) -> &[f32] {
        &self.notes
    }

    pub fn is_continuous(&self) -> bool {
        self.continuous
    }

    /// The rung at `height` (0 to 1). A `held` rung is kept until `hysteresis` steps past its border.
    pub fn rung(&self, height: f32, held: Option<f32>, hysteresis: f32) -> f32 {
        let exact = height.clamp(0.0, 1.0) * (self.notes.len() - 1) as f32;
        match held {
            _ if self.continuous => exact,
            Some(held) if (exact - held).abs() < 0.5 + hysteresis => held,
            _ => exact.round(),
        }
    }

    /// The height of the rung that is nearest to this note.
    pub fn height_of(&self, note: f32) -> f32 {
        if self.continuous {
            return ((note - self.notes[0]) / (self.notes[1] - self.notes[0])).clamp(0.0, 1.0);
        }
        let nearest = (0..self.notes.len())
            .min_by(|&a, &b| (self.notes[a] - note).abs().total_cmp(&(self.notes[b] - note).abs()));
        nearest.unwrap_or(0) as f32 / (self.notes.len() - 1).max(1) as f32
    }

    pub fn note(&self, rung: f32) -> f32 {
        if self.continuous { lerp(self.notes[0], self.notes[1], rung) } else { self.notes[rung as usize] }
    }
}

/// The scale's semitones above `pitch.root`, in rising order. A continuous scale has none.
pub fn degrees(pitch: &Pitch) -> Result<Vec<u8>> {
    let low = 60 + pitch.root % 12;
    let octave = Ladder::new(&Pitch { low, high: low + 12, ..pitch.clone() })?;
    let notes = if octave.continuous { &[] } else { octave.notes() };
    let mut degrees: Vec<u8> = notes.iter().map(|note| (note.round() - low as f32).rem_euclid(12.0) as u8).collect();
    degrees.sort_unstable();
    degrees.dedup();
    Ok(degrees)
}

fn from_file(path: &Path, text: &str, pitch: &Pitch) -> Result<Vec<f32>> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("scl")) {
        return repeat(&Scala::parse(text)?, pitch);
    }
    note_list(text).or_else(|error| repeat(&Scala::parse(text).map_err(|_| error)?, pitch))
}

/// The scale's notes from `pitch.low` to `pitch.high`.
fn repeat(scala: &Scala, pitch: &Pitch) -> Result<Vec<f32>> {
    // A cent of slack keeps the end notes of a scale whose octave is written as 1199.9999.
    let low = f64::from(pitch.low) - 0.01;
    let high = f64::from(pitch.high) + 0.01;
    let period = scala.period_cents / 100.0;
    let count = ((high - low) / period).ceil() * scala.degrees_cents.len() as f64;
    ensure!(
        count <= MAX_NOTES as f64,
        "it has more than the limit of {MAX_NOTES} notes between pitch.low and pitch.high"
    );
    let mut notes = Vec::new();
    for cents in &scala.degrees_cents {
        let lowest = low + (f64::from(pitch.root) + cents / 100.0 - low).rem_euclid(period);
        notes.extend(
            (0..)
                .map(|turn| lowest + f64::from(turn) * period)
                .take_while(|&note| note <= high)
                .map(|note| note as f32),
        );
    }
    ensure!(!notes.is_empty(), "none of its notes lies between pitch.low and pitch.high");
    Ok(notes)
}

/// One MIDI note a line. The list is played as it is, whatever the range and key.
fn note_list(text: &str) -> Result<Vec<f32>> {
    let (min, max) = NOTE_LIMITS;
    let mut notes = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        let cell = line
            .split(['#', '!'])
            .next()
            .unwrap_or_default()
            .trim_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
        match text::number(cell).map(|note| note as f32) {
            Some(note) if (min..=max).contains(&note) => notes.push(note),
            None if cell.is_empty() => {}
            // A title or a column's name, but not a note name such as C4.
            None if notes.is_empty() && cell.chars().filter(|c| c.is_alphabetic()).count() > 3 => {}
            _ => bail!("line {number}: {} is not a MIDI note from {min} to {max}", text::quoted(cell)),
        }
    }
    ensure!(!notes.is_empty(), "it has no notes");
    Ok(notes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn every_built_in_scale_runs_from_c_to_c() {
        for (name, _) in BUILT_IN {
            let ladder = Ladder::new(&Settings::of("default", &[&format!("pitch.scale={name}")]).pitch).unwrap();
            assert_eq!((ladder.notes[0], *ladder.notes.last().unwrap()), (36.0, 84.0), "{name}");
        }
    }

    #[test]
    fn a_scale_repeats_at_its_last_pitch_from_the_root() {
        let tritave = Scala::parse("Bohlen-Pierce, in part\n2\n9/7\n3/1\n").unwrap();
        let mut notes = repeat(&tritave, &Settings::of("default", &["pitch.low=60"]).pitch).unwrap();
        notes.sort_by(f32::total_cmp);
        notes.dedup();
        let expected = [60.0, 64.351, 79.020, 83.370];
        assert!(notes.len() == 4 && notes.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.001), "{notes:?}");
    }

    #[test]
    fn a_note_list_may_have_a_title_but_no_stray_words() {
        assert_eq!(note_list("My notes\n60\n\n62,5 # blue\n").unwrap(), [60.0, 62.5]);
        assert!(note_list("60\nsixty\n").unwrap_err().to_string().starts_with("line 2"));
        assert!(note_list("60\n300\n").unwrap_err().to_string().contains("from 12 to 120"));
    }
}
