//! One part's place and speed. Its pixels say how it moves, and its landmarks keep that from drifting.

use std::collections::VecDeque;

use glam::Vec2;

use super::moment::Moment;
use super::patch_shift;
use crate::base::units::approach;

/// Lengths here are in the part's own size, which is the width that the shoulders would have at its distance.
/// A step of the landmarks that is this long is no jitter, if the pixels have changed by this share too.
const PLAIN_STEP: f32 = 0.08;
const PLAIN_CHANGE: f32 = 0.15;
/// A patch that goes less than this share of such a step has stuck to the background.
const STUCK_SHARE: f32 = 0.3;

/// The body model loses an arm for a moment, or takes a passer-by's. Landmarks that leap this far from pixels which
/// have stayed are not believed, for up to this long.
const LEAP: f32 = 0.45;
const LONGEST_COAST_S: f32 = 0.3;

/// The place settles on the landmarks in about this long, and at once when they are this far off.
const SETTLING_S: f32 = 0.3;
const RESTING_SETTLING_S: f32 = 1.5;
const FAR_OFF: f32 = 0.16;
/// In picture heights: less than a step of a scale, however large a hand at the lens is.
const FARTHEST_OFF: f32 = 0.025;

/// Sizes a second. Breathing and sway stay below the first, and a hand that has begun is heard down to the second.
const STARTING_SPEED: f32 = 0.1;
const STOPPING_SPEED: f32 = 0.06;
/// A speed counts once it exceeds those by this many of its own standard deviations.
const SURE_DEVIATIONS: f32 = 2.5;
/// Slow movement is judged over the longer time. The shorter, which spans a repeated frame, gives the loudness.
const SLOW_WINDOW_S: f32 = 0.2;
const FAST_WINDOW_S: f32 = 0.06;
/// Over the shorter time a start has to be this much faster, since video compression can shift a patch for as long.
const FAST_START: f32 = 1.5;
/// Compression shifts a patch by less than this, which on a small figure is a high speed.
const TWITCH_PIXELS: f32 = 1.0;

/// Which model has placed a part. Their places differ a little, which must not be taken for a step.
#[derive(Clone, Copy, PartialEq)]
pub enum Witness {
    BodyModel,
    HandModel,
}

/// Where the landmarks have a part in one frame.
#[derive(Clone, Copy)]
pub struct Sighting {
    pub place: Vec2,
    /// The width that the shoulders would have at its distance.
    pub size: f32,
    pub witness: Witness,
}

struct Step {
    shift: Vec2,
    error: f32,
    elapsed_s: f32,
}

/// A part for as long as it is seen without a break.
pub struct PartPath {
    pub place: Vec2,
    /// In sizes a second, and 0 while it rests.
    pub speed: f32,
    last: Sighting,
    /// For how long the pixels may be followed alone. It is earned while they and the landmarks agree.
    trust_s: f32,
    is_coasting: bool,
    /// Without the camera's shake, the newest first.
    steps: VecDeque<Step>,
}

impl PartPath {
    pub fn new(sighting: Sighting) -> Self {
        Self {
            place: sighting.place,
            speed: 0.0,
            last: sighting,
            trust_s: 0.0,
            is_coasting: false,
            steps: VecDeque::new(),
        }
    }

    pub fn witness(&self) -> Witness {
        self.last.witness
    }

    /// It was placed by its pixels alone in the last frame.
    pub fn is_coasting(&self) -> bool {
        self.is_coasting
    }

    pub fn size(&self) -> f32 {
        self.last.size
    }

    /// `None` when the part is lost. `strictness` is a factor on the speeds that count as movement.
    pub fn advance(
        mut self,
        sighting: Option<Sighting>,
        moment: &Moment,
        strictness: f32,
        may_coast: bool,
    ) -> Option<Self> {
        let is_leap = |sighting: &Sighting| {
            sighting.witness == Witness::BodyModel && sighting.place.distance(self.place) > LEAP * sighting.size
        };
        self.is_coasting = may_coast && sighting.as_ref().is_none_or(is_leap) && self.coast(sighting, moment);
        if self.is_coasting {
            self.judge_speed(self.last.size, moment, strictness);
            return Some(self).filter(|path| moment.picture.contains(path.place));
        }
        self.follow(sighting?, moment, strictness);
        Some(self)
    }

