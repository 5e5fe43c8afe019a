//! Live sound: the engine behind a sound device, or behind the clock while there is none; and microphones.

mod callback;
mod device;
mod finding;
mod microphones;
mod player;
mod renderer;
mod supervisor;
#[cfg(test)]
mod tests;

pub use device::System;
pub use finding::Side;
pub use microphones::Microphones;
pub use player::Player;
pub use renderer::{Chunk, Renderer, RendererHandle};
pub use supervisor::{Report, Speakers};
