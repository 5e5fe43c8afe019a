//! What an exercise tells of itself, for its file and the report.

use crate::settings::choice;

choice!(EventKind { Start = "start", Target = "target", Hit = "hit", Miss = "miss", Stray = "stray", Return = "return", End = "end" });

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
}
