//! The writer thread. Only it waits for the disk.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use rtrb::Consumer;

use super::ActiveRecording;
use super::event::Event;
use crate::io::speakers::{Chunk, RendererHandle};
use crate::io::store::{EVENTS_HEADER, Recording, event_line, events_path};
use crate::rehab::Beat;

/// What `kill -9` or a power cut can take.
const CHECKPOINT_EVERY: Duration = Duration::from_millis(500);
const DRAIN_EVERY: Duration = Duration::from_millis(50);

pub enum Job {
    Begin(Box<ActiveRecording<File>>, PathBuf),
    /// With the sound's lead over the session's clock, and the person's name.
    Frame(Beat, f64, String),
    /// At this position of the sound.
    End(u64),
}

/// How a recording ended. Its files open in either case.
pub struct Closed {
    pub path: PathBuf,
    pub news: Result<String>,
}

/// The conductor's end of the recorder.
pub struct RecorderHandle {
    jobs: Sender<Job>,
    /// The file, and the position in the sound at which it began.
    current: Option<(PathBuf, u64)>,
    /// Recordings that the recorder has not closed yet.
    open: usize,
}

impl RecorderHandle {
    pub fn new(jobs: Sender<Job>) -> Self {
        Self { jobs, current: None, open: 0 }
    }

    pub fn is_recording(&self) -> bool {
        self.current.is_some()
    }

    pub fn is_closing(&self) -> bool {
        self.open > 0
    }

    /// The file, and its length in seconds.
    pub fn progress(&self, desk: &RendererHandle) -> Option<(PathBuf, f64)> {
        self.current
            .clone()
            .map(|(path, start)| (path, desk.position().saturating_sub(start) as f64 / f64::from(desk.rate_hz)))
    }

    /// It will hold no more than this `span` of the sound, which begins at `time_s` of the session.
    pub fn start(
        &mut self,
        (recording, path): (Recording<File>, PathBuf),
        span: Range<u64>,
        time_s: f64,
        desk: &RendererHandle,
    ) {
        (self.current, self.open) = (Some((path.clone(), span.start)), self.open + 1);
        let _ =
            self.jobs.send(Job::Begin(Box::new(ActiveRecording::new(recording, span, time_s, desk.lead_s())), path));
    }

    pub fn add(&self, beat: Beat, desk: &RendererHandle, person: String) {
        if self.is_recording() {
            let _ = self.jobs.send(Job::Frame(beat, desk.lead_s(), person));
        }
    }

    pub fn stop(&mut self, desk: &RendererHandle) {
        if self.current.take().is_some() {
            let _ = self.jobs.send(Job::End(desk.stop_tap()));
        }
    }

    pub fn closed(&mut self, path: &Path, desk: &RendererHandle) {
        self.open -= 1;
        if self.current.as_ref().is_some_and(|(current, _)| current == path) {
            self.stop(desk);
        }
    }
}

pub fn run(jobs: &Receiver<Job>, mut tap: Consumer<Chunk>, rate_hz: u32, events: &Sender<Event>) {
    // What is left of a recording that failed is passed over.
    for job in jobs {
        let Job::Begin(mut take, path) = job else { continue };
        let written = write(&mut take, &path, jobs, &mut tap);
        let ActiveRecording { recording, .. } = *take;
        let [length_s, missing_s] =
            [recording.frames(), recording.missing_frames].map(|frames| frames as f64 / f64::from(rate_hz));
        let hole = if missing_s > 0.0 {
            format!(", with {missing_s:.1} s of silence where the disk was too slow")
        } else {
            String::new()
        };
        let result = written.and(recording.close()).map_err(|error| {
            let cause =
                if error.kind() == ErrorKind::StorageFull { "the disk is full".into() } else { error.to_string() };
            anyhow!("the recording has stopped: {cause}. What was written to {} is safe", path.display())
        });
        let news = result
            .map(|()| format!("saved {} ({}){hole}", path.display(), crate::base::units::clock_text(length_s + 0.5)));
        let _ = events.send(Event::Closed(Closed { path, news }));
    }
}

fn write(
    take: &mut ActiveRecording<File>,
    path: &Path,
    jobs: &Receiver<Job>,
    tap: &mut Consumer<Chunk>,
) -> io::Result<()> {
    let (mut checked, mut events) = (Instant::now(), None::<File>);
    loop {
        match jobs.recv_timeout(DRAIN_EVERY) {
            Ok(Job::Frame(beat, lead_s, person)) => {
                let time_s = take.add(beat.movers, &beat.cues, lead_s)?;
                for event in &beat.events {
                    let header = if events.is_none() { EVENTS_HEADER } else { "" };
                    let file = events.take().map_or_else(|| File::create_new(events_path(path)), Ok)?;
                    let file = events.insert(file);
                    file.write_all((header.to_owned() + &event_line(time_s, &person, event)).as_bytes())
                        .and_then(|()| file.sync_data())?;
                }
            }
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
