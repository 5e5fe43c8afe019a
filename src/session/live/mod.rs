//! A live session: capture threads find movers, the session's loop turns them into cues, the speakers
//! render them and the recorder writes them down, each on a thread of its own. A window or a terminal
//! only watches and sends commands, so all of that goes on when it is blocked or absent.

mod active_recording;
mod capture;
mod controls;
mod event;
mod plan;
mod recorder;
mod recorder_handle;
mod remote;
mod scan_keys;
mod session_loop;
mod start;
mod status;
mod stitcher;
mod switches;
mod table_recorder;
pub mod terminal;
mod wanted;

pub use active_recording::ActiveRecording;
pub use controls::{Action, Controls};
pub use plan::{Outcome, Plan, Source};
#[cfg(feature = "window")]
pub use scan_keys::ScanControl;
pub use start::Session;
pub use status::{SharedStatus, Status};
#[cfg(feature = "window")]
pub use switches::Presser;
