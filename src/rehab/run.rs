//! An exercise in progress: which target is next, what has happened, and what should be heard.

use super::exercise::{Exercise, Kind, Spot};
use crate::settings::choice;
use crate::sound::mapping::{Cue, Mapping};

/// From a hit to the next target, while the reward is heard. A traced line has no pauses.
const PAUSE_S: f64 = 0.6;
const BEACON_ON_S: f64 = 0.12;
/// The beacon calls faster as the hand comes near.
const BEACON_PERIOD_S: (f32, f32) = (0.4, 1.0);
/// Voices that no mover has.
const BEACON_ID: u32 = u32::MAX;
const REWARD_IDS: u32 = u32::MAX - 4;
/// Semitones above the target's note, one every [`REWARD_STEP_S`].
const REWARD: [f32; 3] = [0.0, 7.0, 12.0];
const REWARD_STEP_S: f64 = 0.12;

choice!(EventKind { Start = "start", Target = "target", Hit = "hit", Miss = "miss", Stray = "stray", Return = "return", End = "end" });

/// Something that happened in the frame that it comes with.
#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub happening: EventKind,
    pub exercise: String,
    /// From 1.
    pub target: usize,
    /// The target's place in the picture, and its radius in picture heights.
    pub place: [f32; 2],
    pub radius: f32,
}

/// Turns places in the range into the picture's own geometry, in which a circle is round.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub mapping: &'a Mapping,
    pub aspect: f32,
    pub time_s: f64,
}

