//! Rehabilitation: choosing the hand, fitting the range, exercises, and watching the posture. Like the rest of the
//! core, it knows no clock or device.

mod activities;
mod attempt;
mod attendance;
mod event;
pub mod exercise;
mod fit;
mod goal;
mod guidance;
mod hand;
mod layout;
mod part_choice;
mod patient_question;
mod posture_watch;
#[cfg(any(test, feature = "window"))]
mod rest;
mod runner;
mod score;
mod sounds;
mod spike_filter;
mod swing;

pub use attempt::Attempt;
pub use attendance::Attendance;
pub use event::{Event, EventKind};
pub use exercise::Exercise;
pub use goal::{Goal, GoalSource, GoalUnit, Terms};
pub use guidance::Guidance;
#[cfg(any(test, feature = "window"))]
pub use guidance::HandState;
pub use part_choice::{PartChoice, keep_to_the_chosen};
pub use patient_question::{PatientQuestion, Readiness};
pub use posture_watch::{Compensation, PostureWatch};
#[cfg(feature = "window")]
pub use rest::Rest;
pub use runner::{ExerciseOutput, ExerciseRunner};
pub use score::Score;
