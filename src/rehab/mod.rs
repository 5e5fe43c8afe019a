//! Rehabilitation: fitting the range, and exercises. Like the rest of the core, it knows no clock or device.

mod coach;
pub mod exercise;
mod fit;
mod run;

pub use coach::{Beat, Coach, Guidance};
pub use exercise::Exercise;
pub use run::{Event, EventKind};
