//! Keeps a live take equal to the render of its track.
//!
//! A render starts from a new pipeline, and knows only the track's rows and the log of changes. So from the start of a
//! recording the live pipeline forgets its past, plays each frame exactly as the track will hold it, and logs all that
//! it is told to do.

mod orders;
#[cfg(test)]
mod tests;
mod track_clock;

pub use orders::Orders;
pub use track_clock::TrackClock;

use super::Pipeline;
use crate::base::mover::Movers;
use crate::base::units::rounded;
use crate::rehab::{PartChoice, PostureWatch};
use crate::sensing::vision::Strongest;
use crate::sound::mapping::Mapper;

/// A track file holds the picture's aspect to this many decimals.
const ASPECT_DECIMALS: i32 = 5;

/// The latest recording's view of the frames. It outlasts the recording, so that time does not jump at the end.
pub struct Take {
    clock: TrackClock,
    strongest: Strongest,
    /// `tracking.max_objects` at the last frame.
    voices: usize,
    /// Added to the time for an exercise that began before this take, so that its clock runs on.
    exercise_offset_s: f64,
}

impl Pipeline {
    /// A recording starts at this time of the session, whose clock the sound leads by `lead_s`. The choice of a part
    /// is kept, since the track holds only what was chosen. A fit or a countdown begins again, so that it is all there.
    pub fn begin_take(&mut self, time_s: f64, lead_s: f64) {
        let is_starting = self.starting(time_s).is_some();
        let exercise_offset_s = if self.orders.is_exercising { self.exercise_time_at(time_s) } else { 0.0 };
        let mapping = self.mapper.mapping().clone();
        let voices = mapping.settings.tracking.max_objects as usize;
        let clock = TrackClock::new(time_s, lead_s);
        self.take = Some(Take { clock, strongest: Strongest::default(), voices, exercise_offset_s });
        self.lead_s = lead_s;
        self.mapper = Mapper::new(mapping);
        self.posture = PostureWatch::default();
        self.restart_world();
        if self.orders.is_fitting {
            self.part_choice = PartChoice::default();
        }
        if let Some((_, countdown_s)) = self.orders.waiting.as_mut().filter(|_| is_starting) {
            *countdown_s = 0.0;
        }
        self.orders.repeat();
        self.restart_runner();
    }

    /// Starts a fit and a countdown that are under way from their beginning.
    fn restart_runner(&mut self) {
        let mapping = self.mapper.mapping();
        if self.orders.is_fitting {
            self.exercise.get_or_insert_default().start_fit();
        }
        if let Some((exercise, countdown_s)) = &self.orders.waiting {
            let exercise = exercise.clone().adjusted(&mapping.settings.exercise);
            self.exercise.get_or_insert_default().start_exercise(exercise, *countdown_s, mapping);
        }
        if let Some(runner) = self.exercise.as_mut().filter(|_| self.orders.is_cancelled()) {
            runner.stop();
        }
    }

    /// The title of the exercise that starts with a frame at this time of the session, if one does.
    pub fn starting(&self, time_s: f64) -> Option<&str> {
        self.exercise.as_ref()?.starting(self.exercise_time_at(time_s))
    }

    /// The time that an exercise would be given for the next frame, if that came at this time of the session.
    fn exercise_time_at(&self, time_s: f64) -> f64 {
        let Some(Take { mut clock, .. }) = self.take else { return time_s };
        clock.tick(time_s, self.lead_s) + self.exercise_offset_s()
    }

    pub(super) fn exercise_offset_s(&self) -> f64 {
        self.take.as_ref().map_or(0.0, |take| take.exercise_offset_s)
    }

    /// Makes a live frame what a render will read from the track. It does nothing before the first recording.
    pub(super) fn conform_to_track(&mut self, movers: &mut Movers) {
        let Some(take) = &mut self.take else { return };
        let is_first = !take.clock.has_ticked();
        movers.time_s = take.clock.tick(movers.time_s, self.lead_s);
        movers.aspect = rounded(movers.aspect.into(), ASPECT_DECIMALS) as f32;
        // A render takes up a new limit one frame late, and a capture thread later still.
        let voices = self.mapper.mapping().settings.tracking.max_objects as usize;
        take.strongest.keep(movers, voices.min(std::mem::replace(&mut take.voices, voices)));
        if self.exercise.is_none() {
            take.exercise_offset_s = 0.0;
        }
        // A render picks the hand afresh. A hand that rests unseen is remembered, and so gets into the track.
        if is_first && !movers.list.is_empty() && !self.orders.is_exercising {
            self.exercise = None;
            self.restart_runner();
        }
        // A render builds the exercise from the settings at its start, not from those before the countdown.
        let time_s = movers.time_s + self.exercise_offset_s();
        if self.exercise.as_ref().is_some_and(|runner| runner.starting(time_s).is_some())
            && let Some((exercise, _)) = self.orders.waiting.clone()
        {
            self.start_exercise(exercise, 0.0);
        }
    }
}
