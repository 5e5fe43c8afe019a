//! The capture thread of one source: it takes frames as they fall due, and runs vision on them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::event::Event;
use super::status::{Picture, SharedStatus};
use crate::base::mover::Movers;
use crate::base::stats::Stats;
use crate::sensing::locate::SetUp;
use crate::sensing::source::camera::Wanted;
use crate::sensing::source::{self, Demo, Frame, Video};
use crate::sensing::vision::Tracker;
use crate::session::view;
use crate::settings::{self, Tracking};

pub(super) const RETRY_EVERY: Duration = Duration::from_millis(500);
pub(super) const PATIENCE: Duration = Duration::from_millis(200);
/// A camera that gives no usable frame for this long is closed and opened again.
pub(super) const STALLED_AFTER: Duration = Duration::from_secs(3);
/// A frame of a file that is this late is dropped, but never so many that nothing is heard.
const STALE: Duration = Duration::from_millis(100);
const PREVIEW_WIDTH: usize = 960;

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// Nothing was asked for: the camera that `camera.device` prefers, any other, or else the demo.
    Auto,
    Camera(Wanted),
    Demo,
    File(PathBuf),
    /// A sound input by any part of its name, and the array that it is.
    Microphones(String, SetUp),
}

impl Source {
    pub fn parse(text: &Path) -> Self {
        match text.to_str() {
            Some("demo") => Self::Demo,
            Some("camera") => Self::Camera(Wanted::First),
            Some(name) if name.starts_with("camera:") => Self::Camera(Wanted::parse(&name["camera:".len()..])),
            Some(node) if node.strip_prefix("/dev/video").is_some_and(|index| index.parse::<u32>().is_ok()) => {
                Self::Camera(Wanted::parse(&node["/dev/video".len()..]))
            }
            _ => Self::File(text.into()),
        }
    }
}

/// From the conductor to an eye. The eye ends when there can be no more.
pub enum CaptureCommand {
    Configure(Box<(Tracking, settings::Camera)>),
    Switch(Source),
}

/// From an eye to the conductor.
pub enum CaptureEvent {
    Movers(Movers, Instant),
    /// What it shows now, if anything, and what is wrong, if anything.
    State {
        showing: String,
        is_demo: bool,
        fault: Option<String>,
    },
    Notice(String),
    /// A file has ended.
    Ended(Result<()>),
}

/// Why looking was broken off.
pub(super) enum Interruption {
    Switch(Source),
    Quit,
}

pub(super) type Flow<T = ()> = Result<T, Interruption>;

pub struct CaptureThread {
    pub number: usize,
    pub epoch: Instant,
    pub orders: Receiver<CaptureCommand>,
    pub events: Sender<Event>,
    pub board: Arc<SharedStatus>,
    pub stats: Arc<Stats>,
    pub tracking: Tracking,
    pub camera: settings::Camera,
    pub tracker: Tracker,
    pub from_camera: bool,
}

impl CaptureThread {
    /// `opened` is the source's video if it is a file, which is opened early so that a bad one fails at once.
    pub fn run(mut self, mut source: Source, mut opened: Option<Box<dyn Video>>) {
        loop {
            let result = match &source {
                Source::Auto => self.watch_camera(None),
                Source::Camera(wanted) => self.watch_camera(Some(wanted)),
                Source::Demo => self.play_demo(None, &mut || false),
                Source::File(path) => self.play_file(path, opened.take()),
                Source::Microphones(device, set_up) => self.listen(device, set_up),
            };
            match result {
                Err(Interruption::Switch(next)) => source = next,
                _ => return,
            }
        }
    }

    pub(super) fn tell(&self, sight: CaptureEvent) {
        let _ = self.events.send(Event::CaptureEvent(self.number, sight));
    }

