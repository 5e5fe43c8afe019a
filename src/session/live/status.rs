//! What a session shows of itself.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use arc_swap::{ArcSwap, ArcSwapOption};
use image::RgbaImage;

use super::switches::Switches;
use crate::base::mover::Movers;
use crate::base::signal::Readings;
use crate::io::send::Outlet;
use crate::session::view::people::PeopleView;
use crate::session::view::picture::PictureView;
use crate::session::view::scene::Scene;
use crate::session::view::shot::Shot;
use crate::sound::engine::Patch;

/// What a fault is about. Each has at most one at a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Source(usize),
    Follower(usize),
    Sound,
    Recording,
    Table(crate::io::store::TableKind),
}

#[derive(Clone)]
pub struct SourceStatus {
    /// Empty while it has no picture.
    pub showing: String,
    /// Its left and right edge in the joined picture.
    pub span: [f32; 2],
}

/// A session at one moment, for a window or a terminal to show.
#[derive(Clone)]
pub struct Status {
    pub patch: Arc<Patch>,
    /// How often the session has refused a change of settings.
    pub refusals: u64,
    /// The range that the last fit has found, and when.
    pub fitted: Option<(crate::settings::Fitted, Instant)>,
    pub guidance: Option<crate::rehab::Guidance>,
    /// Why a fit or an exercise that has been asked for has not begun. There is an empty `guidance` meanwhile.
    pub waiting: Option<crate::rehab::Readiness>,
    /// How the last exercise of the person in `patch` ended, and when.
    pub last_score: Option<(crate::rehab::Score, Instant)>,
    /// Why the posture's warning sounds, if it does.
    pub compensation: Option<crate::rehab::Compensation>,
    /// The recording of their last exercise, once it is closed.
    pub last_exercise: Option<PathBuf>,
    /// The recordings that this session has closed.
    pub recorded: Vec<PathBuf>,
    /// The recording that is heard in place of what moves, and the seconds that have been played of it.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub playing: Option<(PathBuf, f64)>,
    /// What is heard of that recording.
    #[cfg(feature = "window")]
    pub replayed: Option<Arc<Scene>>,
    pub picture: PictureView,
    pub people: PeopleView,
    pub scene: Scene,
    /// When its last frame came.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub scene_came: Instant,
    /// Those of the last frame.
    pub signals: Vec<Readings>,
    pub aspect: f32,
    pub sources: Vec<SourceStatus>,
    /// The films have ended, and can be played again.
    pub can_replay: bool,
    /// Where the movers are being sent.
    pub addresses: Vec<(Outlet, String)>,
    pub sound_device: Option<String>,
    /// Plain sentences that say what is wrong and what to do. Each stays for as long as it is true.
    pub faults: BTreeMap<Subject, String>,
    /// The last thing that happened, and when.
    pub news: Option<(String, Instant)>,
    pub muted: bool,
    /// The file, and its length in seconds.
    pub recording: Option<(PathBuf, f64)>,
    /// Each ear's level, falling back from its peaks.
    pub levels: [f32; 2],
    pub ended: bool,
}

impl Status {
    pub fn new(patch: Arc<Patch>, sources: usize) -> Self {
        Self {
            scene: Scene::new(patch.mapping.clone()),
            scene_came: Instant::now(),
            patch,
            refusals: 0,
            fitted: None,
            guidance: None,
            waiting: None,
            last_score: None,
            compensation: None,
            last_exercise: None,
            recorded: Vec::new(),
            playing: None,
            #[cfg(feature = "window")]
            replayed: None,
            picture: PictureView::default(),
            people: PeopleView::default(),
            signals: Vec::new(),
            aspect: Movers::USUAL_ASPECT,
            sources: vec![SourceStatus { showing: String::new(), span: [0.0, 1.0] }; sources],
            can_replay: false,
            addresses: Vec::new(),
            sound_device: None,
            faults: BTreeMap::new(),
            news: None,
            muted: false,
            recording: None,
            levels: [0.0; 2],
            ended: false,
        }
    }
}

/// A source's frame, made small enough to show.
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Picture {
    pub plain: RgbaImage,
    pub shot: Shot,
}

/// Where a session posts its status and pictures. No reader can hold up a writer.
pub struct SharedStatus {
    pub status: ArcSwap<Status>,
    /// One for each source. They are made only once there is a watcher, and are never stored.
    pub pictures: Vec<ArcSwapOption<Picture>>,
    /// Called whenever there is something new to see.
    pub watcher: OnceLock<Box<dyn Fn() + Send + Sync>>,
    pub switches: Switches,
}

impl SharedStatus {
    pub fn new(status: Status) -> Self {
        Self {
            pictures: status.sources.iter().map(|_| ArcSwapOption::empty()).collect(),
            status: ArcSwap::from_pointee(status),
            watcher: OnceLock::new(),
            switches: Switches::default(),
        }
    }

    pub fn wake_watcher(&self) {
        if let Some(wake) = self.watcher.get() {
            wake();
        }
    }
}
