//! An exercise in progress: which target is next, and what has happened.

use super::event::{Event, EventKind};
use super::exercise::{Exercise, Kind, Spot};
use super::layout::Layout;
use crate::sound::mapping::Mapping;

/// From a hit to the next target, while the reward is heard. A traced line has no pauses.
const PAUSE_S: f64 = 0.6;
/// The hand is inside until it is this many radii out, so that a tremor at the rim does not start the count again.
const LEAVING_RADII: f32 = 1.15;
/// Likewise for straying from a line, and for coming back to it.
const STRAYING_RADII: f32 = 1.05;
const RETURNING_RADII: f32 = 0.9;

#[derive(Clone, Copy)]
pub struct Hit {
    pub time_s: f64,
    /// From 0.
    pub target: usize,
}

/// One pass through an exercise's targets.
pub struct Run {
    pub exercise: Exercise,
    pub targets: Vec<Spot>,
    /// The target that is shown, or that is next.
    pub current: usize,
    pub hits: usize,
    pub astray: bool,
    /// When the current target was shown, if it has been.
    pub shown_s: Option<f64>,
    pub inside_since_s: Option<f64>,
    /// `None` after a miss.
    pub last_hit: Option<Hit>,
    pub finished: bool,
}

impl Run {
    pub fn new(exercise: Exercise, mapping: &Mapping) -> Self {
        let targets = exercise.targets(&mapping.ladder);
        Self {
            exercise,
            targets,
            current: 0,
            hits: 0,
            astray: false,
            shown_s: None,
            inside_since_s: None,
            last_hit: None,
            finished: false,
        }
    }

    /// In picture heights.
    pub fn radius(&self, layout: &Layout) -> f32 {
        let range = layout.mapping.settings.mapping.range;
        self.exercise.radius * 0.5 * (range.width() * layout.aspect + range.height())
    }

    pub fn has_started(&self) -> bool {
        self.current > 0 || self.shown_s.is_some()
    }

    /// `None` in the pause after a hit.
    pub fn shown_target(&self) -> Option<Spot> {
        self.shown_s.and(self.targets.get(self.current).copied())
    }

    pub fn traces(&self) -> bool {
        self.exercise.kind == Kind::Trace
    }

    /// The current target, or the last if there are no more.
    pub fn event(&self, kind: EventKind, layout: &Layout) -> Event {
        let at = self.current.min(self.targets.len() - 1);
        Event {
            kind,
            exercise: self.exercise.title.clone(),
            target: at + 1,
            place: layout.in_picture(self.targets[at]),
            radius: self.radius(layout),
        }
    }

    /// `hand` is its steadied place in the picture.
    pub fn advance(&mut self, hand: Option<[f32; 2]>, now_s: f64, layout: &Layout) -> Vec<Event> {
        let mut events = Vec::new();
        let all_done = self.current == self.targets.len();
        if self.last_hit.is_some_and(|hit| now_s - hit.time_s < PAUSE_S) && (all_done || !self.traces()) {
            return events;
        }
        if all_done {
            self.finished = true;
            return vec![self.event(EventKind::End, layout)];
        }
        if !self.has_started() {
            events.push(self.event(EventKind::Start, layout));
        }
        if self.shown_s.is_none() {
            events.push(self.event(EventKind::Target, layout));
        }
        let shown_s = *self.shown_s.get_or_insert(now_s);
        if let Some(hand) = hand
            && self.traces()
            && self.current > 0
        {
            self.watch_line(hand, layout, &mut events);
        }

        let target = layout.in_picture(self.targets[self.current]);
        let rim = self.radius(layout) * if self.inside_since_s.is_some() { LEAVING_RADII } else { 1.0 };
        let inside = hand.is_some_and(|hand| layout.distance(hand, target) <= rim);
        self.inside_since_s = if inside { self.inside_since_s.or(Some(now_s)) } else { None };
        let hold_s = if self.traces() { 0.0 } else { self.exercise.hold_s };
        if self.inside_since_s.is_some_and(|since_s| now_s - since_s >= hold_s - 1e-5) {
            events.push(self.event(EventKind::Hit, layout));
            self.last_hit = Some(Hit { time_s: now_s, target: self.current });
            self.hits += 1;
            self.go_on();
        } else if !inside && now_s - shown_s >= self.exercise.timeout_s {
            events.push(self.event(EventKind::Miss, layout));
            self.last_hit = None;
            self.go_on();
        }
        events
    }

    fn go_on(&mut self) {
        self.current += 1;
        self.shown_s = None;
        self.inside_since_s = None;
    }

    /// The way is the leg to the current target, and the one before it, whose end may not have been passed yet.
    fn watch_line(&mut self, hand: [f32; 2], layout: &Layout, events: &mut Vec<Event>) {
        let legs = self.targets[self.current.saturating_sub(2)..=self.current]
            .array_windows()
            .map(|leg: &[Spot; 2]| leg.map(|spot| layout.in_picture(spot)));
        let off = legs.map(|leg| layout.distance(hand, layout.nearest_on_line(leg, hand))).fold(f32::MAX, f32::min);
        let astray = off > self.radius(layout) * if self.astray { RETURNING_RADII } else { STRAYING_RADII };
        if astray != self.astray {
            self.astray = astray;
            events.push(self.event(if astray { EventKind::Stray } else { EventKind::Return }, layout));
        }
    }
}
