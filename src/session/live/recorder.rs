//! The writer thread. Only it waits for the disk.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use rtrb::Consumer;

use super::active_recording::ActiveRecording;
use super::event::{ClosedRecording, Event};
use crate::base::disk;
use crate::base::mover::Movers;
use crate::base::units::clock_text;
use crate::io::speakers::Chunk;
use crate::io::store::{Change, EVENTS_HEADER, Recording, event_line, events_path};
use crate::rehab;
use crate::sound::mapping::{Cue, Mapping};

/// What `kill -9` or a power cut can take.
const CHECKPOINT_EVERY: Duration = Duration::from_millis(500);
const DRAIN_EVERY: Duration = Duration::from_millis(50);

/// What the recorder is asked to do.
pub enum Job {
    Begin(Box<ActiveRecording<File>>, PathBuf),
    Frame(RecordedFrame),
    /// At this position of the sound.
    End(u64),
}

/// What a recording keeps of a frame.
pub struct RecordedFrame {
    /// With their time in the track.
    pub movers: Movers,
    pub cues: Vec<Cue>,
    pub events: Vec<rehab::Event>,
    pub mapping: Arc<Mapping>,
    /// What happened with it, besides any change of settings.
    pub changes: Vec<Change>,
}

pub fn run(jobs: &Receiver<Job>, mut tap: Consumer<Chunk>, rate_hz: u32, events: &Sender<Event>) {
    // What is left of a recording that failed is passed over.
    for job in jobs {
        let Job::Begin(mut active, path) = job else { continue };
        let written = write(&mut active, &path, jobs, &mut tap);
        let news = close(active.recording, written, &path, rate_hz);
        let _ = events.send(Event::RecordingClosed(ClosedRecording { path, news }));
    }
}

fn write(
    active: &mut ActiveRecording<File>,
    path: &Path,
    jobs: &Receiver<Job>,
    tap: &mut Consumer<Chunk>,
) -> io::Result<()> {
    let mut checked = Instant::now();
    let mut events_file = None;
    loop {
        match jobs.recv_timeout(DRAIN_EVERY) {
            Ok(Job::Frame(frame)) => {
                let time_s = frame.movers.time_s;
                active.recording.add_movers(&frame.movers, &frame.cues)?;
                if let Some(log) = &mut active.recording.changes {
                    log.set(time_s, &frame.mapping.settings)?;
                    for change in frame.changes {
                        log.add(time_s, change)?;
                    }
                }
                for event in &frame.events {
                    append_event(
                        &mut events_file,
                        path,
                        &event_line(time_s, &frame.mapping.settings.session.name, event),
                    )?;
                }
            }
            Ok(Job::End(end)) => {
                active.end = active.end.min(end);
                return active.drain(tap);
            }
            Ok(Job::Begin(..)) | Err(RecvTimeoutError::Disconnected) => return active.drain(tap),
            Err(RecvTimeoutError::Timeout) => {}
        }
        active.drain(tap)?;
        // A backlog is worked off first, or a slow disk would never catch up.
        if checked.elapsed() >= CHECKPOINT_EVERY && jobs.is_empty() {
            active.recording.checkpoint()?;
            checked = Instant::now();
        }
    }
}

/// The file is made for the first event, so that a recording with no fit or exercise has none.
fn append_event(file: &mut Option<File>, recording: &Path, line: &str) -> io::Result<()> {
    let (file, header) = match file {
        Some(file) => (file, ""),
        None => (file.insert(File::create_new(events_path(recording))?), EVENTS_HEADER),
    };
    file.write_all(format!("{header}{line}").as_bytes())?;
    disk::settle(file)
}

/// Gives what to tell the user.
fn close(recording: Recording<File>, written: io::Result<()>, path: &Path, rate_hz: u32) -> Result<String> {
    let length_s = recording.frames() as f64 / f64::from(rate_hz);
    let missing_s = recording.missing_frames as f64 / f64::from(rate_hz);
    if let Err(error) = written.and(recording.close()) {
        let cause = if error.kind() == ErrorKind::StorageFull { "the disk is full".into() } else { error.to_string() };
        return Err(anyhow!("the recording has stopped: {cause}. What was written to {} is safe", path.display()));
    }
    let mut news = format!("saved {} ({})", path.display(), clock_text(length_s + 0.5));
    if missing_s > 0.0 {
        news += &format!(", with {missing_s:.1} s of silence where the disk was too slow");
    }
    Ok(news)
}
