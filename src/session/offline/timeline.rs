//! The changes of a recording, for playing its track as it was heard.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::io::store::{Change, TimedChange, changes_path, read_changes};
use crate::rehab::Exercise;
use crate::session::pipeline::Pipeline;
use crate::settings::{Setting, Settings};
use crate::sound::engine::Patch;

/// A file has one rate and one depth from start to end.
const FIXED_KEYS: [&str; 2] = ["output.rate", "output.bits"];

/// What is still to happen in a run.
#[derive(Default)]
pub struct Timeline {
    changes: VecDeque<TimedChange>,
    /// One that has been asked for, in place of any that was recorded.
    exercise: Option<Exercise>,
}

impl Timeline {
    /// `settings` come as the recording's own, with anything that the user has changed, and leave as they were at its
    /// start. What the user has changed stays so throughout.
    pub fn of_recording(track: &Path, settings: &mut Settings) -> Result<Self> {
        let mut stored = Settings::default();
        stored.apply_file(&track.with_extension("toml"))?;
        let asked = settings.clone();
        let mut timeline = Self::default();
        for timed in read_changes(track)?.into_iter().rev() {
            let mut rewind = || -> Result<bool> {
                match &timed.change {
                    Change::Setting { key, from, to } => {
                        let setting = Setting::find(key)?;
                        if setting.value(&asked) != setting.value(&stored) || FIXED_KEYS.contains(&setting.key) {
                            return Ok(false);
                        }
                        settings.set(key, to)?;
                        settings.set(key, from)?;
                    }
                    Change::Exercise { toml } | Change::Countdown { toml, .. } => drop(Exercise::parse(toml)?),
                    Change::Stop | Change::Fit | Change::Cancel | Change::Restart => {}
                }
                Ok(true)
            };
            if rewind().with_context(|| format!("cannot read {}", changes_path(track).display()))? {
                timeline.changes.push_front(timed);
            }
        }
        Ok(timeline)
    }

    /// It starts when the recording's own did, or else at once.
    pub fn set_exercise(&mut self, exercise: Exercise) {
        if !self.has_exercise() {
            self.changes
                .retain(|timed| !matches!(timed.change, Change::Fit | Change::Countdown { .. } | Change::Cancel));
            self.changes.push_front(TimedChange { time: 0.0, change: Change::Exercise { toml: String::new() } });
        }
        self.exercise = Some(exercise);
    }

    pub fn has_exercise(&self) -> bool {
        self.changes.iter().any(|timed| matches!(timed.change, Change::Exercise { .. }))
    }

    /// Does all that is due by this time. Returns whether there was anything.
    pub(super) fn advance(&mut self, time_s: f64, patch: &mut Arc<Patch>, pipeline: &mut Pipeline) -> Result<bool> {
        let due: Vec<TimedChange> =
            self.changes.drain(..self.changes.partition_point(|timed| timed.time <= time_s)).collect();
        if due.is_empty() {
            return Ok(false);
        }
        let mut settings = patch.settings().clone();
        for timed in &due {
            if let Change::Setting { key, to, .. } = &timed.change {
                settings.set(key, to)?;
            }
        }
        if settings != *patch.settings() {
            *patch =
                patch.changed_to(&settings).with_context(|| format!("the settings at {time_s:.1} s cannot be used"))?;
            pipeline.set_patch(patch);
        }
        let exercise = |toml: &str| self.exercise.clone().map_or_else(|| Exercise::parse(toml), Ok);
        for timed in due {
            match timed.change {
                Change::Exercise { toml } => pipeline.start_exercise(exercise(&toml)?, 0.0),
                Change::Countdown { toml, seconds } => pipeline.start_exercise(exercise(&toml)?, seconds),
                Change::Fit => pipeline.start_fit(),
                Change::Stop | Change::Cancel => pipeline.stop_exercise(),
                Change::Restart => pipeline.restart_world(),
                Change::Setting { .. } => {}
            }
        }
        Ok(true)
    }
}
