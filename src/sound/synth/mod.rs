//! From a cue to one channel of sound: a fundsp graph of an additive tone and a plucked string. And water, a bank of sines and pips.

mod additive;
mod effects;
mod graph;
mod pips;
mod ramp;
mod sampler;
mod sine_bank;
mod string;
mod voice;
mod water;

pub use effects::{Dimmer, Vibrato};
pub use pips::{PipKeys, Pips};
pub use ramp::{Ramp, across_block};
pub use sine_bank::{Direction, SineBank};
pub use voice::Voice;
pub use water::Water;

/// Sound is always made in blocks of this many frames, so that it cannot depend on the callback's size.
pub const BLOCK_FRAMES: usize = fundsp::MAX_BUFFER_SIZE;

pub type Block = [f32; BLOCK_FRAMES];