    /// Goes by the pixels alone, if they are still plainly there and not where the landmarks are. Returns whether it did.
    fn coast(&mut self, sighting: Option<Sighting>, moment: &Moment) -> bool {
        if self.trust_s < moment.elapsed_s {
            return false;
        }
        let guess = self.steps.front().map_or(Vec2::ZERO, |step| step.shift * moment.elapsed_s / step.elapsed_s);
        let patch =
            patch_shift::measure(moment, self.place, self.last.size, guess + moment.steadier.step_at(self.place));
        let place = self.place + patch.shift;
        if !patch.is_plainly_found()
            || sighting.is_some_and(|sighting| sighting.place.distance(place) < LEAP * sighting.size)
        {
            return false;
        }
        self.trust_s -= moment.elapsed_s;
        self.place = place;
        self.last.place = place;
        self.record(Step { shift: patch.shift, error: patch.error, elapsed_s: moment.elapsed_s }, moment);
        true
    }

    fn follow(&mut self, sighting: Sighting, moment: &Moment, strictness: f32) {
        let step = self.step_to(sighting, moment);
        let carried = self.place + step.shift;
        self.record(step, moment);
        self.last = sighting;
        let agrees = carried.distance(sighting.place) < LEAP * sighting.size;
        self.trust_s = if agrees { (self.trust_s + moment.elapsed_s).min(LONGEST_COAST_S) } else { 0.0 };
        self.judge_speed(sighting.size, moment, strictness);

        let settling_s = if self.speed > 0.0 { SETTLING_S } else { RESTING_SETTLING_S };
        let off = carried.distance(sighting.place) / (FAR_OFF * sighting.size).min(FARTHEST_OFF);
        self.place = carried.lerp(sighting.place, (approach(moment.elapsed_s, settling_s) + off.powi(3)).min(1.0));
    }

    /// Keeps the part's own share of a step in the picture.
    fn record(&mut self, step: Step, moment: &Moment) {
        let shift = step.shift - moment.steadier.step_at(self.place);
        self.steps.push_front(Step { shift, error: step.error.hypot(moment.steadier.step_error()), ..step });
    }

    fn step_to(&self, sighting: Sighting, moment: &Moment) -> Step {
        let from = if sighting.witness == self.last.witness { self.last.place } else { self.place };
        let guess = sighting.place - from;
        let patch = patch_shift::measure(moment, self.place, sighting.size, guess);
        let shaken = moment.steadier.step_at(self.place);
        let is_plain = guess.distance(shaken) > PLAIN_STEP * sighting.size && patch.change > PLAIN_CHANGE;
        let is_lost = patch.is_lost() || patch.shift.distance(shaken) < STUCK_SHARE * guess.distance(shaken);
        if is_plain && is_lost {
            Step { shift: guess, error: 0.0, elapsed_s: moment.elapsed_s }
        } else {
            Step { shift: patch.shift, error: patch.error, elapsed_s: moment.elapsed_s }
        }
    }

    /// The mean speed over the last steps that span this time, and its standard deviation. Also gives their number.
    fn speed_over(&self, window_s: f32) -> (f32, f32, usize) {
        let mut shift = Vec2::ZERO;
        let mut squared_errors = 0.0;
        let mut spanned_s = 0.0;
        let mut count = 0;
        for step in &self.steps {
            shift += step.shift;
            squared_errors += step.error * step.error;
            spanned_s += step.elapsed_s;
            count += 1;
            if spanned_s >= window_s - 1e-3 {
                break;
            }
        }
        // One frame's noise enters two steps with opposite signs, so it does not add up.
        let error = (squared_errors / count as f32).sqrt();
        (shift.length() / spanned_s, error / spanned_s, count)
    }

    fn judge_speed(&mut self, size: f32, moment: &Moment, strictness: f32) {
        let (slow, slow_error, count) = self.speed_over(SLOW_WINDOW_S);
        let (fast, fast_error, _) = self.speed_over(FAST_WINDOW_S);
        self.steps.truncate(count);
        let (least, least_fast, deviations) = if self.speed > 0.0 {
            (STOPPING_SPEED, STARTING_SPEED, SURE_DEVIATIONS / 2.0)
        } else {
            let twitch = TWITCH_PIXELS * moment.picture.pixel() / size / FAST_WINDOW_S;
            (STARTING_SPEED, twitch.max(FAST_START * STARTING_SPEED), SURE_DEVIATIONS)
        };
        let exceeds = |speed: f32, error: f32, least: f32| speed > strictness * least * size + deviations * error;
        let moves = exceeds(slow, slow_error, least) || exceeds(fast, fast_error, least_fast);
        self.speed = if moves { (fast / size).max(STOPPING_SPEED / 2.0) } else { 0.0 };
    }
}
