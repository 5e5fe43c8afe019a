//! Whole sounds through the acoustic meters: streamed, measured on all cores, and shown.

mod pages;
mod stream;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Serialize;

pub use pages::{to_csv, to_html, to_text};

use crate::base::dsp::mean_and_variance;
use crate::base::progress::Progress;
use crate::base::units::rounded;
use crate::hearing::acoustics::{Detail, Measures, SoundField, level_db};
use crate::hearing::audio_file::AudioFile;

/// The level of a full-scale sine, unless another is stated.
pub const USUAL_FULL_SCALE_DB: f64 = 94.0;
/// A sound in air can be no louder.
pub const LOUDEST_DB: f64 = 194.0;
pub const SHORTEST_SEGMENT_S: f64 = 0.1;

/// How a sound is calibrated and cut up.
#[derive(Clone, Copy)]
pub struct Options {
    pub full_scale_db: f64,
    pub field: SoundField,
    pub segment_s: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { full_scale_db: USUAL_FULL_SCALE_DB, field: SoundField::Free, segment_s: 1.0 }
    }
}

/// The measures of one stretch of a channel.
#[derive(Serialize)]
pub struct Segment {
    pub start: f64,
    pub duration: f64,
    #[serde(flatten)]
    pub measures: Measures,
}

/// The measures of one whole channel, and of its segments.
#[derive(Serialize)]
pub struct Channel {
    #[serde(flatten)]
    pub measures: Measures,
    #[serde(flatten)]
    pub detail: Detail,
    pub segments: Vec<Segment>,
}

/// All that was measured of one sound.
#[derive(Serialize)]
pub struct Analysis {
    pub file: String,
    pub rate_hz: u32,
    pub duration: f64,
    pub full_scale_db: f64,
    pub field: SoundField,
    /// 1 is the most pleasant of those that were analysed together.
    pub rank: usize,
    /// Over the first file's, unless that has none.
    pub relative_pleasantness: Option<f64>,
    pub channels: Vec<Channel>,
}

impl Analysis {
    /// `spl_db` is the file's overall level as it was measured, and overrules the full scale of `options`.
    pub fn of_file(path: &Path, spl_db: Option<f64>, mut options: Options) -> Result<Self> {
        let mut file = AudioFile::open(path)?;
        if let Some(spl_db) = spl_db {
            options.full_scale_db = spl_db - level_re_full_scale_db(&mut file)?;
            file = file.again()?;
        }
        let progress = Progress::new();
        let mut done_s = 0.0;
        let rate_hz = file.layout.rate_hz;
        Self::of(&path.display().to_string(), rate_hz, options, |frames| {
            progress.show(done_s, file.duration_s());
            done_s += frames as f64 / f64::from(rate_hz);
            file.read(frames)
        })
    }

    /// `read` gives the next so many frames of each channel, or fewer at the end.
    pub fn of(
        name: &str,
        rate_hz: u32,
        options: Options,
        read: impl FnMut(usize) -> Result<Vec<Vec<f32>>>,
    ) -> Result<Self> {
        let (duration_s, channels) = stream::measure(name, rate_hz, options, read)?;
        Ok(Self {
            file: name.into(),
            rate_hz,
            duration: rounded(duration_s, 4),
            full_scale_db: rounded(options.full_scale_db, 2),
            field: options.field,
            rank: 1,
            relative_pleasantness: Some(1.0),
            channels,
        })
    }

    /// The mean of one measure over the channels that are not silent, or over all if all are.
    pub fn mean(&self, measure: impl Fn(&Measures) -> f64) -> f64 {
        let all = self.channels.iter().map(|channel| &channel.measures);
        let heard: Vec<f64> = all.filter(|measures| measures.loudness > 0.0 || self.is_silent()).map(measure).collect();
        heard.iter().sum::<f64>() / heard.len() as f64
    }

    pub fn is_silent(&self) -> bool {
        self.channels.iter().all(|channel| channel.measures.loudness == 0.0)
    }
}

/// Sets each one's rank and relative pleasantness. They stay in their order.
pub fn rank(analyses: &mut [Analysis]) {
    let scores: Vec<f64> = analyses.iter().map(|analysis| analysis.mean(|measures| measures.pleasantness)).collect();
    for (analysis, score) in analyses.iter_mut().zip(&scores) {
        analysis.rank = 1 + scores.iter().filter(|&other| other > score).count();
        analysis.relative_pleasantness = Some(score / scores[0]).filter(|ratio| ratio.is_finite());
    }
}

/// Of all its channels together, against a full-scale sine.
fn level_re_full_scale_db(file: &mut AudioFile) -> Result<f64> {
    let progress = Progress::new();
    let mut energy = 0.0;
    let mut count = 0;
    for second in 0.. {
        progress.show(f64::from(second), file.duration_s());
        let planes = file.read(file.layout.rate_hz as usize)?;
        if planes[0].is_empty() {
            break;
        }
        energy += planes.iter().map(|plane| mean_and_variance(plane).1 * plane.len() as f64).sum::<f64>();
        count += planes.len() * planes[0].len();
        crate::base::interrupt::check()?;
    }
    let level = || {
        ensure!(energy > 1e-20 * count as f64, "it is silent");
        // Raised, so that the floor for silence is no limit on a faint recording.
        Ok(level_db(2e10 * energy / count as f64) - 100.0)
    };
    level().with_context(|| format!("--spl cannot calibrate {}", file.path.display()))
}
