//! A SoundFont in memory, as version 2.04 of its specification lays it out.

use crate::sound::music::event::Source;

pub const DRUM_BANK: u16 = 128;

/// The numbers of the generators that are named here.
pub mod generator {
    pub const TO_PITCH: [u16; 3] = [5, 6, 7];
    pub const FILTER_CENTS: u16 = 8;
    pub const ENVELOPE_TO_FILTER: u16 = 11;
    pub const FILTER_DECAY: u16 = 28;
    pub const FILTER_SUSTAIN: u16 = 29;
    pub const FILTER_RELEASE: u16 = 30;
    pub const ATTACK: u16 = 34;
    pub const DECAY: u16 = 36;
    pub const SUSTAIN: u16 = 37;
    pub const RELEASE: u16 = 38;
    pub const INSTRUMENT: u16 = 41;
    pub const KEY_RANGE: u16 = 43;
    pub const COARSE_TUNE: u16 = 51;
    pub const FINE_TUNE: u16 = 52;
    pub const SAMPLE: u16 = 53;
    pub const LOOPS: u16 = 54;
    pub const SCALE_TUNING: u16 = 56;
}

/// Generators with their amounts. The last names an instrument or a sample, unless the zone is a global one.
pub type Zone = Vec<(u16, i16)>;

pub struct Preset {
    pub source: Source,
    pub zones: Vec<Zone>,
}

#[derive(Default)]
pub struct Sample {
    pub frames: Vec<i16>,
    /// From its first frame.
    pub loop_frames: [u32; 2],
    pub rate_hz: u32,
    pub key: u8,
    pub correction_cents: u8,
}

#[derive(Default)]
pub struct Tables {
    pub presets: Vec<Preset>,
    pub instruments: Vec<Vec<Zone>>,
    pub samples: Vec<Sample>,
}

impl Tables {
    pub fn has(&self, source: Source) -> bool {
        self.presets.iter().any(|preset| preset.source == source)
    }
}

pub fn bank_and_program(source: Source) -> (u16, u16) {
    match source {
        Source::Program(program) => (0, program.0.into()),
        _ => (DRUM_BANK, 0),
    }
}
