//! One arm in a raise: its goal, its rest, and whether it has gone from the one to the other.

use std::collections::VecDeque;

use crate::base::units::{lerp, rounded};
use crate::rehab::goal::{Goal, GoalSource, GoalUnit};
use crate::rehab::spike_filter::SpikeFilter;
use crate::rehab::swing::{LEAST_RAISE_DEG, Swing};

/// The arm is down below this share of the way from its rest to the goal, and has made an attempt above this.
const LOWERED: f32 = 0.5;
const ATTEMPTED: f32 = 0.7;
/// It stays at the top down to this share, so that a tremor does not start the hold again.
const STAYING: f32 = 0.93;
/// The first repetition has turned back when this share of it has been lowered. A small one needs more, up to half.
const TURNED_BACK: f32 = 0.25;
/// Its rest is the lowest that it has been in this time, since it may come to lie on an armrest.
const REST_S: f64 = 8.0;

/// The sizes of things in what is measured.
#[derive(Clone, Copy)]
pub struct Scale {
    pub unit: GoalUnit,
    /// Of an ordinary raise.
    whole: f32,
    /// A lift is at least this much, however near the goal is to the rest. Less is the measure's noise.
    least_lift: f32,
    least_first_repetition: f32,
    /// Above this the arm is not taken to rest, unless a fit or a first repetition has shown that it does.
    highest_rest: f32,
    /// Of a goal that is worked out.
    decimals: i32,
}

impl Scale {
    pub const ANGLE: Self = Self {
        unit: GoalUnit::Degrees,
        whole: 55.0,
        least_lift: 5.0,
        least_first_repetition: LEAST_RAISE_DEG,
        highest_rest: 35.0,
        decimals: 0,
    };
    pub const HEIGHT: Self = Self {
        unit: GoalUnit::Height,
        whole: 0.8,
        least_lift: 0.03,
        least_first_repetition: 0.06,
        highest_rest: 0.0,
        decimals: 2,
    };
}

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
pub enum Verdict {
    Hit,
    Short,
}

pub struct Lift {
    pub scale: Scale,
    /// `None` until the first repetition has given it.
    pub goal: Option<Goal>,
    /// The goal's share of the way from the person's rest to their best.
    goal_share: f32,
    stage: Stage,
    spikes: SpikeFilter,
    swing: Swing,
    /// The steadied measure over the last [`REST_S`], with its times.
    past: VecDeque<(f64, f32)>,
}

impl Lift {
    pub fn new(scale: Scale, goal: Option<Goal>, goal_share: f32) -> Self {
        let (stage, spikes, swing, past) = Default::default();
        Self { scale, goal, goal_share, stage, spikes, swing, past }
    }

    pub fn take_range(&mut self, [rest, best]: [f32; 2], source: GoalSource) {
        let value = rounded(lerp(rest, best, self.goal_share).into(), self.scale.decimals) as f32;
        self.goal = Some(Goal { value, unit: self.scale.unit, source });
        self.scale.highest_rest = self.scale.highest_rest.max(rest + self.scale.least_lift);
    }

    pub fn is_lowering(&self) -> bool {
        self.goal.is_some() && matches!(self.stage, Stage::Lowering)
    }

    pub fn is_at_the_top(&self) -> bool {
        !self.swing.is_unseen && matches!(self.stage, Stage::Rising { at_top_since_s: Some(_), .. })
    }

    fn rest(&self) -> f32 {
        let highest = if self.goal.is_some() { self.scale.highest_rest } else { f32::MAX };
        self.past.iter().fold(highest, |lowest, past| lowest.min(past.1))
    }

    /// 0 at rest and 1 at the goal, or before there is one at an ordinary raise's top.
    pub fn progress(&self, value: f32) -> f32 {
        let rest = self.rest().min(value);
        let way = self.goal.map_or(self.scale.whole, |goal| goal.value - rest);
        (value - rest) / way.max(self.scale.least_lift)
    }

    /// Takes a frame's measure, if it is known. Gives a verdict if that ends a raise.
    pub fn advance(&mut self, now_s: f64, value: Option<f32>, hold_s: f64) -> Option<Verdict> {
        let whole = self.scale.whole;
        let mut verdict = None;
        for (time_s, share) in self.spikes.pass(now_s, value.map(|value| value / whole)) {
            let value = share.map(|share| share * whole);
            let extremes = self.swing.extremes;
            self.swing.add(time_s, value);
            if let Some(steady) = self.swing.steady.filter(|_| value.is_some()) {
                self.past.retain(|past| time_s - past.0 < REST_S);
                self.past.push_back((time_s, steady));
            }
            let found = if self.goal.is_some() { self.judge(time_s, value, hold_s) } else { self.learn(extremes) };
            verdict = verdict.or(found);
        }
        verdict
    }

    /// The time for one raise is up. A first repetition that is still held gives the goal.
    pub fn time_out(&mut self) -> Verdict {
        self.stage = Stage::Lowering;
        if self.goal.is_some() { Verdict::Short } else { self.end_first_repetition().unwrap_or(Verdict::Short) }
    }

    /// The first repetition counts once the arm has turned back. `extremes` are from before the last reading.
    fn learn(&mut self, extremes: Option<[f32; 2]>) -> Option<Verdict> {
        let ([rest, best], now) = extremes.zip(self.swing.steady)?;
        let (rise, least) = (best - rest, self.scale.least_first_repetition);
        if rise >= least && best - now > (TURNED_BACK * rise).max(least).min(LOWERED * rise) {
            return self.end_first_repetition();
        }
        if now < rest {
            self.swing.restart();
        }
        None
    }

    /// One whose top was hidden gives no goal, and the next is the first.
    fn end_first_repetition(&mut self) -> Option<Verdict> {
        let range = self.swing.whole(self.scale.least_first_repetition);
        self.swing.restart();
        self.take_range(range?, GoalSource::FirstRepetition);
        Some(Verdict::Hit)
    }

    fn judge(&mut self, time_s: f64, value: Option<f32>, hold_s: f64) -> Option<Verdict> {
        let progress = value.map(|value| self.progress(value));
        let is_lifted = value.is_some_and(|value| value - self.rest() >= self.scale.least_lift);
        let is_down = progress.is_some_and(|progress| progress < LOWERED);
        let mut verdict = None;
        if let Stage::Rising { is_attempt, was_unseen, at_top_since_s } = &mut self.stage {
            // Just under 1, since an arm that is exactly at the goal has reached it however the sums are rounded.
            let top = if at_top_since_s.is_some() { STAYING } else { 1.0 - 1e-5 };
            // A hold goes on through a time in which the arm is not measured, if it is still at the top afterwards.
            if let Some(progress) = progress {
                *at_top_since_s = if progress >= top { at_top_since_s.or(Some(time_s)) } else { None };
            }
            *is_attempt |= is_lifted && progress > Some(ATTEMPTED);
            *was_unseen |= self.swing.is_unseen;
            if progress.is_some() && at_top_since_s.is_some_and(|since_s| time_s - since_s >= hold_s - 1e-5) {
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
}
