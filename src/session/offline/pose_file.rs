//! Writes the landmarks of a video's people.

use std::path::Path;

use anyhow::{Context, Result};

use crate::io::store::{Output, PoseWriter};
use crate::session::pipeline::{FrameOutput, FrameSink};

/// A pose file in the making.
pub struct PoseFile {
    pub output: Output,
    writer: PoseWriter,
    frames: u64,
}

impl PoseFile {
    pub fn create(path: &Path) -> Result<Self> {
        let output = Output::create(path)?;
        let writer = PoseWriter::new(output.file()?).with_context(|| output.fault())?;
        Ok(Self { output, writer, frames: 0 })
    }

    pub fn has_rows(&self) -> bool {
        self.writer.has_rows()
    }
}

impl FrameSink for PoseFile {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        self.writer
            .write(frame.movers.time_s, self.frames, &frame.movers.poses)
            .with_context(|| self.output.fault())?;
        self.frames += 1;
        Ok(())
    }
}
