//! A live session: eyes find movers, the conductor turns them into cues, the speakers render them
//! and the recorder writes them down, each on a thread of its own. A window or a terminal only
//! watches and sends commands, so all of that goes on when it is blocked or absent.

mod camera_watch;
mod conductor;
mod controls;
mod ear;
mod event;
mod eye;
mod field;
mod recorder;
mod session;
mod status;
mod take;
pub mod terminal;

pub use controls::{Action, Controls, KEYS};
pub use eye::Source;
pub use session::{Outcome, Plan, Session};
pub use status::{Board, Status};
pub use take::Take;
