//! Decoding any video as a player shows it, and encoding one, through ffmpeg.

mod clock;
mod colour;
mod converter;
mod decoder;
mod encoder;
mod log;

pub use decoder::{Decoder, Feed};
pub use encoder::{Encoder, attach_sound};
