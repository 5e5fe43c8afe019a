//! Live sound: the engine behind a sound device, or behind the clock while there is none.

mod device;
mod feed;
mod player;
mod renderer;
mod supervisor;
#[cfg(test)]
mod tests;

pub use device::{System, output_names, quietly};
pub use player::Player;
pub use renderer::{Chunk, Desk, Renderer};
pub use supervisor::{Report, Speakers};
