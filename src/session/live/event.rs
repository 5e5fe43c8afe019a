//! All that the session's loop can be told.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;

use super::plan::Source;
use crate::base::mover::Movers;
use crate::io::send::{Connection, Outlet};
use crate::io::speakers::Report;
use crate::rehab::Exercise;
use crate::sound::engine::Patch;

/// A message from any of a session's other threads.
pub enum Event {
    /// With the number of the source.
    Capture(usize, CaptureEvent),
    Sound(Report),
    Patch(Result<Arc<Patch>>),
    /// The files of the recording with this number have been made, and this is its sound.
    RecordingOpened(u32, PathBuf),
    RecordingClosed(ClosedRecording),
    /// A fitted range has been saved, or has not.
    Fitted(Result<()>),
    Command(Command),
}

/// From a capture thread.
pub enum CaptureEvent {
    /// With the moment at which their frame arrived.
    Movers(Movers, Instant),
    /// What it shows now, if anything, and what is wrong, if anything.
    State {
        showing: String,
        is_demo: bool,
        fault: Option<String>,
    },
    /// Why the follower fails, or `None` when it works again.
    Following(Option<String>),
    Notice(String),
    /// A file has ended.
    Ended(Result<()>),
}

/// How a recording ended. Its files open in either case.
pub struct ClosedRecording {
    pub number: u32,
    /// Its WAV file and any other format of that. There are none if they could not be made.
    pub sounds: Vec<PathBuf>,
    pub news: Result<String>,
}

/// From the window, the terminal or `--osc-in`.
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub enum Command {
    Fit,
    Exercise(Exercise),
    StopExercise,
    /// The person at this place in the picture, or with none, whoever `tracking.choose` says.
    ChoosePerson(Option<[f32; 2]>),
    /// For the next second every signal is measured, whatever the sound needs.
    WatchSignals,
    Mute,
    ToggleMute,
    ToggleRecording,
    MuteFromOutside(bool),
    RecordFromOutside(bool),
    Switch(usize, Source),
    /// The films that have ended begin again.
    Replay,
    /// With none, the outlet is closed.
    Connect(Outlet, Option<Connection>),
    /// Each frame's movers are sent here too, for as long as they are received.
    SendFrames(crossbeam_channel::Sender<Movers>),
    /// A recording's sound, or its track in this world, in place of whatever moves.
    #[cfg(feature = "window")]
    Play(PathBuf, Option<crate::settings::World>),
    #[cfg(feature = "window")]
    StopPlaying,
    Tell(String),
    /// There is no window after all.
    Unwatched,
    Quit,
}
