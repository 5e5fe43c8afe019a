//! How a session sounded: from its recording, or else from its track played again.

use std::path::Path;

use anyhow::Result;
use serde::Serialize;

use crate::base::units::rounded;
use crate::hearing::analysis::{Analysis, Options};
use crate::hearing::audio_file::AudioFile;
use crate::settings::Settings;
use crate::sound::engine::{Patch, perform};
use crate::sound::mapping::Cue;

/// So much is measured, from the start of a recording or from the first movement of a track.
const RECORDED_S: usize = 600;
pub const REPLAYED_S: f64 = 60.0;

/// The cues of one frame of a track.
pub struct TimedCues {
    pub time_s: f64,
    pub cues: Vec<Cue>,
}

/// How pleasant a session was to hear. Each measure is the mean of the two ears.
#[derive(Serialize)]
pub struct Comfort {
    /// Whether it comes from the session's own recording.
    pub recorded: bool,
    pub duration: f64,
    pub full_scale_db: f64,
    pub loudness: f64,
    pub sharpness: f64,
    pub roughness: f64,
    pub fluctuation: f64,
    pub pleasantness: f64,
}

impl Comfort {
    pub fn of_recording(path: &Path) -> Result<Option<Self>> {
        let mut file = AudioFile::open(path)?;
        let mut left = RECORDED_S * file.layout.rate_hz as usize;
        let analysis = Analysis::of(&path.display().to_string(), file.layout.rate_hz, Options::default(), |frames| {
            let planes = file.read(frames.min(left))?;
            left -= planes[0].len();
            Ok(planes)
        });
        Ok(Self::of(&analysis?, true))
    }

    pub fn of_cues(frames: &[TimedCues], settings: &Settings) -> Result<Option<Self>> {
        let Some(first) = frames.first() else { return Ok(None) };
        let from_s = first.time_s;
        let to_s = frames[frames.len() - 1].time_s;
        let patch = Patch::new(settings)?;
        let cues_at =
            |time_s: f64| frames[frames.partition_point(|frame| frame.time_s <= from_s + time_s) - 1].cues.clone();
        let mut sound = perform(&patch, (to_s - from_s).max(0.5), cues_at).into_iter();
        let analysis = Analysis::of("the session's sound", patch.rate_hz, Options::default(), |frames| {
            let (left, right) = sound.by_ref().take(frames).map(<(f32, f32)>::from).unzip();
            Ok(vec![left, right])
        });
        Ok(Self::of(&analysis?, false))
    }

    fn of(analysis: &Analysis, recorded: bool) -> Option<Self> {
        if analysis.is_silent() {
            return None;
        }
        Some(Self {
            recorded,
            duration: analysis.duration,
            full_scale_db: analysis.full_scale_db,
            loudness: rounded(analysis.mean(|measures| measures.loudness), 3),
            sharpness: rounded(analysis.mean(|measures| measures.sharpness), 3),
            roughness: rounded(analysis.mean(|measures| measures.roughness), 3),
            fluctuation: rounded(analysis.mean(|measures| measures.fluctuation), 3),
            pleasantness: rounded(analysis.mean(|measures| measures.pleasantness), 3),
        })
    }
}
