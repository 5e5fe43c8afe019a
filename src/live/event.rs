//! All that the conductor can be told.

use std::sync::Arc;

use anyhow::Result;

use super::Source;
use super::eye::Sight;
use super::recorder::Closed;
use crate::engine::Patch;
use crate::rehab::Exercise;
use crate::speakers::Report;

pub enum Event {
    Sight(usize, Sight),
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
