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

/// Each measure is the mean of the two ears.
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
            file.read(frames.min(left)).inspect(|planes| left -= planes[0].len())
        });
        Ok(Self::of(&analysis?, true))
    }

    /// `frames` are the cues of each frame, with its time.
    pub fn of_cues(frames: &[(f64, Vec<Cue>)], settings: &Settings) -> Result<Option<Self>> {
        let (Some(&(from_s, _)), Some(&(to_s, _))) = (frames.first(), frames.last()) else { return Ok(None) };
        let patch = Patch::new(settings)?;
        let cues_at = |time_s: f64| frames[frames.partition_point(|frame| frame.0 <= from_s + time_s) - 1].1.clone();
        let mut sound = perform(&patch, (to_s - from_s).max(0.5), cues_at).into_iter();
        let analysis = Analysis::of("the session's sound", patch.rate_hz, Options::default(), |frames| {
            let (left, right) = sound.by_ref().take(frames).map(<(f32, f32)>::from).unzip();
            Ok(vec![left, right])
        });
        Ok(Self::of(&analysis?, false))
    }

    fn of(analysis: &Analysis, recorded: bool) -> Option<Self> {
        (!analysis.is_silent()).then(|| Self {
            recorded,
            duration: analysis.duration,
            full_scale_db: analysis.full_scale_db,
            loudness: rounded(analysis.mean(|feel| feel.loudness), 3),
            sharpness: rounded(analysis.mean(|feel| feel.sharpness), 3),
            roughness: rounded(analysis.mean(|feel| feel.roughness), 3),
            fluctuation: rounded(analysis.mean(|feel| feel.fluctuation), 3),
            pleasantness: rounded(analysis.mean(|feel| feel.pleasantness), 3),
        })
    }
}
