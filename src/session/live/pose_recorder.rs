//! Writes a live session's landmarks, on a thread of its own.

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};

use crate::base::body::Pose;
use crate::io::store::{PoseWriter, no_poses_message};
use crate::session::pipeline::{FrameOutput, FrameSink};

/// What a power cut can take.
const SETTLE_EVERY: Duration = Duration::from_millis(500);
/// Two minutes at 30 frames a second. Behind a disk that is slower still, frames are left out.
const MOST_WAITING_FRAMES: usize = 3600;

/// One frame's poses, on their way to the disk.
struct PoseFrame {
    time_s: f64,
    number: u64,
    poses: Vec<Pose>,
}

/// The session's end of the pose file. Only [`PoseRecorder::finish`] waits for the disk.
pub struct PoseRecorder {
    pub path: PathBuf,
    to_thread: Sender<PoseFrame>,
    /// It gives whether any row was written.
    thread: JoinHandle<io::Result<bool>>,
    /// Times and frames count from the session's first frame, as those of `--record` do.
    first_s: Option<f64>,
    frames: u64,
    left_out: u64,
}

impl PoseRecorder {
    pub fn start(writer: PoseWriter, path: PathBuf) -> Result<Self> {
        let (to_thread, frames) = bounded(MOST_WAITING_FRAMES);
        let thread = thread::Builder::new().name("poses".into()).spawn(move || write(writer, &frames))?;
        Ok(Self { path, to_thread, thread, first_s: None, frames: 0, left_out: 0 })
    }

    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Gives what to tell the user.
    pub fn finish(self) -> Result<String> {
        drop(self.to_thread);
        let name = self.path.display();
        match self.thread.join().unwrap_or_else(|_| Err(io::Error::other("its thread failed"))) {
            Ok(false) => Ok(no_poses_message(&self.path)),
            Ok(true) if self.left_out == 0 => Ok(format!("saved {name}")),
            Ok(true) => Ok(format!("saved {name}, without {} frames for which the disk was too slow", self.left_out)),
            Err(error) => {
                let cause =
                    if error.kind() == ErrorKind::StorageFull { "the disk is full".into() } else { error.to_string() };
                Err(anyhow!("the landmarks are no longer written: {cause}. What was written to {name} is safe"))
            }
        }
    }
}

impl FrameSink for Option<PoseRecorder> {
    fn take(&mut self, FrameOutput { movers, .. }: &FrameOutput) -> Result<()> {
        let Some(recorder) = self else { return Ok(()) };
        let time_s = movers.time_s - *recorder.first_s.get_or_insert(movers.time_s);
        if !movers.poses.is_empty() {
            let frame = PoseFrame { time_s, number: recorder.frames, poses: movers.poses.clone() };
            if recorder.to_thread.try_send(frame).is_err() {
                recorder.left_out += 1;
            }
        }
        recorder.frames += 1;
        Ok(())
    }
}

fn write(mut writer: PoseWriter, frames: &Receiver<PoseFrame>) -> io::Result<bool> {
    let mut settled = Instant::now();
    let mut is_settled = false;
    loop {
        match frames.recv_timeout(SETTLE_EVERY) {
            Ok(frame) => {
                writer.write(frame.time_s, frame.number, &frame.poses)?;
                is_settled = false;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return writer.settle().map(|()| writer.has_rows()),
        }
        // A backlog is worked off first, or a slow disk would never catch up.
        if !is_settled && settled.elapsed() >= SETTLE_EVERY && frames.is_empty() {
            writer.settle()?;
            settled = Instant::now();
            is_settled = true;
        }
    }
}
