//! Kinetone turns movement in front of a webcam into sound.
//!
//! It is a program: its commands, settings and files are its interface, and the README leads to
//! them. This library holds the code for the binary and the benchmarks, and offers no Rust API.

mod acoustics;
mod analysis;
mod audio_file;
#[doc(hidden)]
pub mod bench;
mod cli;
mod console;
mod cores;
mod dsp;
mod engine;
mod guard;
mod interrupt;
mod listen;
mod live;
mod locate;
mod mapping;
mod offline;
mod page;
mod progress;
mod rehab;
mod report;
mod sample;
mod send;
mod settings;
mod source;
mod space;
mod speakers;
mod stats;
mod store;
mod synth;
#[cfg(test)]
mod testing;
mod text;
mod units;
mod view;
mod vision;
#[cfg(feature = "window")]
mod window;

#[doc(hidden)]
pub use cli::run;

use console::say;
