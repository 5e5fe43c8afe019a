//! Writes the landmarks or the signals of a run.

use std::path::Path;

use anyhow::{Context, Result};

use crate::io::store::{FrameTable, Output, TableKind};
use crate::session::pipeline::{FrameOutput, FrameSink};

/// A table in the making.
pub struct TableFile {
    pub output: Output,
    kind: TableKind,
    table: FrameTable,
    frames: u64,
}

impl TableFile {
    pub fn create(path: &Path, kind: TableKind) -> Result<Self> {
        let output = Output::create(path)?;
        let table = FrameTable::new(output.file()?, kind).with_context(|| output.fault())?;
        Ok(Self { output, kind, table, frames: 0 })
    }
}

impl FrameSink for TableFile {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        let rows = self.kind.rows(frame.movers.time_s, self.frames, &frame.movers, &frame.followed_signals);
        self.frames += 1;
        self.table.append(&rows).with_context(|| self.output.fault())
    }
}
