//! How the session's loop reaches the recorder.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::Result;
use crossbeam_channel::Sender;

use super::active_recording::ActiveRecording;
use super::recorder::{Job, RecordedFrame};
use crate::base::mover::Movers;
use crate::io::speakers::RendererHandle;
use crate::io::store::Recording;
use crate::session::pipeline::{FrameOutput, FrameSink};

/// The session's end of the recorder. None of its methods waits for the disk.
pub struct RecorderHandle {
    jobs: Sender<Job>,
    /// The file, and the position in the sound at which it began.
    current: Option<(PathBuf, u64)>,
    /// Recordings that the recorder has not closed yet.
    open: usize,
}

impl RecorderHandle {
    pub fn new(jobs: Sender<Job>) -> Self {
        Self { jobs, current: None, open: 0 }
    }

    pub fn is_recording(&self) -> bool {
        self.current.is_some()
    }

    pub fn is_closing(&self) -> bool {
        self.open > 0
    }

    /// The file, and its length in seconds.
    pub fn progress(&self, renderer: &RendererHandle) -> Option<(PathBuf, f64)> {
        let (path, start) = self.current.clone()?;
        Some((path, renderer.position().saturating_sub(start) as f64 / f64::from(renderer.rate_hz)))
    }

    /// It will hold no more than this `span` of the sound.
    pub fn start(&mut self, (recording, path): (Recording<File>, PathBuf), span: Range<u64>) {
        self.current = Some((path.clone(), span.start));
        self.open += 1;
        let active = ActiveRecording::new(recording, span);
        let _ = self.jobs.send(Job::Begin(Box::new(active), path));
    }

    pub fn stop(&mut self, renderer: &RendererHandle) {
        if self.current.take().is_some() {
            let _ = self.jobs.send(Job::End(renderer.stop_tap()));
        }
    }

    pub fn closed(&mut self, path: &Path, renderer: &RendererHandle) {
        self.open -= 1;
        if self.current.as_ref().is_some_and(|(current, _)| current == path) {
            self.stop(renderer);
        }
    }
}

impl FrameSink for RecorderHandle {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        if self.is_recording() {
            let _ = self.jobs.send(Job::Frame(RecordedFrame {
                movers: Movers { time_s: frame.track_time_s, ..frame.movers.clone() },
                cues: frame.cues.clone(),
                events: frame.exercise.events.clone(),
                mapping: frame.mapping.clone(),
                changes: frame.changes.clone(),
            }));
        }
        Ok(())
    }
}
