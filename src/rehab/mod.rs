//! Rehabilitation: fitting the range, and exercises. Like the rest of the core, it knows no clock or device.

mod event;
pub mod exercise;
mod fit;
mod guidance;
mod layout;
mod part_choice;
mod run;
mod runner;
mod sounds;

pub use event::{Event, EventKind};
pub use exercise::Exercise;
pub use guidance::Guidance;
pub use part_choice::PartChoice;
pub use runner::{ExerciseOutput, ExerciseRunner};
