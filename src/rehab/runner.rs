//! A fit and an exercise, from their first frame to their last.

use anyhow::Result;

use super::event::{Event, EventKind};
use super::exercise::Exercise;
use super::fit::{FIT_S, Fit};
use super::guidance::Guidance;
use super::layout::Layout;
use super::run::Run;
use super::sounds::ExerciseSounds;
use crate::base::mover::{Mover, Movers};
use crate::settings::Area;
use crate::sound::mapping::{Cue, Mapping, Note};

/// What a fit or an exercise makes of one frame.
#[derive(Default)]
pub struct ExerciseOutput {
    pub events: Vec<Event>,
    /// The beacon's calls, and the reward.
    pub notes: Vec<Note>,
    pub guidance: Option<Guidance>,
    /// The outcome of a fit that has just ended.
    pub fitted: Option<Result<Area>>,
}

/// Takes one person's hand through a fit, an exercise, or the one and then the other.
#[derive(Default)]
pub struct ExerciseRunner {
    fit: Option<Fit>,
    run: Option<(Run, ExerciseSounds)>,
    hand: Option<Mover>,
    stopping: bool,
}

impl ExerciseRunner {
    pub fn start_fit(&mut self) {
        self.fit = Some(Fit::default());
    }

    /// It waits for a fit that is under way.
    pub fn start_exercise(&mut self, exercise: Exercise, mapping: &Mapping) {
        self.run = Some((Run::new(exercise, mapping), ExerciseSounds::default()));
    }

    /// Takes effect with the next frame, which has the exercise's last event.
    pub fn stop(&mut self) {
        self.stopping = true;
    }

    pub fn is_done(&self) -> bool {
        self.fit.is_none() && self.run.is_none()
    }

    /// The title of the exercise that starts with the next frame, if one does.
    pub fn starting(&self) -> Option<&str> {
        let (run, _) = self.run.as_ref()?;
        let starts = !run.has_started() && self.fit.is_none() && !self.stopping;
        starts.then_some(&run.exercise.title)
    }

    /// The mover that was the hand before, or else the liveliest. With none, the hand is added where it last was.
    pub fn find_hand(&mut self, movers: &mut Movers) -> Option<usize> {
        if let Some(hand) = self.hand
            && movers.list.is_empty()
            && self.fit.is_none()
        {
            movers.list.push(Mover { motion: 0.0, ..hand });
        }
        let list = &movers.list;
        let same = list.iter().position(|mover| Some(mover.id) == self.hand.map(|hand| hand.id));
        let at = same.or_else(|| (0..list.len()).max_by(|&a, &b| list[a].motion.total_cmp(&list[b].motion)))?;
        self.hand = Some(list[at]);
        Some(at)
    }

    /// `sounds` come as one cue for each mover, of which `hand_at` is the hand's, and leave as all that is to be held.
    pub fn advance(
        &mut self,
        movers: &Movers,
        hand_at: Option<usize>,
        mapping: &Mapping,
        sounds: &mut Vec<Cue>,
    ) -> ExerciseOutput {
        let layout = Layout { mapping, aspect: movers.aspect };
        let now_s = movers.time_s;
        let mut output = ExerciseOutput::default();
        if self.stopping {
            self.fit = None;
            if let Some((run, _)) = self.run.take()
                && run.has_started()
            {
                output.events.push(run.event(EventKind::End, &layout));
            }
        } else if let Some(fit) = &mut self.fit {
            let left_s = FIT_S - fit.add(now_s, hand_at.map(|at| &movers.list[at]));
            output.guidance = Some(Guidance::of_fit(fit, left_s));
            if left_s <= 0.0 {
                output.fitted = Some(fit.area());
                self.fit = None;
            }
        } else if let Some((run, exercise_sounds)) = &mut self.run {
            let hand = hand_at.map(|at| sounds[at].steadied);
            output.events = run.advance(hand, now_s, &layout);
            exercise_sounds.hold(run, &layout, sounds);
            output.notes = exercise_sounds.notes(run, hand, now_s, &layout);
            output.guidance = Some(Guidance::of_run(run, now_s, &layout));
            if run.finished {
                self.run = None;
            }
        }
        output
    }
}
