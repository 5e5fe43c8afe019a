//! Live sound: the engine behind a sound device, or behind the clock while there is none; and microphones.

mod callback;
mod device;
mod exchange;
mod finding;
mod handle;
mod microphones;
mod player;
mod priority;
#[cfg(target_os = "linux")]
mod pulse;
mod renderer;
mod resampler;
mod supervisor;
#[cfg(test)]
mod tests;

pub use device::System;
pub use exchange::Chunk;
pub use finding::Side;
pub use handle::RendererHandle;
pub use microphones::Microphones;
pub use player::Player;
pub use renderer::Renderer;
pub use supervisor::{Report, Speakers};
