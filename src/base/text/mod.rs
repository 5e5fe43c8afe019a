//! The one way of reading text that people edit, however their editor or spreadsheet saved it.

pub mod cells;
mod code_page;
mod decode;
pub mod document;
mod grouping;
pub mod table;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

pub use decode::Decoded;

/// Presets, scales and the like are read whole. Tables are streamed and have no such limit.
const MAX_FILE_BYTES: u64 = 4 << 20;

/// A small text file, as UTF-8 with `\n` after each line.
pub fn read(path: &Path) -> Result<String> {
    let read = || -> Result<String> {
        let mut bytes = Vec::new();
        Decoded::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
        Ok(String::from_utf8(bytes)?)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// A finite number, with a decimal point or a decimal comma.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let parsed = text.parse::<f64>().or_else(|_| text.replace(',', ".").replace('\u{2212}', "-").parse());
    parsed.ok().filter(|value| value.is_finite())
}

/// A name without the differences of case and spacing that typing brings.
pub fn fold(name: &str) -> String {
    name.trim().to_lowercase().replace([' ', '-'], "_")
}

/// The known name that is most like `name`.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> &'a str {
    /// No known name is as long, and the comparison takes time and memory for each character.
    const COMPARED_CHARS: usize = 100;
    let name: String = fold(name).chars().take(COMPARED_CHARS).collect();
    let last_part = |key: &str| key.rsplit('.').next().unwrap_or_default().to_owned();
    let likeness = |candidate: &str| {
        let candidate = fold(candidate);
        strsim::normalized_damerau_levenshtein(&name, &candidate)
            + strsim::normalized_damerau_levenshtein(&last_part(&name), &last_part(&candidate))
    };
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

/// The entry of `table` that has this name, in any letter case.
pub fn look_up<T: Copy>(name: &str, table: &[(&str, T)]) -> Option<T> {
    table.iter().find(|(known, _)| fold(known) == fold(name)).map(|&(_, value)| value)
}

/// The names in a table such as [`look_up`] takes, for a message.
pub fn names<T>(table: &[(&str, T)]) -> String {
    table.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ")
}

/// Some of a user's text, in quotes and short enough for a message.
pub fn quoted(text: &str) -> String {
    let start: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{start}{}\"", if text.chars().nth(60).is_some() { "..." } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_may_have_a_decimal_comma_but_must_be_finite() {
        assert_eq!(number(" 0,25 "), Some(0.25));
        assert_eq!(number("\u{2212}1.5E2"), Some(-150.0));
        for bad in ["NaN", "inf", "1e999", "1,2,3", ""] {
            assert_eq!(number(bad), None, "{bad}");
        }
    }

    #[test]
    fn a_key_in_the_wrong_section_finds_its_namesake() {
        assert_eq!(nearest("voices.scale", ["voices.sample", "pitch.scale"]), "pitch.scale");
    }
}
