//! General MIDI's instruments, by name or by number.

use anyhow::{Result, bail};
use toml::Value;

use super::{Kind, MayBeAuto, SettingValue};
use crate::base::text::document::{shown, text_of, whole_within};
use crate::base::text::{self, fold};

/// One of General MIDI's 128 instruments, counted from 0 as in a MIDI message. Users count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Program(pub u8);

impl Program {
    pub const KIND: Kind = Kind::Other("a General MIDI instrument by its name or as 1 to 128, or \"auto\"");

    /// In families of eight.
    #[rustfmt::skip]
    pub const NAMES: [&str; 128] = [
        "acoustic grand piano", "bright acoustic piano", "electric grand piano", "honky-tonk piano",
        "electric piano 1", "electric piano 2", "harpsichord", "clavinet",
        "celesta", "glockenspiel", "music box", "vibraphone", "marimba", "xylophone", "tubular bells", "dulcimer",
        "drawbar organ", "percussive organ", "rock organ", "church organ",
        "reed organ", "accordion", "harmonica", "tango accordion",
        "nylon guitar", "steel guitar", "jazz guitar", "clean guitar",
        "muted guitar", "overdriven guitar", "distortion guitar", "guitar harmonics",
        "acoustic bass", "finger bass", "picked bass", "fretless bass",
        "slap bass 1", "slap bass 2", "synth bass 1", "synth bass 2",
        "violin", "viola", "cello", "contrabass", "tremolo strings", "pizzicato strings", "orchestral harp", "timpani",
        "string ensemble 1", "string ensemble 2", "synth strings 1", "synth strings 2",
        "choir aahs", "voice oohs", "synth voice", "orchestra hit",
        "trumpet", "trombone", "tuba", "muted trumpet", "french horn", "brass section", "synth brass 1", "synth brass 2",
        "soprano sax", "alto sax", "tenor sax", "baritone sax", "oboe", "english horn", "bassoon", "clarinet",
        "piccolo", "flute", "recorder", "pan flute", "blown bottle", "shakuhachi", "whistle", "ocarina",
        "square lead", "sawtooth lead", "calliope lead", "chiff lead",
        "charang lead", "voice lead", "fifths lead", "bass and lead",
        "new age pad", "warm pad", "polysynth pad", "choir pad", "bowed pad", "metallic pad", "halo pad", "sweep pad",
        "rain", "soundtrack", "crystal", "atmosphere", "brightness", "goblins", "echoes", "sci-fi",
        "sitar", "banjo", "shamisen", "koto", "kalimba", "bagpipe", "fiddle", "shanai",
        "tinkle bell", "agogo", "steel drums", "woodblock", "taiko drum", "melodic tom", "synth drum", "reverse cymbal",
        "guitar fret noise", "breath noise", "seashore", "bird tweet", "telephone ring", "helicopter", "applause", "gunshot",
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[usize::from(self.0)]
    }

    /// By its whole name, or else the first whose name has all these words.
    fn named(name: &str) -> Option<Self> {
        let words = |name: &str| -> Vec<String> {
            name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(fold).collect()
        };
        let asked = words(name);
        let has_them = |known: &&str| !asked.is_empty() && asked.iter().all(|word| words(known).contains(word));
        let whole = Self::NAMES.iter().position(|known| words(known) == asked);
        let ensemble = (asked == ["strings"]).then_some(48);
        whole.or(ensemble).or(Self::NAMES.iter().position(has_them)).map(|at| Self(at as u8))
    }
}

impl MayBeAuto for Program {}

impl SettingValue for Program {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        let name = text_of(value)?;
        if text::number(&name).is_some() {
            return Ok(Self(whole_within(value, 1.0, 128.0)? as u8 - 1));
        }
        let Some(program) = Self::named(&name) else {
            bail!(
                "{} is no General MIDI instrument; the nearest is {}",
                shown(value),
                text::nearest(&name, Self::NAMES)
            )
        };
        Ok(program)
    }

    fn write(&self) -> Value {
        self.name().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instrument_is_found_by_its_number_its_name_or_a_word_of_it() {
        let read = |text: &str| Program::read(&text.into(), Program::KIND);
        for (text, number) in [("1", 0), ("128", 127), ("Flute", 73), ("piano", 0), ("HARP", 46), ("honky_tonk", 3)] {
            assert_eq!(read(text).unwrap(), Program(number), "{text}");
        }
        for (number, name) in (0..).zip(Program::NAMES) {
            assert_eq!(read(name).unwrap(), Program(number));
        }
        assert!(read("0").is_err() && read("").is_err());
        assert!(read("vibrafone").unwrap_err().to_string().ends_with("the nearest is vibraphone"));
    }
}
