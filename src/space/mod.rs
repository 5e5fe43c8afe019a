//! From one channel to two ears. Every model is an impulse response for each ear, and a source
//! moves by cross-fading from one pair of responses to the next.

mod cues;
mod response;
mod spatialiser;

pub use spatialiser::Spatialiser;

use crate::synth::Block;

/// Left, then right.
pub type Stereo = [Block; 2];
