//! Raise and lower both hands together. The sound tells how alike they move.

use super::turn::{Activity, Turn};
use crate::base::body::{PART_SHOULDERS, Part};
use crate::base::mover::Mover;
use crate::base::units::{approach, lerp};
use crate::rehab::event::EventKind;
use crate::rehab::exercise::{Exercise, Spot};
use crate::rehab::goal::{Goal, GoalUnit};
use crate::rehab::guidance::HandState;
use crate::rehab::sounds;
use crate::rehab::spike_filter::SpikeFilter;

/// Lengths are in shoulder widths. A raise is at least this high, and ends when this share of it has been lowered again.
const LEAST_RISE: f32 = 0.3;
const LOWERED_SHARE: f32 = 0.7;
/// The hands' velocities are compared over about this long, which is more than healthy arms are apart.
const VELOCITY_S: f32 = 0.2;
/// Shoulder widths a second, below which a difference is the camera's noise.
const SPEED_FLOOR: f32 = 0.1;
/// A raise is a hit when the hands were at least this alike over it.
const ALIKE: f32 = 0.7;
const MIDDLE: Spot = [0.5, 0.5];

/// One raise so far. Heights are each hand's, upwards.
#[derive(Clone, Copy)]
struct Raise {
    since_s: f64,
    lowest: [f32; 2],
    highest_rise: f32,
    /// The likeness summed over the way that the hands have gone, and that way.
    likeness_sum: f32,
    travel: f32,
}

/// Compares one hand's velocity with the mirror image of the other's.
#[derive(Default)]
pub struct BothHands {
    /// The hands' last places, with x outwards and y upwards, and when that was.
    last: Option<([[f32; 2]; 2], f64)>,
    velocities: [[f32; 2]; 2],
    spikes: [SpikeFilter; 2],
    /// Each hand's height as it was last believed, in picture heights.
    heights: [Option<f32>; 2],
    /// The first width of the shoulders, in which the filters measure.
    unit: Option<f32>,
    raise: Option<Raise>,
}

impl Activity for BothHands {
    fn total(&self, exercise: &Exercise) -> usize {
        exercise.repeats as usize
    }

    fn spot(&self, _: usize, _: &Exercise) -> Spot {
        MIDDLE
    }

    fn goal(&self, _: &Exercise) -> Option<Goal> {
        Some(Goal::set(ALIKE, GoalUnit::Likeness))
    }

    fn advance(&mut self, turn: &mut Turn) {
        let now_s = turn.now_s();
        if self.raise.is_none() {
            turn.tell(EventKind::Target, MIDDLE);
        }
        let start = Raise { since_s: now_s, lowest: [f32::MAX; 2], highest_rise: 0.0, likeness_sum: 0.0, travel: 0.0 };
        let mut raise = self.raise.unwrap_or(start);
        let mut is_lowered = false;
        if let Some(hands) = find_both(turn) {
            is_lowered = self.compare(hands, &mut raise, turn);
        } else {
            self.last = None;
            turn.guidance.hand = HandState::Lost;
        }
        self.raise = None;
        if is_lowered && raise.likeness_sum >= ALIKE * raise.travel {
            turn.hit(MIDDLE);
            turn.reward(MIDDLE);
        } else if is_lowered || now_s - raise.since_s >= turn.exercise.timeout_s {
            turn.miss(MIDDLE);
        } else {
            self.raise = Some(raise);
        }
    }
}

/// Where one person's left and right hand are among the movers.
fn find_both(turn: &Turn) -> Option<[usize; 2]> {
    let person = turn.hand?.mover.body?.person;
    let is = |mover: &Mover, part| mover.body.is_some_and(|body| body.person == person && body.part == part);
    let [left, right] = Part::HANDS.map(|part| turn.movers.list.iter().position(|mover| is(mover, part)));
    Some([left?, right?])
}

impl BothHands {
    /// Returns whether the raise has ended.
    fn compare(&mut self, hands: [usize; 2], raise: &mut Raise, turn: &mut Turn) -> bool {
        let movers = hands.map(|at| turn.movers.list[at]);
        let shoulders = (movers[0].h.midpoint(movers[1].h) / PART_SHOULDERS).max(f32::EPSILON);
        let places = [0, 1].map(|side| [[1.0, -1.0][side] * movers[side].x * turn.movers.aspect, -movers[side].y]);
        let (last_places, last_s) = self.last.unwrap_or((places, turn.now_s()));
        self.last = Some((places, turn.now_s()));
        let elapsed_s = ((turn.now_s() - last_s) as f32).max(1e-3);
        for side in 0..2 {
            for axis in 0..2 {
                let velocity = (places[side][axis] - last_places[side][axis]) / (shoulders * elapsed_s);
                self.velocities[side][axis] =
                    lerp(self.velocities[side][axis], velocity, approach(elapsed_s, VELOCITY_S));
            }
        }
        let [[left_x, left_y], [right_x, right_y]] = self.velocities;
        let speeds = left_x.hypot(left_y) + right_x.hypot(right_y);
        let likeness = 1.0 - (left_x - right_x).hypot(left_y - right_y) / (speeds + SPEED_FLOOR);
        raise.likeness_sum += likeness * speeds * elapsed_s;
        raise.travel += speeds * elapsed_s;

        let [left, right] = hands.map(|at| turn.sounds[at]);
        let leader = if left.amplitude >= right.amplitude { left } else { right };
        sounds::add_likeness(turn.sounds, &leader, likeness, turn.layout.mapping);
        turn.guidance.gauge = Some(("Alike", if leader.amplitude > 0.0 { likeness } else { 0.0 }));

        let mut rise: f32 = 0.0;
        let unit = *self.unit.get_or_insert(shoulders);
        for (side, [_, height]) in places.into_iter().enumerate() {
            let believed = self.spikes[side].pass(turn.now_s(), Some(height / unit));
            for height in believed.into_iter().filter_map(|(_, height)| Some(height? * unit)) {
                raise.lowest[side] = raise.lowest[side].min(height);
                self.heights[side] = Some(height);
            }
            rise = rise.max(self.heights[side].map_or(0.0, |height| (height - raise.lowest[side]) / shoulders));
        }
        raise.highest_rise = raise.highest_rise.max(rise);
        raise.highest_rise >= LEAST_RISE && rise < (1.0 - LOWERED_SHARE) * raise.highest_rise
    }
}
