//! Reach, trace and melody: one target after another.

use super::turn::{Activity, Turn};
use crate::base::units::lerp;
use crate::rehab::event::EventKind;
use crate::rehab::exercise::{Exercise, Kind, Spot};
use crate::rehab::sounds;

/// From a hit to the next target, while the reward is heard. A traced line has no pauses.
const PAUSE_S: f64 = 0.6;
/// The hand is inside until it is this many radii out, so that a tremor at the rim does not start the count again.
const LEAVING_RADII: f32 = 1.15;
/// Likewise for straying from a line, and for coming back to it.
const STRAYING_RADII: f32 = 1.05;
const RETURNING_RADII: f32 = 0.9;
/// The beacon calls faster as the hand comes near, from this many of the target's radii away.
const FAR_RADII: f32 = 6.0;
const NEAR_PERIOD_S: f32 = 0.4;
const FAR_PERIOD_S: f32 = 1.0;
/// Of a traced line, this many targets are shown, beginning this many before the current one.
const LINE_TARGETS: usize = 15;
const LINE_TARGETS_BEHIND: usize = 2;

/// One pass through an exercise's targets.
pub struct Targets {
    spots: Vec<Spot>,
    /// When the current target was shown, if it has been.
    shown_s: Option<f64>,
    inside_since_s: Option<f64>,
    last_call_s: Option<f64>,
    astray: bool,
}

impl Activity for Targets {
    fn total(&self, _: &Exercise) -> usize {
        self.spots.len()
    }

    fn spot(&self, number: usize, _: &Exercise) -> Spot {
        self.spots[number]
    }

    fn advance(&mut self, turn: &mut Turn) {
        let traces = turn.exercise.kind == Kind::Trace;
        let now_s = turn.now_s();
        if !traces && turn.last_outcome.is_some_and(|last| last.is_hit && now_s - last.time_s < PAUSE_S) {
            return;
        }
        let spot = self.spots[turn.score.done()];
        if self.shown_s.is_none() {
            turn.tell(EventKind::Target, spot);
        }
        let shown_s = *self.shown_s.get_or_insert(now_s);
        if traces {
            self.trace_line(turn);
        }

        let rim = if self.inside_since_s.is_some() { LEAVING_RADII } else { 1.0 };
        let is_inside = turn.has_come_to(spot, rim);
        self.inside_since_s = if is_inside { self.inside_since_s.or(Some(now_s)) } else { None };
        let hold_s = if traces { 0.0 } else { turn.exercise.hold_s };
        let held_s = self.inside_since_s.map(|since_s| now_s - since_s);
        turn.guidance.target =
            Some((turn.layout.in_picture(spot), (held_s.unwrap_or(0.0) / hold_s.max(1e-3)).min(1.0) as f32));
        if held_s.is_some_and(|held_s| held_s >= hold_s - 1e-5) {
            turn.hit(spot);
            if turn.exercise.kind == Kind::Melody {
                turn.notes.push(sounds::melody_note(spot, turn.layout.mapping));
            } else if !traces || turn.score.is_complete() {
                turn.reward(spot);
            }
        } else if !is_inside && now_s - shown_s >= turn.exercise.timeout_s {
            turn.miss(spot);
        } else {
            return self.sound_beacon(spot, turn);
        }
        self.shown_s = None;
        self.inside_since_s = None;
    }
}

impl Targets {
    pub fn new(spots: Vec<Spot>) -> Self {
        Self { spots, shown_s: None, inside_since_s: None, last_call_s: None, astray: false }
    }

    /// The way is the leg to the current target, and the one before it, whose end may not have been passed yet.
    fn trace_line(&mut self, turn: &mut Turn) {
        let layout = turn.layout;
        let current = turn.score.done();
        if let Some(hand) = turn.hand.filter(|_| current > 0) {
            let legs = self.spots[current.saturating_sub(2)..=current].array_windows();
            let nearest =
                legs.map(|leg: &[Spot; 2]| layout.nearest_on_line(leg.map(|spot| layout.in_picture(spot)), hand.place));
            let off = nearest.map(|place| layout.distance(hand.place, place)).fold(f32::MAX, f32::min);
            let astray = off > turn.radius() * if self.astray { RETURNING_RADII } else { STRAYING_RADII };
            if astray != self.astray {
                self.astray = astray;
                turn.tell(if astray { EventKind::Stray } else { EventKind::Return }, self.spots[current]);
            }
        }
        if self.astray {
            sounds::add_buzz(turn.sounds, layout.mapping);
        }
        let shown = self.spots.iter().skip(current.saturating_sub(LINE_TARGETS_BEHIND)).take(LINE_TARGETS);
        turn.guidance.line = shown.map(|&spot| layout.in_picture(spot)).collect();
        turn.guidance.astray = self.astray;
    }

    fn sound_beacon(&mut self, spot: Spot, turn: &mut Turn) {
        let far = turn.radii_to(spot).map_or(1.0, |radii| (radii / FAR_RADII).min(1.0));
        let period_s = f64::from(lerp(NEAR_PERIOD_S, FAR_PERIOD_S, far));
        let is_due = self.last_call_s.is_none_or(|last_s| turn.now_s() - last_s >= period_s);
        if is_due {
            self.last_call_s = Some(turn.now_s());
        }
        if self.inside_since_s.is_some() {
            turn.sounds.push(sounds::hold(spot, turn.layout.mapping));
        } else if is_due {
            turn.notes.push(sounds::call(spot, 0.0, turn.layout.mapping));
        }
    }
}
