//! A recording's frames once more, as they were played.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::replay::Replay;
use super::{Timeline, USUAL_STEP_S};
use crate::io::store::{Hints, RecordingFile};
use crate::session::pipeline::{FrameOutput, Pipeline};
use crate::settings::Settings;
use crate::sound::engine::Patch;

/// The usual ones, if its own are gone.
pub fn stored_settings(recording: &Path) -> Result<Settings> {
    let mut settings = Settings::default();
    let path = RecordingFile::Settings.beside(recording);
    if path.exists() {
        settings.apply_file(&path)?;
    }
    Ok(settings)
}

pub struct Rerun {
    pub patch: Arc<Patch>,
    replay: Replay,
    timeline: Timeline,
    pipeline: Pipeline,
    /// Of the last frame.
    time_s: f64,
    /// Whether the last frame was the track's.
    pub is_in_the_track: bool,
}

impl Rerun {
    /// With its own settings, and their changes. `now` lends whatever it has loaded that they need too.
    pub fn as_recorded(recording: &Path, now: &Patch) -> Result<Self> {
        let mut settings = stored_settings(recording)?;
        let has_settings = RecordingFile::Settings.beside(recording).exists();
        let timeline =
            if has_settings { Timeline::of_recording(recording, &mut settings)? } else { Timeline::default() };
        Self::new(recording, now.changed_to(&settings)?, timeline)
    }

    pub fn new(recording: &Path, patch: Arc<Patch>, timeline: Timeline) -> Result<Self> {
        let voices = patch.settings().tracking.max_objects as usize;
        let replay = Replay::open(&RecordingFile::Track.beside(recording), &Hints::default(), voices)?;
        Ok(Self { pipeline: Pipeline::new(&patch), patch, replay, timeline, time_s: 0.0, is_in_the_track: true })
    }

    /// After the track's last frame come any number in which the sound only rings on.
    pub fn next(&mut self) -> Result<FrameOutput> {
        let Some(movers) = self.replay.next()? else {
            self.is_in_the_track = false;
            self.time_s += USUAL_STEP_S;
            return Ok(self.pipeline.ring_on(self.time_s));
        };
        self.time_s = movers.time_s;
        self.timeline.advance(self.time_s, &mut self.patch, &mut self.pipeline)?;
        self.replay.voices = self.patch.settings().tracking.max_objects as usize;
        self.pipeline.step(movers, &mut [])
    }
}
