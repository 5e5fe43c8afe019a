//! From target to target on a beat, which starts at the person's own tempo and quickens a little (after Thaut).

use super::turn::{Activity, Turn};
use crate::base::units::quantile;
use crate::rehab::event::EventKind;
use crate::rehab::exercise::{Exercise, Spot};
use crate::rehab::sounds;

/// The tempo is the median of this many reaches from one target to the next.
const FREE_REACHES: usize = 3;
const SHORTEST_BEAT_S: f64 = 0.3;
/// A target is hit by arriving within this share of a beat, before it or after.
const TOLERANCE: f64 = 0.3;
/// The hand has left a target at this many radii, so that a tremor at the rim is no arrival.
const LEAVING_RADII: f32 = 1.15;

/// The beat, once the tempo is known.
struct Pulse {
    /// The person's own seconds from one target to the next.
    own_s: f64,
    /// The number of the first target that had a beat.
    first: usize,
    /// The current target's beat, and the time since the one before.
    due_s: f64,
    period_s: f64,
}

/// Free reaches first, and then one on each beat.
pub struct Paced {
    spots: Vec<Spot>,
    shown_s: Option<f64>,
    /// When the current target was last entered, while the hand is in it.
    arrived_s: Option<f64>,
    reaches_s: Vec<f64>,
    pulse: Option<Pulse>,
}

impl Activity for Paced {
    fn total(&self, _: &Exercise) -> usize {
        self.spots.len()
    }

    fn spot(&self, number: usize, _: &Exercise) -> Spot {
        self.spots[number]
    }

    fn advance(&mut self, turn: &mut Turn) {
        let now_s = turn.now_s();
        let spot = self.spots[turn.score.done()];
        if self.shown_s.is_none() {
            self.show(spot, turn);
        }
        let shown_s = *self.shown_s.get_or_insert(now_s);
        let rim = if self.arrived_s.is_some() { LEAVING_RADII } else { 1.0 };
        let is_inside = turn.has_come_to(spot, rim);
        self.arrived_s = if is_inside { self.arrived_s.or(Some(now_s)) } else { None };

        let (is_on_time, is_too_late, filled) = match &self.pulse {
            None => (is_inside, now_s - shown_s >= turn.exercise.timeout_s, 0.0),
            Some(pulse) => {
                let off_beat = |time_s: f64| (time_s - pulse.due_s) / pulse.period_s;
                let is_on_time = self.arrived_s.is_some_and(|arrived_s| off_beat(arrived_s).abs() <= TOLERANCE);
                (is_on_time, off_beat(now_s) > TOLERANCE, (1.0 + off_beat(now_s)).clamp(0.0, 1.0))
            }
        };
        turn.guidance.target = Some((turn.layout.in_picture(spot), filled as f32));
        let last = *turn.last_outcome;
        if is_on_time {
            turn.hit(spot);
            if let Some(last) = last.filter(|last| last.is_hit && self.pulse.is_none()) {
                self.reaches_s.push(now_s - last.time_s);
            }
            if turn.score.is_complete() {
                turn.reward(spot);
            }
        } else if is_too_late {
            turn.miss(spot);
        } else {
            return;
        }
        self.shown_s = None;
        self.arrived_s = None;
    }
}

impl Paced {
    pub fn new(spots: Vec<Spot>) -> Self {
        Self { spots, shown_s: None, arrived_s: None, reaches_s: Vec::new(), pulse: None }
    }

    /// The target calls when it is due: at once while the reaches are free, and later on its beat.
    fn show(&mut self, spot: Spot, turn: &mut Turn) {
        turn.tell(EventKind::Target, spot);
        let number = turn.score.done();
        if self.pulse.is_none()
            && self.reaches_s.len() >= FREE_REACHES
            && let Some(own_s) = quantile(self.reaches_s.iter().copied(), 0.5)
            && let Some(last) = *turn.last_outcome
        {
            let own_s = own_s.max(SHORTEST_BEAT_S);
            self.pulse = Some(Pulse { own_s, first: number, due_s: last.time_s, period_s: own_s });
        }
        let mut delay_s = 0.0;
        if let Some(pulse) = &mut self.pulse {
            let share = (number - pulse.first) as f64 / (self.spots.len() - 1 - pulse.first).max(1) as f64;
            pulse.period_s = pulse.own_s / (1.0 + share * turn.exercise.speed_up);
            pulse.due_s += pulse.period_s;
            delay_s = (pulse.due_s - turn.now_s()).max(0.0);
        }
        turn.notes.push(sounds::call(spot, delay_s as f32, turn.layout.mapping));
    }
}
