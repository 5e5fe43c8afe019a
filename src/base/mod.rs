//! What every other group shares: units, text files, the terminal, ffmpeg, and the [`mover::Mover`] that passes from sensing to sound.

pub mod awake;
pub mod body;
mod company;
pub mod console;
pub mod cores;
pub mod disk;
pub mod dsp;
pub mod ffmpeg;
pub mod glance;
pub mod guard;
pub mod interrupt;
pub mod mover;
pub mod page;
pub mod piped;
pub mod progress;
pub mod session_clock;
pub mod signal;
pub mod stats;
pub mod text;
pub mod units;
