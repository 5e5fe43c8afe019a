//! What the rules of an exercise are given in each frame, and what they can do.

use super::stillness::Stillness;
use crate::base::mover::{Mover, Movers};
use crate::rehab::event::{Event, EventKind};
use crate::rehab::exercise::{Exercise, Kind, Spot};
use crate::rehab::goal::{Goal, GoalUnit, Terms};
use crate::rehab::guidance::Guidance;
use crate::rehab::layout::Layout;
use crate::rehab::score::Score;
use crate::rehab::sounds;
use crate::sound::mapping::{Cue, Note};

/// The rules of one kind of exercise, with their own progress.
pub trait Activity: Send {
    /// How many targets, raises or beats there are to be.
    fn total(&self, exercise: &Exercise) -> usize;

    /// Where the one with this number, from 0, is.
    fn spot(&self, number: usize, exercise: &Exercise) -> Spot;

    /// What counts as a hit, as far as that is known before the person has been seen.
    fn goal(&self, exercise: &Exercise) -> Option<Goal> {
        Some(Goal::set(exercise.radius, GoalUnit::Radius))
    }

    /// It is not called once the score is complete.
    fn advance(&mut self, turn: &mut Turn);
}

/// The exercise's hand, when it is seen or known to rest.
#[derive(Clone, Copy)]
pub struct Hand {
    pub mover: Mover,
    /// In the picture, after the tremor filter.
    pub place: [f32; 2],
}

/// How a target ended.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub is_hit: bool,
    pub time_s: f64,
    pub spot: Spot,
}

/// One frame of an exercise.
pub struct Turn<'a> {
    pub exercise: &'a Exercise,
    pub movers: &'a Movers,
    pub hand: Option<Hand>,
    pub layout: Layout<'a>,
    pub score: &'a mut Score,
    pub last_outcome: &'a mut Option<Outcome>,
    pub goal: &'a mut Option<Goal>,
    pub stillness: &'a mut Stillness,
    /// At first one cue for each mover. All that is in it afterwards is held until the next frame.
    pub sounds: &'a mut Vec<Cue>,
    pub notes: &'a mut Vec<Note>,
    pub events: &'a mut Vec<Event>,
    pub guidance: &'a mut Guidance,
}

impl Turn<'_> {
    pub fn now_s(&self) -> f64 {
        self.movers.time_s
    }

    /// A target's, in picture heights.
    pub fn radius(&self) -> f32 {
        self.layout.radius(self.exercise.radius)
    }

    /// From the hand, in the target's radii. `None` while the hand is lost.
    pub fn radii_to(&self, spot: Spot) -> Option<f32> {
        Some(self.layout.distance(self.hand?.place, self.layout.in_picture(spot)) / self.radius())
    }

    /// Whether the hand is within so many radii of the target, having moved to get there.
    pub fn has_come_to(&mut self, spot: Spot, radii: f32) -> bool {
        let is_inside = self.radii_to(spot).is_some_and(|own| own <= radii);
        if is_inside && !self.stillness.has_moved {
            self.guidance.advice = "Move out of the circle, and back into it.";
        }
        is_inside && self.stillness.has_moved
    }

    fn terms(&self) -> Terms {
        let kind = self.exercise.kind;
        // Until one of two hands has moved, the side is not known.
        let hand = self.hand.filter(|_| self.stillness.has_moved || self.score.hits > 0);
        let part = hand.and_then(|hand| hand.mover.body).map(|body| body.part);
        Terms {
            planned: Some(self.score.total),
            part: part.or(self.layout.mapping.settings.tracking.only_part()).filter(|_| kind != Kind::Both),
            goal: *self.goal,
            hold_s: [Kind::Reach, Kind::Melody, Kind::Raise].contains(&kind).then_some(self.exercise.hold_s),
        }
    }

    /// About the target that is being tried, which is at `spot`.
    pub fn tell(&mut self, kind: EventKind, spot: Spot) {
        let has_terms = [EventKind::Start, EventKind::Target, EventKind::End].contains(&kind);
        self.events.push(Event {
            kind,
            exercise: self.exercise.title.clone(),
            target: (self.score.done() + 1).min(self.score.total),
            place: self.layout.in_picture(spot),
            radius: self.radius(),
            terms: if has_terms { self.terms() } else { Terms::default() },
        });
    }

    /// The reward is the caller's to play.
    pub fn hit(&mut self, spot: Spot) {
        self.tell(EventKind::Hit, spot);
        self.score.hits += 1;
        // The targets along a line may lie closer together than any movement is long.
        if self.exercise.kind != Kind::Trace {
            *self.stillness = Stillness::default();
        }
        *self.last_outcome = Some(Outcome { is_hit: true, time_s: self.now_s(), spot });
    }

    pub fn miss(&mut self, spot: Spot) {
        self.tell(EventKind::Miss, spot);
        self.score.misses += 1;
        *self.last_outcome = Some(Outcome { is_hit: false, time_s: self.now_s(), spot });
        self.notes.push(sounds::miss(self.layout.mapping));
    }

    pub fn reward(&mut self, spot: Spot) {
        self.notes.extend(sounds::reward(spot, self.layout.mapping));
    }
}
