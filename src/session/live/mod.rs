//! A live session: eyes find movers, the conductor turns them into cues, the speakers render them
//! and the recorder writes them down, each on a thread of its own. A window or a terminal only
//! watches and sends commands, so all of that goes on when it is blocked or absent.

mod active_recording;
mod camera_capture;
mod capture;
mod controls;
mod event;
mod microphone_capture;
mod recorder;
mod session_loop;
mod start;
mod status;
mod stitcher;
pub mod terminal;

pub use active_recording::ActiveRecording;
pub use capture::Source;
pub use controls::{Action, Controls, KEYS};
pub use start::{Outcome, Plan, Session};
pub use status::{SharedStatus, Status};
