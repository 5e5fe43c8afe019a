//! The writer thread. Only it waits for the disk.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use rtrb::Consumer;

use super::active_recording::ActiveRecording;
use super::event::{ClosedRecording, Event};
use crate::base::console::say;
use crate::base::mover::Movers;
use crate::base::signal::Signal;
use crate::base::units::clock_text;
use crate::base::{disk, interrupt};
use crate::io::speakers::Chunk;
use crate::io::store::{
    Change, EVENTS_HEADER, Encoding, Output, People, Recording, RecordingLock, event_line, events_path,
};
use crate::rehab;
use crate::sound::mapping::{Cue, Mapping};

/// What `kill -9` or a power cut can take.
const CHECKPOINT_EVERY: Duration = Duration::from_millis(500);
const DRAIN_EVERY: Duration = Duration::from_millis(50);

/// What the recorder is asked to do.
pub enum Job {
    Begin(Order),
    Frame(RecordedFrame),
    End,
}

/// A recording that has begun. Its sound waits in the tap, and its frames among the jobs, while its files are made.
pub struct Order {
    pub number: u32,
    pub destination: Destination,
    pub mapping: Arc<Mapping>,
    /// Positions in the session's sound. The end is known here before its job comes up, so that a recorder which is behind
    /// takes none of the next recording's sound.
    pub start: u64,
    pub end: Arc<AtomicU64>,
}

/// Where a recording goes.
pub enum Destination {
    /// Files that were made before the session began, so that a bad name stops it. `wanted` is the name that was asked for.
    Made {
        recording: Box<Recording>,
        path: PathBuf,
        wanted: PathBuf,
    },
    Named(PathBuf),
    /// The folder of the person who is named, if one is, under the title of any exercise.
    Usual {
        exercise: Option<String>,
    },
}

/// What a recording keeps of a frame.
pub struct RecordedFrame {
    /// With their time in the track.
    pub movers: Movers,
    pub cues: Vec<Cue>,
    pub followed_signals: Vec<Signal>,
    pub events: Vec<rehab::Event>,
    pub mapping: Arc<Mapping>,
    /// What happened with it, besides any change of settings.
    pub changes: Vec<Change>,
}

/// The state of the writer thread.
pub struct Recorder {
    pub jobs: Receiver<Job>,
    pub tap: Consumer<Chunk>,
    pub rate_hz: u32,
    pub people: People,
    pub events: Sender<Event>,
}

impl Recorder {
    pub fn run(mut self) {
        while let Ok(job) = self.jobs.recv() {
            // What is left of a recording that failed is passed over.
            let Job::Begin(order) = job else { continue };
            let number = order.number;
            let (closed, encoded) = self
                .record(order)
                .unwrap_or_else(|error| (ClosedRecording { number, sounds: Vec::new(), news: Err(error) }, None));
            let events = self.events.clone();
            let tell = move |closed| drop(events.send(Event::RecordingClosed(closed)));
            match encoded.filter(|_| closed.news.is_ok()) {
                // The next recording must not wait for it.
                Some(path) => drop(std::thread::spawn(move || tell(with_encoded(closed, path)))),
                None => tell(closed),
            }
        }
    }

    /// Also gives the name of any other format that is wanted. An error means that no file was made.
    fn record(&mut self, order: Order) -> Result<(ClosedRecording, Option<PathBuf>)> {
        let Order { number, destination, mapping, start, end } = order;
        let settings = &mapping.settings;
        let mut person = LockedPerson::default();
        person.follow(&self.people, &settings.session.name);
        let create = |wanted: PathBuf| Recording::create(&wanted, self.rate_hz, settings).map(|made| (made, wanted));
        let ((recording, path), wanted) = match destination {
            Destination::Made { recording, path, wanted } => ((*recording, path), wanted),
            Destination::Named(wanted) => create(wanted)?,
            Destination::Usual { exercise } => {
                create(self.people.new_recording_path(&settings.session.name, exercise.as_deref()))?
            }
        };
        let _ = self.events.send(Event::RecordingOpened(number, path.clone()));
        let mut active = ActiveRecording::new(recording, start..u64::MAX);
        let written = self.write(&mut active, &path, &end, &mut person);
        let news = close(active.recording, written, &path, self.rate_hz);
        let encoded = Recording::encoded_path(&wanted, &path);
        Ok((ClosedRecording { number, sounds: vec![path], news }, encoded))
    }

    fn write(
        &mut self,
        active: &mut ActiveRecording<File>,
        path: &Path,
        end: &AtomicU64,
        person: &mut LockedPerson,
    ) -> io::Result<()> {
        let mut checked = Instant::now();
        let mut events_file = None;
        loop {
            let job = self.jobs.recv_timeout(DRAIN_EVERY);
            active.end = end.load(Ordering::SeqCst);
            active.drain(&mut self.tap)?;
            match job {
                Ok(Job::Frame(frame)) => {
                    person.follow(&self.people, &frame.mapping.settings.session.name);
                    add_frame(&mut active.recording, frame, path, &mut events_file)?;
                }
                Ok(Job::End | Job::Begin(_)) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            // A backlog is worked off first, or a slow disk would never catch up.
            if checked.elapsed() >= CHECKPOINT_EVERY && self.jobs.is_empty() {
                active.recording.checkpoint()?;
                checked = Instant::now();
            }
        }
    }
}

/// Who is being recorded, with the lock that keeps their files from being renamed or deleted meanwhile.
#[derive(Default)]
struct LockedPerson(Option<(String, RecordingLock)>);

impl LockedPerson {
    fn follow(&mut self, people: &People, name: &str) {
        if !name.is_empty() && self.0.as_ref().is_none_or(|(locked, _)| locked != name) {
            self.0 = Some((name.into(), people.lock_for_recording(name)));
        }
    }
}

fn add_frame(
    recording: &mut Recording,
    frame: RecordedFrame,
    path: &Path,
    events_file: &mut Option<File>,
) -> io::Result<()> {
    let time_s = frame.movers.time_s;
    recording.add_movers(&frame.movers, &frame.cues, &frame.followed_signals)?;
    if let Some(log) = &mut recording.changes {
        log.set(time_s, &frame.mapping.settings)?;
        for change in frame.changes {
            log.add(time_s, change)?;
        }
    }
    for event in &frame.events {
        append_event(events_file, path, &event_line(time_s, &frame.mapping.settings.session.name, event))?;
    }
    Ok(())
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

/// Encodes a finished recording's WAV as `path`. The WAV stays, since it is the recording and lacks nothing.
fn with_encoded(mut closed: ClosedRecording, path: PathBuf) -> ClosedRecording {
    let wav = closed.sounds[0].clone();
    say(&format!("writing {}", path.display()));
    let encode = || {
        let output = Output::create(&path)?;
        Encoding::of(&path).context("it names no format")?.encode(&wav, &output, interrupt::repeated_from_now())?;
        output.commit()
    };
    match encode() {
        Ok(()) => {
            closed.news = closed.news.map(|news| format!("{news}, and {}", path.display()));
            closed.sounds.push(path);
        }
        Err(error) => closed.news = Err(anyhow!("{error:#}. The recording is safe in {}", wav.display())),
    }
    closed
}
