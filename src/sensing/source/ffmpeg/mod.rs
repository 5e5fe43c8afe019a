//! The one place that runs ffmpeg: to decode any video with its real timestamps, and to encode one.

mod decoder;
mod encoder;
mod process;

pub use decoder::Decoder;
pub use encoder::{Encoder, attach_sound};
