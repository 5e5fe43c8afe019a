//! Writes the track, and an exercise's events beside it.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};

use crate::io::store::{EVENTS_HEADER, Output, TrackWriter, event_line, events_path};
use crate::rehab::EventKind;
use crate::session::pipeline::{FrameOutput, FrameSink};

/// A track file in the making, with its events if there is an exercise.
pub struct TrackFiles {
    output: Output,
    writer: TrackWriter<File>,
    events_output: Option<Output>,
    event_lines: String,
}

impl TrackFiles {
    pub fn create(path: &Path, with_events: bool) -> Result<Self> {
        let output = Output::create(path)?;
        let events_output = if with_events { Some(Output::create(&events_path(path))?) } else { None };
        Ok(Self { writer: TrackWriter::new(output.file()?), output, events_output, event_lines: EVENTS_HEADER.into() })
    }

    /// Gives the files, whole and not yet under their names.
    pub fn finish(mut self) -> Result<Vec<Output>> {
        self.writer.flush().with_context(|| self.output.fault())?;
        let mut outputs = vec![self.output];
        if let Some(output) = self.events_output {
            std::fs::write(output.draft_path(), self.event_lines).with_context(|| output.fault())?;
            outputs.push(output);
        }
        Ok(outputs)
    }
}

impl FrameSink for TrackFiles {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        // A recording's fit is replayed only for its sound, and fits nothing.
        let events = frame.exercise.events.iter();
        for event in events.filter(|event| !matches!(event.kind, EventKind::Fit | EventKind::Fitted)) {
            self.event_lines += &event_line(frame.movers.time_s, &frame.mapping.settings.session.name, event);
        }
        self.writer.write(&frame.movers, &frame.cues).with_context(|| self.output.fault())
    }
}
