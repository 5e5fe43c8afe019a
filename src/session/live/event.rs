//! All that the conductor can be told.

use std::sync::Arc;

use anyhow::Result;

use super::Source;
use super::capture::CaptureEvent;
use super::recorder::Closed;
use crate::io::speakers::Report;
use crate::rehab::Exercise;
use crate::sound::engine::Patch;

pub enum Event {
    CaptureEvent(usize, CaptureEvent),
    Sound(Report),
    Patch(Result<Arc<Patch>>),
    Closed(Closed),
    Command(Command),
}

#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub enum Command {
    Fit,
    Exercise(Exercise),
    StopExercise,
    ToggleMute,
    ToggleRecording,
    Switch(usize, Source),
    Tell(String),
    /// There is no window after all.
    Unwatched,
    Quit,
}
