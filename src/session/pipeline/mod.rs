//! The one step from a frame's movers to all that follows, for live sessions and for files.

mod range_choice;
mod signals;
mod take;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use anyhow::Result;

use crate::base::body::Part;
use crate::base::mover::Movers;
use crate::base::signal::{Needs, Signal};
use crate::io::send::{MoverSink, Played};
use crate::io::store::Change;
use crate::rehab::{
    Compensation, Exercise, ExerciseOutput, ExerciseRunner, PartChoice, PostureWatch, keep_to_the_chosen,
};
use crate::settings::{PictureMode, Route, Tracking, World};
use crate::sound::engine::{FrameSound, Patch};
use crate::sound::mapping::{Cue, Gesture, Mapper, Mapping};
use crate::sound::music::{Calls, Performance, Performer};
use crate::sound::picture::{Journey, Sight};
use range_choice::RangeChoice;
pub use take::TrackClock;
use take::{Orders, Take};

/// What one frame comes to.
pub struct FrameOutput {
    /// In an exercise, a hand that rests is among them.
    pub movers: Movers,
    /// One for each mover.
    pub cues: Vec<Cue>,
    /// All that is to be held until the next frame: those, what an exercise adds, and what routes play alone.
    pub sounds: Vec<Cue>,
    /// One for each mover, and then one for each voice that routes play without a mover.
    pub gestures: Vec<Gesture>,
    /// What the routes have in place of `music.room`.
    pub room: Option<f32>,
    /// Empty in plain playing.
    pub exercise: ExerciseOutput,
    /// Why the posture's warning sounds, if it does.
    pub compensation: Option<Compensation>,
    /// What a world makes of all that, which is then heard in its place.
    pub music: Option<Performance>,
    /// What the sines make of the whole picture.
    pub sight: Option<Arc<Sight>>,
    /// See [`Pipeline::followed_signals`].
    pub followed_signals: Vec<Signal>,
    /// The rules by which all this was made.
    pub mapping: Arc<Mapping>,
    /// Its time in a recording's track, by which all this was made. `movers` have the session's.
    pub track_time_s: f64,
    /// What a recording must log with it, besides its settings.
    pub changes: Vec<Change>,
}

impl FrameOutput {
    pub fn sound(&self) -> FrameSound<'_> {
        let music = self.music.as_ref().map_or(&[][..], |music| &music.events);
        let sight = self.sight.as_ref();
        FrameSound {
            time_s: self.movers.time_s,
            cues: &self.sounds,
            notes: &self.exercise.notes,
            music,
            sight,
            room: self.room,
        }
    }
}

/// Where frames end up: the speakers, a file, another program.
pub trait FrameSink {
    fn take(&mut self, frame: &FrameOutput) -> Result<()>;
}

impl<T: MoverSink> FrameSink for T {
    fn take(&mut self, frame: &FrameOutput) -> Result<()> {
        let events = frame.music.as_ref().map(|music| &music.events[..]);
        self.played_frame(&frame.movers, &frame.cues, &frame.mapping, Played { gestures: &frame.gestures, events });
        Ok(())
    }
}

/// Maps each frame's movers to cues, runs an exercise and a world on them if there is one, and passes the result on.
pub struct Pipeline {
    mapper: Mapper,
    part_choice: PartChoice,
    range_choice: RangeChoice,
    posture: PostureWatch,
    exercise: Option<ExerciseRunner>,
    performer: Option<Performer>,
    journey: Option<Journey>,
    take: Option<Take>,
    orders: Orders,
    /// Live, the sound's lead over the session's clock, for the frames that come next.
    pub lead_s: f64,
    /// Routes beside those of the settings, for the frames that come next. A recording does not log them.
    pub added_routes: Vec<Route>,
}

impl Pipeline {
    pub fn new(patch: &Patch) -> Self {
        let mut pipeline = Self {
            mapper: Mapper::new(patch.mapping.clone()),
            part_choice: PartChoice::default(),
            range_choice: RangeChoice::new(patch.mapping.clone()),
            posture: PostureWatch::default(),
            exercise: None,
            performer: None,
            journey: None,
            take: None,
            orders: Orders::default(),
            lead_s: 0.0,
            added_routes: Vec::new(),
        };
        pipeline.set_patch(patch);
        pipeline
    }