    /// Takes orders until `deadline`. Returns whether the camera's own settings have changed.
    pub(super) fn wait_until(&mut self, deadline: Instant) -> Flow<bool> {
        let mut changed = false;
        loop {
            match self.orders.recv_deadline(deadline) {
                Ok(CaptureCommand::Configure(settings)) => {
                    let (tracking, camera) = *settings;
                    changed |= (&camera.mode, camera.lock_exposure, camera.driver)
                        != (&self.camera.mode, self.camera.lock_exposure, self.camera.driver);
                    (self.tracking, self.camera) = (tracking, camera);
                    self.tracker.configure(&self.tracking, self.from_camera);
                }
                Ok(CaptureCommand::Switch(source)) => return Err(Interruption::Switch(source)),
                Err(RecvTimeoutError::Timeout) => return Ok(changed),
                Err(RecvTimeoutError::Disconnected) => return Err(Interruption::Quit),
            }
        }
    }

    pub(super) fn begin(&mut self, showing: String, from_camera: bool, is_demo: bool, fault: Option<String>) {
        self.from_camera = from_camera;
        self.tracker.configure(&self.tracking, from_camera);
        self.tracker.forget();
        self.board.pictures[self.number].set(None);
        self.tell(CaptureEvent::State { showing, is_demo, fault });
    }

    pub(super) fn see(&mut self, frame: &Frame, received: Instant) {
        let start = Instant::now();
        let movers = self.tracker.track(frame).unwrap();
        self.stats.vision.add(start.elapsed());
        self.stats.frames.add(1);
        self.tell(CaptureEvent::Movers(movers, received));
        // The picture comes second: the sound does not wait for it.
        if self.board.watcher.get().is_some() {
            let shrink = frame.luma.width.max(frame.luma.height).div_ceil(PREVIEW_WIDTH);
            let [width, height] = [frame.luma.width, frame.luma.height].map(|side| side.div_ceil(shrink) as u32);
            let plain = frame.to_rgba(width, height, self.tracker.mirrors());
            let mut tinted = plain.clone();
            view::tint_moving(&mut tinted, &self.tracker.evidence().unwrap());
            self.board.pictures[self.number].set(Some(Picture { plain, tinted }));
            self.board.wake_watcher();
        }
    }

    fn play_file(&mut self, path: &Path, opened: Option<Box<dyn Video>>) -> Flow {
        self.begin(path.file_name().unwrap_or_default().to_string_lossy().into(), false, false, None);
        let ended = match opened.map_or_else(|| source::open_video(path), Ok) {
            Ok(mut video) => self.play(video.as_mut(), &mut || false)?,
            Err(error) => Err(error),
        };
        self.tell(CaptureEvent::Ended(ended));
        Ok(())
    }

    pub(super) fn play_demo(&mut self, fault: Option<String>, enough: &mut dyn FnMut() -> bool) -> Flow {
        let mut demo = Demo::new(None);
        self.begin("Demo".into(), false, true, fault);
        self.play(&mut demo, enough).map(drop)
    }

    /// In real time, until it ends or it is `enough`.
    fn play(&mut self, video: &mut dyn Video, enough: &mut dyn FnMut() -> bool) -> Flow<Result<()>> {
        let (mut start, mut last_seen, mut end) = (None, Instant::now(), Instant::now());
        let interval = Duration::from_secs_f64(video.frames_per_s().recip().min(1.0));
        while !enough() {
            let frame = match video.next_frame() {
                Ok(Some(frame)) => frame,
                Ok(None) => break,
                Err(error) => return Ok(Err(error)),
            };
            let due = *start.get_or_insert_with(Instant::now) + Duration::from_secs_f64(frame.time_s);
            self.wait_until(due)?;
            end = due + interval;
            if due.elapsed() > STALE && last_seen.elapsed() < STALE {
                self.stats.frames_dropped.add(1);
                continue;
            }
            self.see(&Frame { time_s: (due - self.epoch).as_secs_f64(), ..frame }, Instant::now());
            last_seen = Instant::now();
        }
        video.warning().into_iter().for_each(|warning| self.tell(CaptureEvent::Notice(warning)));
        self.wait_until(end).map(|_| Ok(()))
    }
}
