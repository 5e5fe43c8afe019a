//! What a session shows of itself.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use image::RgbaImage;

use crate::base::mover::Movers;
use crate::session::view::Marker;
use crate::sound::engine::Patch;

/// What a fault is about. Each has at most one at a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Source(usize),
    Sound,
    Recording,
}

#[derive(Clone)]
pub struct Status {
    pub patch: Arc<Patch>,
    /// How often the session has refused a change of settings, or has made one itself.
    pub overrules: u64,
    pub guidance: Option<crate::rehab::Guidance>,
    /// The recording of the last exercise, once it is closed.
    pub last_exercise: Option<PathBuf>,
    pub markers: Vec<Marker>,
    pub aspect: f32,
    /// What each source is showing, and its left and right edge in the joined picture.
    pub sources: Vec<(String, [f32; 2])>,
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
            patch,
            overrules: 0,
            guidance: None,
            last_exercise: None,
            markers: Vec::new(),
            aspect: Movers::USUAL_ASPECT,
            sources: vec![(String::new(), [0.0, 1.0]); sources],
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

/// The newest of something. The lock is held only to copy a pointer, so no reader can hold up a writer.
pub struct Latest<T>(Mutex<Arc<T>>);

impl<T> Latest<T> {
    pub fn new(value: T) -> Self {
        Self(Mutex::new(Arc::new(value)))
    }

    pub fn set(&self, value: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(value);
    }

    pub fn get(&self) -> Arc<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Picture {
    pub plain: RgbaImage,
    /// Where it moves.
    pub tinted: RgbaImage,
}

/// Where a session posts its status and pictures.
pub struct SharedStatus {
    pub status: Latest<Status>,
    /// One for each source. They are made only once there is a watcher, and are never stored.
    pub pictures: Vec<Latest<Option<Picture>>>,
    /// Called whenever there is something new to see.
    pub watcher: OnceLock<Box<dyn Fn() + Send + Sync>>,
}

impl SharedStatus {
    pub fn new(status: Status) -> Self {
        Self {
            pictures: status.sources.iter().map(|_| Latest::new(None)).collect(),
            status: Latest::new(status),
            watcher: OnceLock::new(),
        }
    }

    pub fn wake_watcher(&self) {
        self.watcher.get().inspect(|wake| wake());
    }
}
