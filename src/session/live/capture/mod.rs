//! The capture thread of one source: it takes frames as they fall due, and runs vision on them.

mod camera;
mod microphones;
mod network;
mod video;

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::event::{CaptureEvent, Event};
use super::plan::Source;
use super::status::{Picture, SharedStatus};
use crate::base::session_clock::SessionClock;
use crate::base::signal::Needs;
use crate::base::stats::Stats;
use crate::sensing::source::{Frame, Video};
use crate::sensing::vision::Tracker;
use crate::session::view::shot::Shooter;
use crate::settings::{self, Settings, Tracking, WholePicture};

const RETRY_EVERY: Duration = Duration::from_millis(500);
const PATIENCE: Duration = Duration::from_millis(200);
/// A camera that gives no usable frame for this long is closed and opened again.
const STALLED_AFTER: Duration = Duration::from_secs(3);
const PREVIEW_WIDTH: usize = 960;
/// A shadow's model runs once a frame however many people there are, so that the next frame's sound is not kept waiting.
const SHADOWS_A_FRAME: usize = 1;

/// From the session's loop to a capture thread, which ends when there can be no more.
pub enum CaptureCommand {
    Configure {
        tracking: Box<Tracking>,
        needs: Needs,
        picture: WholePicture,
        camera: settings::Camera,
    },
    /// The person at this place in its picture, or with none, whoever the settings say.
    Choose(Option<[f32; 2]>),
    /// See [`Tracker::hold_person`].
    HoldPerson(bool),
    Switch(Source),
}

/// The session's end of a capture thread.
pub struct CaptureHandle {
    pub commands: Sender<CaptureCommand>,
    pub thread: JoinHandle<()>,
}

impl CaptureHandle {
    pub fn send(&self, command: CaptureCommand) {
        let _ = self.commands.send(command);
    }
}

/// What all the capture threads of a session share with it.
#[derive(Clone)]
pub struct CaptureLinks {
    pub clock: SessionClock,
    pub events: Sender<Event>,
    pub shared: Arc<SharedStatus>,
    pub stats: Arc<Stats>,
}

/// Why capturing was broken off.
enum Interruption {
    Switch(Box<Source>),
    Quit,
}

type UnlessInterrupted<T = ()> = Result<T, Interruption>;

/// Turns one source into movers, for as long as the session lasts.
pub struct CaptureThread {
    number: usize,
    links: CaptureLinks,
    commands: Receiver<CaptureCommand>,
    tracking: Tracking,
    picture: WholePicture,
    camera: settings::Camera,
    tracker: Tracker,
    shooter: Shooter,
    from_camera: bool,
    /// Why the follower failed on the last frame, if it did.
    follower_fault: Option<String>,
}

impl CaptureThread {
    pub fn new(number: usize, links: CaptureLinks, commands: Receiver<CaptureCommand>, settings: &Settings) -> Self {
        Self {
            number,
            links,
            commands,
            tracking: settings.tracking.clone(),
            picture: settings.picture.clone(),
            camera: settings.camera.clone(),
            tracker: Tracker::new(&settings.tracking, false),
            shooter: Shooter::default(),
            from_camera: false,
            follower_fault: None,
        }
    }

    /// `opened` is the source's video if it is a file, which is opened early so that a bad one fails at once.
    pub fn run(mut self, mut source: Source, mut opened: Option<Box<dyn Video>>) {
        loop {
            let result = match &source {
                Source::Auto => self.watch_camera(None),
                Source::Camera(wanted) => self.watch_camera(Some(wanted)),
                Source::Demo => self.play_demo(None, &mut || false),
                Source::File(path, frames_per_s) => self.play_file(path, *frames_per_s, opened.take()),
                Source::Network(address, frames_per_s) => self.watch_address(address, *frames_per_s),
                Source::Microphones(device, set_up) => self.listen(device, set_up),
            };
            // A film that has ended may be played again, or give way to another source.
            match result.and_then(|()| self.wait_for_another_source()) {
                Err(Interruption::Switch(next)) => source = *next,
                _ => return,
            }
        }
    }

