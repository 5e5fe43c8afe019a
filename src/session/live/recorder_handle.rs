//! How the session's loop reaches the recorder.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;
use crossbeam_channel::Sender;

use super::recorder::{Destination, Job, Order, RecordedFrame};
use crate::base::mover::Movers;
use crate::io::speakers::RendererHandle;
use crate::session::pipeline::{FrameOutput, FrameSink};
use crate::sound::mapping::Mapping;

/// The recording that frames go to.
struct Current {
    number: u32,
    /// Empty until the recorder has made it.
    path: PathBuf,
    /// Positions in the sound.
    start: u64,
    end: Arc<AtomicU64>,
}

/// The session's end of the recorder. None of its methods waits for the disk.
pub struct RecorderHandle {
    jobs: Sender<Job>,
    current: Option<Current>,
    /// How many recordings have begun. Each has the count before it as its number.
    begun: u32,
    /// Recordings that the recorder has not closed yet.
    open: usize,
}

impl RecorderHandle {
    pub fn new(jobs: Sender<Job>) -> Self {
        Self { jobs, current: None, begun: 0, open: 0 }
    }

    pub fn is_recording(&self) -> bool {
        self.current.is_some()
    }

    pub fn has_recorded(&self) -> bool {
        self.begun > 0
    }

    pub fn is_closing(&self) -> bool {
        self.open > 0
    }

    /// Of the recording that is under way.
    pub fn number(&self) -> Option<u32> {
        self.current.as_ref().map(|current| current.number)
    }

    /// The file, which is empty until it has been made, and its length in seconds.
    pub fn progress(&self, renderer: &RendererHandle) -> Option<(PathBuf, f64)> {
        let Current { path, start, .. } = self.current.as_ref()?;
        Some((path.clone(), renderer.position().saturating_sub(*start) as f64 / f64::from(renderer.rate_hz)))
    }

    /// It will hold no more than this `span` of the sound.
    pub fn start(&mut self, destination: Destination, mapping: Arc<Mapping>, span: Range<u64>) {
        let (number, start, end) = (self.begun, span.start, Arc::new(AtomicU64::new(span.end)));
        self.current = Some(Current { number, path: PathBuf::new(), start, end: end.clone() });
        self.begun += 1;
        self.open += 1;
        let _ = self.jobs.send(Job::Begin(Order { number, destination, mapping, start, end }));
    }

    pub fn opened(&mut self, number: u32, path: PathBuf) {
        if let Some(current) = self.current.as_mut().filter(|current| current.number == number) {
            current.path = path;
        }
    }

    pub fn stop(&mut self, renderer: &RendererHandle) {
        if let Some(current) = self.current.take() {
            current.end.fetch_min(renderer.stop_tap(), Ordering::SeqCst);
            let _ = self.jobs.send(Job::End);
        }
    }

    pub fn closed(&mut self, number: u32, renderer: &RendererHandle) {
        self.open -= 1;
        if self.number() == Some(number) {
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
                followed_signals: frame.followed_signals.clone(),
                events: frame.exercise.events.clone(),
                mapping: frame.mapping.clone(),
                changes: frame.changes.clone(),
            }));
        }
        Ok(())
    }
}
