//! A SoundFont in memory, as version 2.04 of its specification lays it out.

use crate::sound::music::event::Source;

pub const DRUM_BANK: u16 = 128;

/// The numbers of the generators that are named here.
pub mod generator {
    /// The fine and the coarse offset of a sample's start, end, loop start and loop end.
    pub const ADDRESS_OFFSETS: [[u16; 2]; 4] = [[0, 4], [1, 12], [2, 45], [3, 50]];
    pub const TO_PITCH: [u16; 3] = [5, 6, 7];
    pub const FILTER_CENTS: u16 = 8;
    pub const RESONANCE: u16 = 9;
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
    pub const VELOCITY_RANGE: u16 = 44;
    pub const ATTENUATION: u16 = 48;
    pub const COARSE_TUNE: u16 = 51;
    pub const FINE_TUNE: u16 = 52;
    pub const SAMPLE: u16 = 53;
    pub const LOOPS: u16 = 54;
    pub const SCALE_TUNING: u16 = 56;
    pub const ROOT_KEY: u16 = 58;
}

/// Generators with their amounts. The last names an instrument or a sample, unless the zone is a global one.
pub type Zone = Vec<(u16, i16)>;

/// The last amount counts, if a zone has a generator twice.
pub fn amount_of(zone: &Zone, number: u16) -> Option<i16> {
    zone.iter().rfind(|&&(own, _)| own == number).map(|&(_, amount)| amount)
}

pub fn timecents(seconds: f32) -> i16 {
    (1200.0 * seconds.log2()) as i16
}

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

impl Sample {
    /// The specification asks for this much silence after each sample.
    pub const GUARD_FRAMES: usize = 46;
    /// Levels are taken over a twentieth of a second.
    const LEVELS_A_SECOND: usize = 20;

    /// Empty if it has no loop.
    pub fn looped_frames(&self) -> &[i16] {
        self.frames.get(self.loop_frames[0] as usize..self.loop_frames[1] as usize).unwrap_or_default()
    }

    /// The RMS of its loudest moment, where full scale is 32768.
    pub fn loudest_level(&self) -> f32 {
        self.loudest_level_in(&self.frames)
    }

    pub fn loudest_level_in(&self, frames: &[i16]) -> f32 {
        let width = (self.rate_hz as usize / Self::LEVELS_A_SECOND).min(frames.len()).max(1);
        let energy = |moment: &[i16]| moment.iter().map(|&frame| i64::from(frame).pow(2)).sum::<i64>();
        (frames.chunks(width).map(energy).max().unwrap_or(0) as f32 / width as f32).sqrt()
    }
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