    fn wait_for_another_source(&mut self) -> UnlessInterrupted {
        loop {
            self.wait_until(Instant::now() + STALLED_AFTER)?;
        }
    }

    fn tell(&self, event: CaptureEvent) {
        let _ = self.links.events.send(Event::Capture(self.number, event));
    }

    /// Takes commands until `deadline`. Returns whether the camera's own settings have changed.
    fn wait_until(&mut self, deadline: Instant) -> UnlessInterrupted<bool> {
        let mut changed = false;
        loop {
            match self.commands.recv_deadline(deadline) {
                Ok(CaptureCommand::Configure { tracking, needs, picture, camera }) => {
                    changed |= camera.mode != self.camera.mode
                        || camera.lock_exposure != self.camera.lock_exposure
                        || camera.driver != self.camera.driver;
                    self.tracking = *tracking;
                    self.tracker.measure(needs, &camera);
                    self.camera = camera;
                    self.tracker.look_at(&picture);
                    self.picture = picture;
                    self.tracker.configure(&self.tracking, self.from_camera);
                }
                Ok(CaptureCommand::Choose(Some(place))) => {
                    if !self.tracker.choose_at(place) {
                        self.tell(CaptureEvent::Notice("nobody is seen there just now; choose again".into()));
                    }
                }
                Ok(CaptureCommand::Choose(None)) => self.tracker.clear_choice(),
                Ok(CaptureCommand::HoldPerson(holds)) => self.tracker.hold_person(holds),
                Ok(CaptureCommand::Switch(source)) => return Err(Interruption::Switch(source.into())),
                Err(RecvTimeoutError::Timeout) => return Ok(changed),
                Err(RecvTimeoutError::Disconnected) => return Err(Interruption::Quit),
            }
        }
    }

    fn begin(&mut self, showing: String, from_camera: bool, is_demo: bool, fault: Option<String>) {
        self.from_camera = from_camera;
        self.tracker.configure(&self.tracking, from_camera);
        self.tracker.look_at(&self.picture);
        self.tracker.forget();
        self.links.shared.pictures[self.number].store(None);
        self.tell(CaptureEvent::State { showing, is_demo, fault });
    }

    fn see(&mut self, frame: &Frame, received: Instant) {
        let start = Instant::now();
        let tracked = self.tracker.track(frame);
        self.links.stats.vision.add(start.elapsed());
        self.links.stats.frames.add(1);
        let fault = tracked.as_ref().err().map(|error| format!("{error:#}"));
        if fault != self.follower_fault {
            self.follower_fault.clone_from(&fault);
            self.tell(CaptureEvent::Following(fault));
        }
        if let Some(notice) = self.tracker.take_notice() {
            self.tell(CaptureEvent::Notice(notice));
        }
        if let Ok(movers) = tracked {
            self.tell(CaptureEvent::Movers(movers, received));
        }
        // The picture comes second: the sound does not wait for it.
        if self.links.shared.watcher.get().is_some() {
            self.post_picture(frame);
        }
        self.tracker.catch_up();
    }

    fn post_picture(&mut self, frame: &Frame) {
        let shrink = frame.luma.width.max(frame.luma.height).div_ceil(PREVIEW_WIDTH);
        let [width, height] = [frame.luma.width, frame.luma.height].map(|side| side.div_ceil(shrink) as u32);
        let plain = frame.to_rgba(width, height, self.tracker.mirrors());
        let look = self.links.shared.status.load().patch.settings().view.look;
        let shot = self.shooter.shoot(look, frame.time_s, &mut self.tracker, SHADOWS_A_FRAME, || plain.clone());
        self.links.shared.pictures[self.number].store(Some(Arc::new(Picture { plain, shot })));
        self.links.shared.wake_watcher();
    }
}
