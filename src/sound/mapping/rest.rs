//! Tells a movement from a tremor by its size, for `mapping.least_movement`.

use glam::Vec2;

use crate::base::units::approach;

/// A movement has ended when it has made no headway for this long, which is more than a cycle of any tremor.
const ENDED_S: f32 = 0.27;
/// Headway is at least this share of the least movement. A tremor that swings a little wider than before makes less.
const LEAST_HEADWAY: f32 = 0.05;
/// The time constant of the speeds that are compared, so that a turn or a tremor's backswing leaves no gap.
const SPEED_S: f32 = 0.08;

/// One mover's path, in shares of its range.
#[derive(Clone, Copy)]
pub struct Rest {
    /// It follows the mover while that makes headway, and stays otherwise.
    pub place: Vec2,
    /// The corners of all that it has covered at rest. `None` while it moves.
    bounds: Option<[Vec2; 2]>,
    /// It is dragged behind the mover with a slack of half the least movement each way, so a tremor leaves it lying.
    trailer: Vec2,
    /// How far the trailer has gone, and in what time, since that last counted as headway.
    headway: f32,
    waited_s: f32,
    raw: Vec2,
    raw_speed: f32,
    trailer_speed: f32,
}

impl Rest {
    pub fn at(place: Vec2) -> Self {
        Self {
            place,
            bounds: Some([place; 2]),
            trailer: place,
            headway: 0.0,
            waited_s: 0.0,
            raw: place,
            raw_speed: 0.0,
            trailer_speed: 0.0,
        }
    }

    /// `place` is the mover's after the tremor filter, and `raw` before it.
    pub fn advance(&mut self, place: Vec2, raw: Vec2, least: f32, elapsed_s: f32) {
        let dragged = self.trailer.clamp(place - least / 2.0, place + least / 2.0);
        let step = std::mem::replace(&mut self.trailer, dragged).distance(dragged);
        let raw_step = std::mem::replace(&mut self.raw, raw).distance(raw);
        let [speed, raw_speed] = [step, raw_step].map(|step| step / elapsed_s.max(1e-3));
        if let Some([low, high]) = &mut self.bounds {
            (*low, *high) = (low.min(place), high.max(place));
            if (*high - *low).max_element() > least {
                *self =
                    Self { bounds: None, trailer: dragged, raw, raw_speed, trailer_speed: speed, ..Self::at(place) };
            }
            return;
        }
        let share = approach(elapsed_s, SPEED_S);
        self.trailer_speed += (speed - self.trailer_speed) * share;
        self.raw_speed += (raw_speed - self.raw_speed) * share;
        self.headway += step;
        self.waited_s += elapsed_s;
        if step > 0.0 {
            self.place = place;
        }
        // A slow reach must count however large the least movement is.
        if self.headway > LEAST_HEADWAY * least.min(0.05) {
            (self.headway, self.waited_s) = (0.0, 0.0);
        } else if self.waited_s > ENDED_S {
            self.bounds = Some([place; 2]);
        }
    }

    /// Its speed without the tremor, in ranges a second. It is 0 at rest.
    pub fn speed(&self) -> f32 {
        if self.bounds.is_some() { 0.0 } else { self.trailer_speed }
    }

    /// The share of the mover's speed that is not tremor.
    pub fn share_of_speed(&self) -> f32 {
        (self.speed() / self.raw_speed.max(1e-6)).min(1.0)
    }
}
