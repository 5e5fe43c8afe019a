//! Sound files, and models of how they are heard.

pub mod acoustics;
pub mod analysis;
pub mod audio_file;
