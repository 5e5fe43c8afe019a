//! SoundFonts. Only the instruments that a world needs are read from one, which makes loading quick and small; they are
//! handed to rustysynth as a font of their own.

mod built_in;
mod choice;
mod gaps;
mod reader;
mod regions;
mod repair;
mod sampler;
mod search;
mod shortfall;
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
use shortfall::{Shortfall, StandIn};
use tables::Tables;

/// An instrument's level is measured on notes of this level and length, at this rate.
const TRIAL_LEVEL: f32 = 0.4;
const TRIAL_S: f32 = 1.5;
const TRIAL_RATE_HZ: u32 = 32_000;
const TRIAL_KEYS: [u8; 4] = [48, 57, 66, 75];
const TRIAL_DRUMS: [u8; 4] = [36, 38, 43, 50];
/// The trial notes are held for this many times as long, and what they swell to then may be this many times the level.
const TRIAL_PARTS: usize = 3;
const MOST_SWELL: f32 = 2.0;
/// The gain is at most the first, so that a short or faint instrument is not made to roar. One that was recorded very
/// quietly gets more, until the trial notes peak at the second.
const MOST_TRIM: f32 = 40.0;
const QUIET_TRIAL_PEAK: f32 = 0.1;
/// An instrument that would need more gain than this is silent.
const SILENT_TRIM: f32 = 3000.0;

/// Some instruments, ready to be played.
pub struct Font {
    sound_font: Arc<SoundFont>,
    /// The gain that makes each as loud as the default voices.
    trims: BTreeMap<Source, f32>,
    pub shortfall: Shortfall,
}

fn trial_keys(source: Source) -> [u8; 4] {
    if source == Source::Kit { TRIAL_DRUMS } else { TRIAL_KEYS }
}

impl Font {
    /// With no `path`, and for whatever the file lacks, the instruments are the built-in ones.
    pub fn load(path: Option<&Path>, sources: &[Source]) -> Result<Self> {
        let load = || {
            let font = Self::build(path, sources, sources)?;
            let sounding: Vec<Source> =
                sources.iter().copied().filter(|&source| font.trim(source) < SILENT_TRIM).collect();
            if sounding.len() == sources.len() {
                return Ok(font);
            }
            drop(font);
            Self::build(path, sources, &sounding)
        };
        let name = path.map_or(BUILT_IN.into(), |path| path.display().to_string());
        guarded("it is damaged", load).with_context(|| format!("cannot use the SoundFont {name}"))
    }

    /// Only those of the sources that are in `from_file` are looked for in the file.
    fn build(path: Option<&Path>, sources: &[Source], from_file: &[Source]) -> Result<Self> {
        let (mut tables, mut shortfall): (Tables, Shortfall) =
            path.map(|path| reader::read(path, from_file)).transpose()?.unwrap_or_default();
        for preset in 0..tables.presets.len() {
            let source = tables.presets[preset].source;
            let level = repair::mend(&mut tables, preset, &trial_keys(source));
            shortfall.missing_keys.insert(source, gaps::fill(&mut tables, preset, level)?);
        }
        for &source in sources {
            if !tables.has(source) {
                built_in::add(&mut tables, source);
                shortfall.stand_ins.extend(path.map(|_| (source, StandIn::BuiltIn)));
            }
        }
        let bytes = writer::write(tables)?;
        let sound_font = SoundFont::new(&mut &bytes[..]).map_err(|error| anyhow!("it is damaged: {error}"))?;
        let mut font = Self { sound_font: Arc::new(sound_font), trims: BTreeMap::new(), shortfall };
        for &source in sources {
            font.trims.insert(source, font.measure_trim(source)?);
        }
        Ok(font)
    }

    fn measure_trim(&self, source: Source) -> Result<f32> {
        let keys = trial_keys(source);
        let blocks = (TRIAL_S * TRIAL_RATE_HZ as f32) as usize / BLOCK_FRAMES;
        let mut energies = [0.0f32; TRIAL_PARTS];
        let mut peak = 0.0f32;
        for key in keys {
            let mut sampler = Sampler::new(self, TRIAL_RATE_HZ)?;
            sampler.strike(&Strike::new(source, key, TRIAL_LEVEL, TRIAL_S));
            for energy in &mut energies {
                for _ in 0..blocks {
                    let block = sampler.render();
                    *energy += block.iter().map(|sample| sample * sample).sum::<f32>();
                    peak = block.iter().fold(peak, |peak, sample| peak.max(sample.abs()));
                }
            }
        }
        let [trim, later @ ..] = energies
            .map(|energy| FULL_RMS * TRIAL_LEVEL / (energy / (keys.len() * blocks * BLOCK_FRAMES) as f32).sqrt());
        if trim.is_infinite() {
            return Ok(trim);
        }
        let trim = later.into_iter().fold(trim, |trim, later| trim.min(MOST_SWELL * later));
        Ok(trim.min(MOST_TRIM.max(QUIET_TRIAL_PEAK / peak)))
    }

    pub fn trim(&self, source: Source) -> f32 {
        self.trims.get(&source).copied().unwrap_or(1.0)
    }
}
