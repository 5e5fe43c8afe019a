//! Writes a live session's landmarks or signals, on a thread of their own.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use crate::io::store::{FrameTable, TableKind};
use crate::session::pipeline::{FrameOutput, FrameSink};

/// What a power cut can take.
const SETTLE_EVERY: Duration = Duration::from_millis(500);
/// Two minutes at 30 frames a second. Behind a disk that is slower still, frames are left out.
const MOST_WAITING_FRAMES: usize = 3600;

/// The session's end of a table. Only [`TableRecorder::finish`] waits for the disk.
pub struct TableRecorder {
    pub path: PathBuf,
    pub kind: TableKind,
    /// Takes each frame's rows.
    to_thread: Sender<String>,
    thread: JoinHandle<io::Result<()>>,
    /// Times and frames count from the session's first frame, as those of `--record` do.
    first_s: Option<f64>,
    frames: u64,
    left_out: u64,
    has_a_body: bool,
}

impl TableRecorder {
    /// If `wanted` exists, the next free name is used.
    pub fn start(wanted: &Path, kind: TableKind) -> Result<Self> {
        let (table, path) = FrameTable::create_under_free_name(wanted, kind)?;
        let (to_thread, frames) = bounded(MOST_WAITING_FRAMES);
        let thread = thread::Builder::new().name(kind.contents().into()).spawn(move || write(table, &frames))?;
        Ok(Self { path, kind, to_thread, thread, first_s: None, frames: 0, left_out: 0, has_a_body: false })
    }

    /// For a session that does not start after all.
    pub fn discard(self) {
        let path = self.path.clone();
        drop(self.finish());
        let _ = std::fs::remove_file(path);
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Gives what to tell the user.
    pub fn finish(self) -> Result<String> {
        drop(self.to_thread);
        let name = self.path.display();
        match self.thread.join().unwrap_or_else(|_| Err(io::Error::other("its thread failed"))) {
            Ok(()) if !self.has_a_body => Ok(self.kind.no_body_message(&self.path)),
            Ok(()) if self.left_out == 0 => Ok(format!("saved {name}")),
            Ok(()) => Ok(format!("saved {name}, without {} frames for which the disk was too slow", self.left_out)),
            Err(error) => {
                let cause =
                    if error.kind() == ErrorKind::StorageFull { "the disk is full".into() } else { error.to_string() };
                let contents = self.kind.contents();
                Err(anyhow!("the {contents} are no longer written: {cause}. What was written to {name} is safe"))
            }
        }
    }
}

impl FrameSink for Vec<TableRecorder> {
    fn take(&mut self, FrameOutput { movers, followed_signals, .. }: &FrameOutput) -> Result<()> {
        for recorder in self {
            let time_s = movers.time_s - *recorder.first_s.get_or_insert(movers.time_s);
            let rows = recorder.kind.rows(time_s, recorder.frames, movers, followed_signals);
            if !rows.is_empty() && recorder.to_thread.try_send(rows).is_err() {
                recorder.left_out += 1;
            }
            recorder.has_a_body |= movers.has_a_person();
            recorder.frames += 1;
        }
        Ok(())
    }
}

fn write(mut table: FrameTable, frames: &Receiver<String>) -> io::Result<()> {
    let mut settled = Instant::now();
    let mut is_settled = false;
    loop {
        match frames.recv_timeout(SETTLE_EVERY) {
            Ok(rows) => {
                table.append(&rows)?;
                is_settled = false;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return table.settle(),
        }
        // A backlog is worked off first, or a slow disk would never catch up.
        if !is_settled && settled.elapsed() >= SETTLE_EVERY && frames.is_empty() {
            table.settle()?;
            settled = Instant::now();
            is_settled = true;
        }
    }
}