impl Frame<'_> {
    pub fn in_picture(&self, spot: Spot) -> [f32; 2] {
        self.mapping.settings.mapping.range.place(spot)
    }

    /// In picture heights.
    fn distance(&self, a: [f32; 2], b: [f32; 2]) -> f32 {
        ((a[0] - b[0]) * self.aspect).hypot(a[1] - b[1])
    }

    fn nearest_on_line(&self, [from, to]: [[f32; 2]; 2], point: [f32; 2]) -> [f32; 2] {
        let dot = |a: [f32; 2]| {
            (a[0] - from[0]) * (to[0] - from[0]) * self.aspect.powi(2) + (a[1] - from[1]) * (to[1] - from[1])
        };
        let share = (dot(point) / dot(to).max(1e-9)).clamp(0.0, 1.0);
        [0, 1].map(|axis| crate::base::units::lerp(from[axis], to[axis], share))
    }
}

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
    /// When the last hit was, and on which target.
    pub reward: Option<(f64, usize)>,
    pub finished: bool,
    last_call_s: f64,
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
            reward: None,
            finished: false,
            last_call_s: f64::MIN,
        }
    }

    /// In picture heights.
    pub fn radius(&self, frame: &Frame) -> f32 {
        let range = frame.mapping.settings.mapping.range;
        self.exercise.radius * 0.5 * (range.width() * frame.aspect + range.height())
    }

    fn traces(&self) -> bool {
        self.exercise.kind == Kind::Trace
    }

    /// The current target, or the last if there are no more.
    pub fn event(&self, happening: EventKind, frame: &Frame) -> Event {
        let at = self.current.min(self.targets.len() - 1);
        Event {
            happening,
            exercise: self.exercise.title.clone(),
            target: at + 1,
            place: frame.in_picture(self.targets[at]),
            radius: self.radius(frame),
        }
    }

    /// `hand` is its steadied place in the picture.
    pub fn advance(&mut self, hand: Option<[f32; 2]>, frame: &Frame, events: &mut Vec<Event>) {
        let (now_s, last) = (frame.time_s, self.current == self.targets.len());
        if self.reward.is_some_and(|(hit_s, _)| now_s - hit_s < PAUSE_S && (last || !self.traces())) {
            return;
        }
        if last {
            self.finished = true;
            return events.push(self.event(EventKind::End, frame));
        }
        if self.shown_s.is_none() {
            events.extend((self.current == 0).then(|| self.event(EventKind::Start, frame)));
            events.push(self.event(EventKind::Target, frame));
        }
        let shown_s = *self.shown_s.get_or_insert(now_s);
        let (target, radius) = (frame.in_picture(self.targets[self.current]), self.radius(frame));
        if let Some(hand) = hand.filter(|_| self.traces() && self.current > 0) {
            self.watch_line(hand, frame, events);
        }
        // It is easier to stay in than to get in, so that a tremor at the rim does not start the count again.
        let rim = if self.inside_since_s.is_some() { 1.15 * radius } else { radius };
        let inside = hand.is_some_and(|hand| frame.distance(hand, target) <= rim);
        self.inside_since_s = inside.then(|| self.inside_since_s.unwrap_or(now_s));
        let hold_s = if self.traces() { 0.0 } else { self.exercise.hold_s };
        let hit = self.inside_since_s.is_some_and(|since_s| now_s - since_s >= hold_s - 1e-5);
        if hit || (!inside && now_s - shown_s >= self.exercise.timeout_s) {
            events.push(self.event(if hit { EventKind::Hit } else { EventKind::Miss }, frame));
            self.reward = hit.then_some((now_s, self.current));
            (self.hits, self.current, self.shown_s, self.inside_since_s) =
                (self.hits + usize::from(hit), self.current + 1, None, None);
        }
    }

    /// The way is the leg to the current target, and the one before it, whose end may not have been passed yet.
    fn watch_line(&mut self, hand: [f32; 2], frame: &Frame, events: &mut Vec<Event>) {
        let legs = self.targets[self.current.saturating_sub(2)..=self.current]
            .array_windows()
            .map(|leg: &[Spot; 2]| leg.map(|spot| frame.in_picture(spot)));
        let off = legs.map(|leg| frame.distance(hand, frame.nearest_on_line(leg, hand))).fold(f32::MAX, f32::min);
        let astray = off > self.radius(frame) * if self.astray { 0.9 } else { 1.05 };
        if std::mem::replace(&mut self.astray, astray) != astray {
            events.push(self.event(if astray { EventKind::Stray } else { EventKind::Return }, frame));
        }
    }

    /// Adds the beacon and the reward to the movers' own `cues`.
    pub fn sound(&mut self, hand: Option<[f32; 2]>, frame: &Frame, cues: &mut Vec<Cue>) {
        if self.astray {
            // The hand's voice sinks under a rough low buzz.
            cues.iter_mut().for_each(|cue| cue.amplitude *= 0.3);
            let low = frame.mapping.ladder.notes()[0] - 12.0;
            cues.extend(
                [(1, low), (2, low + 1.0)].map(|(voice, note)| {
                    frame.mapping.signal(BEACON_ID - 8 - voice, [0.5, 0.5], Some(note), 1.0, 0.22)
                }),
            );
        }
        if let Some(&target) = self.shown_s.and(self.targets.get(self.current)) {
            let far = hand.map_or(1.0, |hand| {
                (frame.distance(hand, frame.in_picture(target)) / (6.0 * self.radius(frame))).min(1.0)
            });
            if frame.time_s - self.last_call_s
                >= crate::base::units::lerp(BEACON_PERIOD_S.0, BEACON_PERIOD_S.1, far).into()
            {
                self.last_call_s = frame.time_s;
            }
            let calling = frame.time_s - self.last_call_s < BEACON_ON_S;
            if calling || self.inside_since_s.is_some() {
                cues.push(frame.mapping.signal(
                    BEACON_ID,
                    target,
                    None,
                    1.0,
                    if calling && self.inside_since_s.is_none() { 0.4 } else { 0.25 },
                ));
            }
        }
        if let Some((hit_s, at)) = self.reward.filter(|&(_, at)| !self.traces() || at + 1 == self.targets.len()) {
            // In a melody the reward is the note itself.
            let steps = if self.exercise.kind == Kind::Melody { &[0.0; 3] } else { &REWARD };
            let (step, own) = (
                ((frame.time_s - hit_s) / REWARD_STEP_S) as usize,
                frame.mapping.signal(0, self.targets[at], None, 1.0, 0.0),
            );
            cues.extend(steps.get(step).map(|&up| {
                frame.mapping.signal(REWARD_IDS + (up / 6.0) as u32, self.targets[at], Some(own.note + up), 1.0, 0.6)
            }));
        }
    }
}
