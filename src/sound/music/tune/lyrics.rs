//! When a song's syllables are sung, which tells the melody from the other parts.

use super::TOGETHER_S;

/// Fewer texts than this are titles and remarks.
const FEWEST_SYLLABLES: usize = 5;
/// A syllable falls on a note that begins within this time of it.
const TOLERANCE_S: f32 = 0.05;
/// Some files show each syllable this much before it is sung. A match that needs such a lead counts a little less.
const LEADS_S: [f32; 5] = [0.0, 0.075, 0.15, 0.225, 0.3];
const LEAD_DISCOUNT: f32 = 0.85;
/// Any part that keeps the beat matches this well by chance.
const CHANCE_MATCH: f32 = 0.5;

/// The times of the syllables, in order. Standard files have them in lyric events, and `.kar` files in text events.
#[derive(Default)]
pub struct Lyrics {
    lyrics_s: Vec<f32>,
    texts_s: Vec<f32>,
}

fn add(times_s: &mut Vec<f32>, time_s: f32, text: &[u8]) {
    let has_a_letter = text.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    // "@" begins a karaoke file's headings, and "%" a chord in Tune 1000's files.
    let is_sung = has_a_letter && !matches!(text, [b'@' | b'%', ..]) && !is_chord_symbol(text.trim_ascii());
    if is_sung && times_s.last().is_none_or(|last_s| time_s - last_s >= TOGETHER_S) {
        times_s.push(time_s);
    }
}

/// Such as "C", "F#m7" or "Bbmaj7/D".
fn is_chord_symbol(text: &[u8]) -> bool {
    let [b'A'..=b'G', quality @ ..] = text else { return false };
    let words: [&[u8]; 10] = [b"", b"m", b"M", b"maj", b"min", b"dim", b"aug", b"sus", b"add", b"madd"];
    quality.split(|byte| b"#b0123456789+-/()ABCDEFG".contains(byte)).all(|word| words.contains(&word))
}

impl Lyrics {
    pub fn add_lyric(&mut self, time_s: f32, text: &[u8]) {
        add(&mut self.lyrics_s, time_s, text);
    }

    pub fn add_text(&mut self, time_s: f32, text: &[u8]) {
        add(&mut self.texts_s, time_s, text);
    }

    /// How well notes that begin at these times, in order, fit the syllables: from 0 for no better than chance, to 1.
    pub fn fit(&self, onsets_s: &[f32]) -> f32 {
        let mut best = 0.0f32;
        for syllables_s in [&self.lyrics_s, &self.texts_s].into_iter().filter(|times| times.len() >= FEWEST_SYLLABLES) {
            for lead_s in LEADS_S {
                let discount = if lead_s > 0.0 { LEAD_DISCOUNT } else { 1.0 };
                best = best.max(discount * f_measure(syllables_s, onsets_s, lead_s));
            }
        }
        ((best - CHANCE_MATCH) / (1.0 - CHANCE_MATCH)).max(0.0)
    }
}

/// It is 1 if each syllable has a note and each note a syllable. Notes before the first syllable and after the last are
/// not counted, since a file may have the words of only one verse.
fn f_measure(syllables_s: &[f32], onsets_s: &[f32], lead_s: f32) -> f32 {
    let first_from = |times_s: &[f32], time_s: f32| times_s.partition_point(|&other_s| other_s < time_s);
    let from = first_from(onsets_s, syllables_s[0] + lead_s - TOLERANCE_S);
    let to = first_from(onsets_s, syllables_s[syllables_s.len() - 1] + lead_s + TOLERANCE_S);
    let mut unsung_s = syllables_s;
    let mut matches = 0;
    for onset_s in &onsets_s[from..to] {
        unsung_s = &unsung_s[first_from(unsung_s, onset_s - lead_s - TOLERANCE_S)..];
        if unsung_s.first().is_some_and(|&syllable_s| syllable_s <= onset_s - lead_s + TOLERANCE_S) {
            unsung_s = &unsung_s[1..];
            matches += 1;
        }
    }
    2.0 * matches as f32 / (syllables_s.len() + to - from) as f32
}
