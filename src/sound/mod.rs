//! From movers to samples: mapping, music, instruments, space, and the engine that runs them.

pub mod engine;
pub mod mapping;
pub mod music;
pub mod picture;
pub mod sample;
pub mod space;
pub mod synth;
