//! Writes the track, and beside it an exercise's events and the signals.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result};

use super::table_file::TableFile;
use crate::io::store::{
    EVENTS_HEADER, Output, TableKind, TrackWriter, are_kinetones_signals, event_line, events_path, signals_path,
};
use crate::rehab::EventKind;
use crate::session::pipeline::{FrameOutput, FrameSink};

/// When `NAME.signals.csv` is written with a track.
#[derive(Clone, Copy, PartialEq)]
pub enum SignalsBeside {
    Never,
    /// Those of an earlier run would be read as this track's.
    InPlaceOfOldOnes,
    OfABody,
    Always,
}

/// A track file in the making, with its events if there is an exercise.
pub struct TrackFiles {
    output: Output,
    writer: TrackWriter<File>,
    events_output: Option<Output>,
    event_lines: String,
    signals: Option<TableFile>,
    keeps_signals: bool,
}

impl TrackFiles {
    pub fn create(path: &Path, with_events: bool, signals: SignalsBeside) -> Result<Self> {
        let output = Output::create(path)?;
        let events_output = if with_events { Some(Output::create(&events_path(path))?) } else { None };
        let beside = signals_path(path);
        let replaces = signals != SignalsBeside::Never && are_kinetones_signals(&beside);
        let is_wanted = replaces || matches!(signals, SignalsBeside::OfABody | SignalsBeside::Always);
        let is_a_file = path.is_file() || !path.exists();
        Ok(Self {
            writer: TrackWriter::new(output.file()?),
            output,
            events_output,
            event_lines: EVENTS_HEADER.into(),
            signals: (is_wanted && is_a_file)
                .then(|| TableFile::create(&beside, TableKind::SignalsAndGuesses))
                .transpose()?,
            keeps_signals: replaces || signals == SignalsBeside::Always,
        })
    }

    /// Gives the files, whole and not yet under their names.
    pub fn finish(mut self) -> Result<Vec<Output>> {
        self.writer.flush().with_context(|| self.output.fault())?;
        let mut outputs = vec![self.output];
        if let Some(output) = self.events_output {
            std::fs::write(output.draft_path(), self.event_lines).with_context(|| output.fault())?;
            outputs.push(output);
        }
        outputs.extend(self.signals.filter(|_| self.keeps_signals).map(|signals| signals.output));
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
        if let Some(signals) = &mut self.signals {
            self.keeps_signals |= frame.movers.has_a_person();
            signals.take(frame)?;
        }
        self.writer.write(&frame.movers, &frame.cues).with_context(|| self.output.fault())
    }
}
