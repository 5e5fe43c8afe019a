//! What an exercise asks of the person. A score means nothing without it.

use std::fmt;

use crate::base::body::Part;
use crate::settings::choice;

choice!(GoalUnit {
    /// Of the arm's elevation.
    Degrees = "degrees",
    /// A share of the range, from its bottom.
    Height = "height",
    /// A target's, as a share of the range.
    Radius = "radius",
    /// Of the two hands' movements, from 0 to 1.
    Likeness = "likeness",
});
choice!(GoalSource { Set = "set", Fit = "fit", FirstRepetition = "first" });

/// What counts as a hit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    pub value: f32,
    pub unit: GoalUnit,
    pub source: GoalSource,
}

impl Goal {
    /// One that the exercise's file or the therapist has given.
    pub fn set(value: f32, unit: GoalUnit) -> Self {
        Self { value, unit, source: GoalSource::Set }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let percent = 100.0 * self.value;
        match self.unit {
            GoalUnit::Degrees => write!(out, "{}\u{b0}", self.value),
            GoalUnit::Height => write!(out, "{percent:.0} % of the range's height"),
            GoalUnit::Radius => write!(out, "within {percent:.0} % of the range"),
            GoalUnit::Likeness => write!(out, "{percent:.0} % alike"),
        }
    }
}

/// The conditions of an exercise, as far as they are known. The first releases stored none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Terms {
    /// How many targets, raises or beats there are to be.
    pub planned: Option<usize>,
    pub part: Option<Part>,
    pub goal: Option<Goal>,
    pub hold_s: Option<f64>,
}
