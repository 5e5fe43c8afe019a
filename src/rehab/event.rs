//! What an exercise tells of itself, for its file and the report.

use super::goal::Terms;
use crate::settings::choice;

choice!(EventKind { Start = "start", Target = "target", Hit = "hit", Miss = "miss", Stray = "stray", Return = "return", End = "end", Fit = "fit", Fitted = "fitted" });

/// Something that happened in the frame that it comes with.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub kind: EventKind,
    pub exercise: String,
    /// From 1.
    pub target: usize,
    /// The target's place in the picture, and its radius in picture heights.
    pub place: [f32; 2],
    pub radius: f32,
    /// Told at the start, with each target, and at the end.
    pub terms: Terms,
}

impl Event {
    /// The start or the end of a fit, which belongs to no exercise and has no target.
    pub fn of_fit(kind: EventKind) -> Self {
        Self { kind, exercise: String::new(), target: 0, place: [0.0; 2], radius: 0.0, terms: Terms::default() }
    }
}
