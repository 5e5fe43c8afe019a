//! The writer thread. Only it waits for the disk.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use rtrb::Consumer;

use super::Take;
use super::conductor::Event;
use crate::mapping::Cue;
use crate::speakers::Chunk;
use crate::vision::Movers;

/// What `kill -9` or a power cut can take.
const CHECKPOINT_EVERY: Duration = Duration::from_millis(500);
const DRAIN_EVERY: Duration = Duration::from_millis(50);

pub enum Job {
    Begin(Box<Take<File>>, PathBuf),
    /// With the sound's lead over the session's clock.
    Frame(Movers, Vec<Cue>, f64),
    /// At this position of the sound.
    End(u64),
}

/// How a recording ended. Its files open in either case.
pub struct Closed {
    pub path: PathBuf,
    pub frames: u64,
    pub missing_frames: u64,
    pub result: Result<()>,
}

pub fn run(jobs: &Receiver<Job>, mut tap: Consumer<Chunk>, events: &Sender<Event>) {
    // What is left of a recording that failed is passed over.
    for job in jobs {
        let Job::Begin(mut take, path) = job else { continue };
        let written = write(&mut take, jobs, &mut tap);
        let Take { recording, .. } = *take;
        let (frames, missing_frames) = (recording.frames(), recording.missing_frames);
        let result = written.and(recording.close()).map_err(|error| {
            let cause =
                if error.kind() == ErrorKind::StorageFull { "the disk is full".into() } else { error.to_string() };
            anyhow!("the recording has stopped: {cause}. What was written to {} is safe", path.display())
        });
        let _ = events.send(Event::Closed(Closed { path, frames, missing_frames, result }));
    }
}

fn write(take: &mut Take<File>, jobs: &Receiver<Job>, tap: &mut Consumer<Chunk>) -> io::Result<()> {
    let mut checked = Instant::now();
    loop {
        match jobs.recv_timeout(DRAIN_EVERY) {
            Ok(Job::Frame(movers, cues, lead_s)) => drop(take.add(movers, &cues, lead_s)?),
            Ok(Job::End(end)) => {
                take.end = take.end.min(end);
                return take.drain(tap);
            }
            Ok(Job::Begin(..)) | Err(RecvTimeoutError::Disconnected) => return take.drain(tap),
            Err(RecvTimeoutError::Timeout) => {}
        }
        take.drain(tap)?;
        // A backlog is worked off first, or a slow disk would never catch up.
        if checked.elapsed() >= CHECKPOINT_EVERY && jobs.is_empty() {
            take.recording.checkpoint()?;
            checked = Instant::now();
        }
    }
}
