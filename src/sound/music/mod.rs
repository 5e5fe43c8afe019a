//! The musical worlds: a performer turns movers into timed notes, which the engine's orchestra and MIDI both play.

mod dynamics;
mod ensemble;
mod event;
pub mod font;
mod frame_clock;
mod harmony;
mod landing;
mod line;
mod performer;
mod players;
mod progression;
mod recorded;
mod section;
mod signals;
mod stroke;
#[cfg(test)]
mod tests;
mod tune;
mod turn;
mod worlds;

pub use ensemble::Ensemble;
pub use event::{Action, CHANNELS, Control, FULL_RMS, MusicEvent, Source, Strike, channel};
pub use frame_clock::FrameClock;
pub use harmony::Chord;
pub use performer::{Calls, Performance, Performer};
pub use recorded::RecordedSound;
pub use worlds::Progress;
