//! What a pipeline has been told to do, which a recording logs so that its render is told the same.

use crate::io::store::Change;
use crate::rehab::{EventKind, Exercise, ExerciseOutput};

/// The changes that are still to be logged, and how far a fit and an exercise have come.
#[derive(Default)]
pub struct Orders {
    /// The changes since the last frame.
    changes: Vec<Change>,
    pub is_fitting: bool,
    /// Whether an exercise has started, and not ended yet.
    pub is_exercising: bool,
    /// An exercise that has not started yet, with its countdown in seconds.
    pub waiting: Option<(Exercise, f64)>,
    /// Whether a world has been replaced since the last frame.
    has_new_world: bool,
}

impl Orders {
    pub fn fit(&mut self) {
        self.is_fitting = true;
        self.changes.push(Change::Fit);
    }

    pub fn exercise(&mut self, exercise: &Exercise, countdown_s: f64) {
        if self.is_fitting || countdown_s > 0.0 {
            self.changes.push(Change::Countdown { toml: exercise.source.clone(), seconds: countdown_s });
        }
        self.is_exercising = false;
        self.waiting = Some((exercise.clone(), countdown_s));
    }

    pub fn stop(&mut self) {
        if self.is_fitting || self.waiting.is_some() {
            self.changes.push(Change::Cancel);
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.changes.contains(&Change::Cancel)
    }

    /// For a new recording, logs the fit and the countdown that are under way, in place of all that came before.
    pub fn repeat(&mut self) {
        let is_cancelled = self.is_cancelled();
        self.changes.clear();
        if self.is_fitting {
            self.fit();
        }
        if let Some((exercise, countdown_s)) = self.waiting.take() {
            self.exercise(&exercise, countdown_s);
        }
        if is_cancelled {
            self.stop();
        }
    }

    /// A render sees only the settings of each frame, so it would miss a world left and re-entered between two.
    pub fn new_world(&mut self) {
        if std::mem::replace(&mut self.has_new_world, true) {
            self.changes.push(Change::Restart);
        }
    }

    /// The changes to log with a frame. `is_active` says whether a fit or an exercise goes on after it.
    pub fn end_frame(&mut self, output: &ExerciseOutput, is_active: bool) -> Vec<Change> {
        if let Some(exercise) = &output.started {
            self.changes.push(Change::Exercise { toml: exercise.source.clone() });
        }
        if output.score.is_some() {
            self.changes.push(Change::Stop);
        }
        if output.started.is_some() || !is_active {
            self.waiting = None;
            self.is_exercising = is_active && output.score.is_none();
        }
        self.is_fitting &= output.events.iter().all(|event| event.kind != EventKind::Fitted);
        self.has_new_world = false;
        std::mem::take(&mut self.changes)
    }
}
