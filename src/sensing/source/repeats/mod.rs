//! Films and cameras that repeat frames, as one at 30 a second does whose camera took 25.
//!
//! A repeat looks like a halt, and the frames between repeats look too fast. So followers are given only the camera's
//! own frames, at the times when it took them.

mod cadence;
mod distinct;
mod every_frame;
#[cfg(test)]
mod tests;
mod thumbnail;

pub use cadence::Cadence;
pub use distinct::DistinctFrames;
pub use every_frame::EveryFrame;
