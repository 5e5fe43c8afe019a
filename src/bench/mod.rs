//! Workloads for the benchmarks, which cannot reach the crate's insides. None of this is a promise.

#![allow(missing_docs)]

mod memory;
mod models;
mod pictures;
mod soak;
mod sound;
mod stage;

pub use memory::resident_kb;
pub use models::Inference;
pub use pictures::{Vision, Webcam, WholePicture, decode_mjpeg};
pub use soak::{SoakHour, soak};
pub use sound::{Microphones, Sound};
pub use stage::StageShow;
