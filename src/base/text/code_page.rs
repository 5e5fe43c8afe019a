//! What to make of text that is not UTF-8.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

/// Fewer letters than this cannot tell one Latin code page from another.
const ENOUGH_ACCENTS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CodePage {
    /// With a few bytes that are not, which are taken for Latin-1.
    MostlyUtf8,
    /// Windows' superset of Latin-1, beyond reasonable doubt.
    Western,
    Guessed(&'static Encoding),
}

impl CodePage {
    /// `None` if the sample is UTF-8. `earlier_letters` is how many of UTF-8's longer letters came before it.
    pub fn of(sample: &[u8], earlier_letters: usize) -> Option<Self> {
        // The sample may end within a letter.
        str::from_utf8(sample).err()?.error_len()?;
        let letters: usize = sample.utf8_chunks().map(|chunk| longer_letters(chunk.valid())).sum();
        let strays: usize = sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        if earlier_letters + letters >= strays {
            return Some(Self::MostlyUtf8);
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, false);
        let guess = detector.guess(None, Utf8Detection::Deny);
        // In other alphabets such bytes come together.
        let has_a_run = sample.array_windows().any(|[a, b]| !a.is_ascii() && !b.is_ascii());
        let is_western = !has_a_run && (guess == WINDOWS_1252 || strays < ENOUGH_ACCENTS);
        Some(if is_western { Self::Western } else { Self::Guessed(guess) })
    }

    pub fn decode(self, line: &[u8]) -> String {
        let decode = |encoding: &'static Encoding, bytes| encoding.decode_without_bom_handling(bytes).0;
        match self {
            Self::MostlyUtf8 | Self::Western if str::from_utf8(line).is_ok() => String::from_utf8_lossy(line).into(),
            Self::MostlyUtf8 => line
                .utf8_chunks()
                .flat_map(|chunk| [chunk.valid().into(), decode(WINDOWS_1252, chunk.invalid())])
                .collect(),
            Self::Western => decode(WINDOWS_1252, line).into(),
            Self::Guessed(encoding) => decode(encoding, line).into(),
        }
    }

    /// What to tell the user of the first line that is not UTF-8.
    pub fn doubt(self, line: u64) -> Option<String> {
        match self {
            Self::MostlyUtf8 => Some(format!("has a byte in line {line} that is not UTF-8, and is read as Latin-1")),
            Self::Western => None,
            Self::Guessed(encoding) => Some(format!(
                "is not UTF-8, and is read as {}; if its letters come out wrong, save it as UTF-8",
                encoding.name()
            )),
        }
    }
}

pub fn longer_letters(text: &str) -> usize {
    text.chars().filter(|letter| !letter.is_ascii()).count()
}
