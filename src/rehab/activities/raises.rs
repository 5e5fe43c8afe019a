//! Raise the arm to a height, and lower it, so many times.

use super::turn::{Activity, Hand, Turn};
use crate::rehab::event::EventKind;
use crate::rehab::exercise::{Exercise, Spot};
use crate::rehab::sounds;
use crate::rehab::spike_filter::{Reading, SpikeFilter};

/// The arm is down below this share of the way, and has made an attempt above this.
const LOWERED: f32 = 0.5;
const ATTEMPTED: f32 = 0.7;
/// It stays at the top down to this share, so that a tremor does not start the hold again.
const STAYING: f32 = 0.93;
/// An arm that is unseen for this long may have reached the top meanwhile, so that raise is no miss.
const UNSEEN_S: f64 = 0.4;

#[derive(Clone, Copy, Default)]
enum Stage {
    /// An arm that is up when the exercise starts, or after a raise, has to come down first.
    #[default]
    Lowering,
    Rising {
        is_attempt: bool,
        was_unseen: bool,
        at_top_since_s: Option<f64>,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Hit,
    Short,
}

/// Counts raises. One that turns back short of the height is a miss.
#[derive(Default)]
pub struct Raises {
    stage: Stage,
    /// When the last raise ended, or the exercise started.
    since_s: Option<f64>,
    /// Once the arm's own angle has been seen, the hand's height no longer stands in for it.
    goes_by_angle: bool,
    spikes: SpikeFilter,
    /// When the arm was last measured.
    seen_s: f64,
}

impl Activity for Raises {
    fn total(&self, exercise: &Exercise) -> usize {
        exercise.repeats as usize
    }

    fn spot(&self, _: usize, exercise: &Exercise) -> Spot {
        [0.5, 1.0 - exercise.height]
    }

    fn advance(&mut self, turn: &mut Turn) {
        let now_s = turn.now_s();
        let mut spot = self.spot(0, turn.exercise);
        if self.since_s.is_none() {
            turn.tell(EventKind::Target, spot);
        }
        let since_s = *self.since_s.get_or_insert(now_s);
        let progress = turn.hand.and_then(|hand| self.progress(&hand, turn));
        let word = if matches!(self.stage, Stage::Lowering) { "Down" } else { "Up" };
        turn.guidance.gauge = Some((word, progress.unwrap_or(0.0).clamp(0.0, 1.0)));
        if !self.goes_by_angle {
            turn.guidance.line = [0.0, 1.0].map(|x| turn.layout.in_picture([x, spot[1]])).into();
        }
        if let Some(hand) = turn.hand {
            spot = turn.layout.mapping.settings.mapping.range.shares(hand.place);
        }

        let mut verdict = None;
        for reading in self.spikes.pass(now_s, progress) {
            verdict = verdict.or(self.judge(reading, turn.exercise.hold_s));
        }
        if verdict == Some(Verdict::Hit) || matches!(self.stage, Stage::Rising { at_top_since_s: Some(_), .. }) {
            turn.sounds.push(sounds::hold(spot, turn.layout.mapping));
            // An arm that holds is not cut short.
            self.since_s = Some(since_s.max(now_s - turn.exercise.timeout_s / 2.0));
        }
        match verdict {
            Some(Verdict::Hit) => {
                turn.hit(spot);
                turn.reward(spot);
            }
            Some(Verdict::Short) => turn.miss(spot),
            None if self.since_s.is_some_and(|since_s| now_s - since_s >= turn.exercise.timeout_s) => {
                turn.miss(spot);
                self.stage = Stage::Lowering;
            }
            None => return,
        }
        self.since_s = None;
    }
}

impl Raises {
    /// Takes the arm to its next stage. Gives a verdict if that ends a raise.
    fn judge(&mut self, (time_s, progress): Reading, hold_s: f64) -> Option<Verdict> {
        if progress.is_some() {
            self.seen_s = time_s;
        }
        let is_down = progress.is_some_and(|progress| progress < LOWERED);
        let mut verdict = None;
        if let Stage::Rising { is_attempt, was_unseen, at_top_since_s } = &mut self.stage {
            let top = if at_top_since_s.is_some() { STAYING } else { 1.0 };
            *at_top_since_s = if progress >= Some(top) { at_top_since_s.or(Some(time_s)) } else { None };
            *is_attempt |= progress > Some(ATTEMPTED);
            *was_unseen |= time_s - self.seen_s >= UNSEEN_S;
            if at_top_since_s.is_some_and(|since_s| time_s - since_s >= hold_s - 1e-5) {
                verdict = Some(Verdict::Hit);
            } else if *is_attempt && is_down && !*was_unseen {
                verdict = Some(Verdict::Short);
            }
        }
        if verdict.is_some() {
            self.stage = Stage::Lowering;
        } else if is_down {
            self.stage = Stage::Rising { is_attempt: false, was_unseen: false, at_top_since_s: None };
        }
        verdict
    }

    /// 0 when the arm hangs or the hand is at the bottom of the range, and 1 at the height that is asked.
    fn progress(&mut self, hand: &Hand, turn: &Turn) -> Option<f32> {
        let elevation_deg = hand.mover.body.and_then(|body| body.posture.arm_elevation_deg);
        if let Some((elevation_deg, wanted_deg)) = elevation_deg.zip(turn.exercise.elevation_deg) {
            self.goes_by_angle = true;
            // An arm at rest stands out from the trunk by about this much, which matters for a low goal.
            const RESTING_DEG: f32 = 15.0;
            return Some((elevation_deg - RESTING_DEG) / (wanted_deg - RESTING_DEG));
        }
        let [_, y] = turn.layout.mapping.settings.mapping.range.shares(hand.place);
        (!self.goes_by_angle).then_some((1.0 - y) / turn.exercise.height)
    }
}