    pub fn set_patch(&mut self, patch: &Patch) {
        let mapping = patch.mapping.clone();
        let seed = mapping.settings.music.seed;
        let is_journey = mapping.settings.picture.mode == PictureMode::Journey;
        self.journey = is_journey.then(|| self.journey.take().unwrap_or_default());
        let is_same = |performer: &Performer| patch.ensemble.as_ref().is_some_and(|new| performer.is_for(new, seed));
        if self.performer.as_ref().map_or(patch.ensemble.is_some(), |performer| !is_same(performer)) {
            self.orders.new_world();
        }
        self.performer = patch.ensemble.as_ref().filter(|_| !is_journey).map(|ensemble| {
            let same = self.performer.take().filter(is_same);
            same.unwrap_or_else(|| Performer::new(ensemble, seed))
        });
        let [old, new] = [&self.mapper.mapping().settings, &mapping.settings];
        let follows_the_same = new.tracking.parts == old.tracking.parts
            && new.tracking.follow == old.tracking.follow
            && new.tracking.colour == old.tracking.colour
            && new.tracking.one_part == old.tracking.one_part;
        if !follows_the_same || new.session.name != old.session.name {
            self.part_choice = PartChoice::default();
            self.range_choice = RangeChoice::new(mapping.clone());
        }
        self.mapper.set_mapping(self.range_choice.set_mapping(mapping));
    }

    /// A world begins again, as it does when a track is rendered: at home, and at its song's first note.
    pub fn restart_world(&mut self) {
        if let Some(performer) = &mut self.performer {
            performer.restart();
        }
    }

    /// The hand that is fitted is the one that moves in it.
    pub fn start_fit(&mut self) {
        self.orders.fit();
        self.part_choice = PartChoice::default();
        self.exercise.get_or_insert_default().start_fit();
    }

    pub fn start_exercise(&mut self, exercise: Exercise, countdown_s: f64) {
        self.orders.exercise(&exercise, countdown_s);
        let mapping = self.mapper.mapping();
        let exercise = exercise.adjusted(&mapping.settings.exercise);
        self.exercise.get_or_insert_default().start_exercise(exercise, countdown_s, mapping);
    }

    fn wants_both_hands(&self) -> bool {
        self.exercise.as_ref().is_some_and(ExerciseRunner::wants_both_hands)
    }

    /// What the followers are to look for: the settings' own, unless an exercise needs more.
    pub fn tracking(&self) -> Tracking {
        let mut tracking = self.mapper.mapping().settings.tracking_in_force();
        if self.wants_both_hands() {
            tracking.parts = Part::HANDS.into();
        }
        tracking
    }

    /// The signals that the sound or an exercise follows. Their models must run, and a recording keeps their guesses.
    pub fn followed_signals(&self) -> Vec<Signal> {
        let mut signals = self.mapper.mapping().settings.followed_signals();
        signals.extend(self.added_routes.iter().map(|route| route.from));
        signals.sort();
        signals.dedup();
        signals
    }

    /// The models that must run, also if somebody `wants_every_signal`.
    pub fn needs(&self, wants_every_signal: bool) -> Needs {
        if wants_every_signal { Needs::of(Signal::all()) } else { Needs::of(self.followed_signals()) }
    }

    /// Ends a fit or an exercise with the next frame.
    pub fn stop_exercise(&mut self) {
        self.orders.stop();
        if let Some(runner) = &mut self.exercise {
            runner.stop();
        }
    }

    /// The fit or the exercise that is under way.
    pub fn exercise(&self) -> Option<&ExerciseRunner> {
        self.exercise.as_ref()
    }

