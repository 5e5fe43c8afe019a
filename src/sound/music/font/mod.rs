//! SoundFonts. Only the instruments that a world needs are read from one, which makes loading quick and small; they are
//! handed to rustysynth as a font of their own.

mod built_in;
mod reader;
mod sampler;
mod search;
mod tables;
#[cfg(test)]
mod tests;
mod vorbis;
mod writer;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use rustysynth_ext::SoundFont;

pub use sampler::Sampler;
pub use search::{BUILT_IN, find};

use super::event::{FULL_RMS, Source, Strike};
use crate::base::guard::guarded;
use crate::sound::synth::BLOCK_FRAMES;
use tables::Tables;

/// An instrument's level is measured on notes of this level and length, at this rate.
const TRIAL_LEVEL: f32 = 0.4;
const TRIAL_S: f32 = 1.5;
const TRIAL_RATE_HZ: u32 = 32_000;
const TRIAL_KEYS: [u8; 4] = [48, 57, 66, 75];
const TRIAL_DRUMS: [u8; 4] = [36, 38, 43, 50];
/// An instrument that is all but silent on those notes is not made to roar on others.
const MOST_TRIM: f32 = 40.0;

/// Some instruments, ready to be played.
pub struct Font {
    sound_font: Arc<SoundFont>,
    /// The gain that makes each as loud as the default voices.
    trims: BTreeMap<Source, f32>,
}

impl Font {
    /// With no `path`, or for drums that the file lacks, the instruments are the built-in ones.
    pub fn load(path: Option<&Path>, sources: &[Source]) -> Result<Self> {
        let load = || {
            let mut tables = path.map_or_else(|| Ok(Tables::default()), |path| reader::read(path, sources))?;
            for &source in sources {
                if !tables.has(source) {
                    built_in::add(&mut tables, source);
                }
            }
            let bytes = writer::write(tables)?;
            let sound_font = SoundFont::new(&mut &bytes[..]).map_err(|error| anyhow!("it is damaged: {error}"))?;
            let mut font = Self { sound_font: Arc::new(sound_font), trims: BTreeMap::new() };
            for &source in sources {
                font.trims.insert(source, font.measure_trim(source)?);
            }
            Ok(font)
        };
        let name = path.map_or(BUILT_IN.into(), |path| path.display().to_string());
        guarded("it is damaged", load).with_context(|| format!("cannot use the SoundFont {name}"))
    }

    fn measure_trim(&self, source: Source) -> Result<f32> {
        let keys = if source == Source::Kit { TRIAL_DRUMS } else { TRIAL_KEYS };
        let blocks = (TRIAL_S * TRIAL_RATE_HZ as f32) as usize / BLOCK_FRAMES;
        let mut energy = 0.0;
        for key in keys {
            let mut sampler = Sampler::new(self, TRIAL_RATE_HZ)?;
            sampler.strike(&Strike::new(source, key, TRIAL_LEVEL, TRIAL_S));
            for _ in 0..blocks {
                energy += sampler.render().iter().map(|sample| sample * sample).sum::<f32>();
            }
        }
        let rms = (energy / (keys.len() * blocks * BLOCK_FRAMES) as f32).sqrt();
        Ok((FULL_RMS * TRIAL_LEVEL / rms).min(MOST_TRIM))
    }

    pub fn trim(&self, source: Source) -> f32 {
        self.trims.get(&source).copied().unwrap_or(1.0)
    }
}
