//! A recording in progress, and the span of the session's sound that it takes.

use std::io;

use rtrb::Consumer;

use crate::io::speakers::Chunk;
use crate::io::store::{Medium, Recording};

/// A recording that is being written.
pub struct ActiveRecording<M: Medium> {
    pub recording: Recording<M>,
    /// Positions in the session's sound.
    start: u64,
    pub end: u64,
}

impl<M: Medium> ActiveRecording<M> {
    pub fn new(recording: Recording<M>, span: std::ops::Range<u64>) -> Self {
        Self { recording, start: span.start, end: span.end }
    }

    /// Writes the sound that is waiting, and leaves any that comes after the end for the next recording.
    pub fn drain(&mut self, tap: &mut Consumer<Chunk>) -> io::Result<()> {
        while let Some(chunk) = tap.peek().ok().filter(|chunk| chunk.position < self.end) {
            let within = |position: u64| (position.saturating_sub(chunk.position) as usize).min(chunk.frames().len());
            let frames = &chunk.frames()[within(self.start)..within(self.end)];
            if !frames.is_empty() {
                self.recording.add_sound(chunk.position.saturating_sub(self.start), frames)?;
            }
            let _ = tap.pop();
        }
        Ok(())
    }
}
