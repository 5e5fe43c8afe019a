//! From one channel to two ears. Every model adds to one impulse response for each ear, and a source
//! moves by cross-fading from one pair of responses to the next.

mod cues;
mod hrtf;
mod models;
mod near_field;
mod response;
mod sofa;
mod spatialiser;
mod sphere;
#[cfg(test)]
mod tests;

pub use hrtf::Hrtf;
pub use models::Models;
pub use spatialiser::Spatialiser;

use crate::sound::synth::Block;

/// Left, then right.
pub type Stereo = [Block; 2];
