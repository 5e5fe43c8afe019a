//! Kinetone turns movement in front of a webcam into sound.
//!
//! It is a program: its commands, settings and files are its interface, and the README leads to
//! them. This library holds the code for the binary and the benchmarks, and offers no Rust API.

mod base;
#[doc(hidden)]
pub mod bench;
mod hearing;
mod io;
mod rehab;
mod sensing;
mod session;
mod settings;
mod sound;
#[cfg(test)]
mod testing;
mod ui;

#[doc(hidden)]
pub use ui::cli::run;