    /// The `sinks` get the frame in their order, so the sound goes first.
    pub fn step(&mut self, mut movers: Movers, sinks: &mut [&mut dyn FrameSink]) -> Result<FrameOutput> {
        let mapping = self.mapper.mapping().clone();
        if mapping.settings.tracking.one_part || self.exercise.is_some() {
            keep_to_the_chosen(&mut movers);
        }
        if mapping.settings.tracking.one_part && !self.wants_both_hands() {
            self.part_choice.apply(&mut movers, self.exercise.is_some());
        }
        let session_time_s = movers.time_s;
        self.conform_to_track(&mut movers);
        if !self.wants_both_hands()
            && let Some(mapping) = self.range_choice.follow(&movers)
        {
            self.mapper.set_mapping(mapping);
        }
        let mapping = self.mapper.mapping().clone();
        signals::complete(&mut movers);
        let followed_signals = self.followed_signals();
        let track_time_s = movers.time_s;
        let exercise_time_s = track_time_s + self.exercise_offset_s();
        let hand_at = self.exercise.as_mut().and_then(|runner| runner.find_hand(&mut movers, &mapping));
        let mut cues = self.mapper.map_with(&movers, &self.added_routes, self.exercise.is_some()).to_vec();
        let (gestures, room) = (self.mapper.gestures().to_vec(), self.mapper.room());
        let mut sounds = cues.clone();
        let mut exercise = ExerciseOutput::default();
        if let Some(runner) = &mut self.exercise {
            movers.time_s = exercise_time_s;
            exercise = runner.advance(&movers, hand_at, &mapping, &mut sounds);
            movers.time_s = track_time_s;
            if runner.is_done() {
                self.exercise = None;
            }
        }
        let compensation = self.posture.watch(&movers, &mapping, &mut sounds);
        let mut music = None;
        if let Some(performer) = &mut self.performer {
            // An exercise or the posture's warning may have turned a mover down.
            let (own, calls) = sounds.split_at(cues.len().min(sounds.len()));
            let mut heard = gestures.clone();
            for (gesture, cue) in heard.iter_mut().zip(own) {
                gesture.cue = *cue;
            }
            let calls = if mapping.settings.music.world == World::None {
                Calls::default()
            } else {
                Calls { cues: calls, notes: &exercise.notes }
            };
            music = Some(performer.play(movers.time_s, &heard, calls, &mapping, self.exercise.is_some()));
            for cue in &mut cues {
                cue.note = performer.key_of(cue.id).map_or(cue.note, f32::from);
            }
        }
        sounds.extend(gestures[cues.len()..].iter().map(|gesture| gesture.cue));
        movers.time_s = session_time_s;
        let changes = self.orders.end_frame(&exercise, self.exercise.is_some());
        let glance = movers.glance.as_deref();
        if let Some(journey) = &mut self.journey {
            music = Some(journey.play(movers.time_s, glance, &mapping.settings));
        }
        let sight = glance.and_then(|glance| Sight::of(glance, &mapping.settings.picture)).map(Arc::new);
        let frame = FrameOutput {
            movers,
            cues,
            sounds,
            gestures,
            room,
            exercise,
            compensation,
            music,
            sight,
            followed_signals,
            mapping,
            track_time_s,
            changes,
        };
        for sink in sinks {
            sink.take(&frame)?;
        }
        Ok(frame)
    }

    /// A frame after the last, in which there is nobody and no exercise, and only a world goes on.
    pub fn ring_on(&mut self, time_s: f64) -> FrameOutput {
        let mapping = self.mapper.mapping().clone();
        let movers = Movers::none(time_s);
        let music =
            self.performer.as_mut().map(|performer| performer.play(time_s, &[], Calls::default(), &mapping, false));
        let music = music.or_else(|| self.journey.as_ref().map(|_| Performance::default()));
        let exercise = ExerciseOutput::default();
        FrameOutput {
            movers,
            cues: Vec::new(),
            sounds: Vec::new(),
            gestures: Vec::new(),
            room: self.mapper.room(),
            exercise,
            compensation: None,
            music,
            sight: None,
            followed_signals: Vec::new(),
            mapping,
            track_time_s: time_s,
            changes: Vec::new(),
        }
    }
}
