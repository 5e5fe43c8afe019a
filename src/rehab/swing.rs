//! The lowest and the highest of a measure that may be withheld at times, for a fit or a first repetition.

use std::collections::VecDeque;

use crate::base::units::quantile;

/// A measure that is unknown for this long may have reached its top meanwhile.
pub const UNSEEN_S: f64 = 0.4;
/// In degrees. A smaller rise of the arm is a fidget, or the error of the measure.
pub const LEAST_RAISE_DEG: f32 = 12.0;
/// The measure is the median over this time, so that a slip of the follower is no extreme.
const MEDIAN_S: f64 = 0.4;
/// The top was seen if the measure was unknown only this share of the way below it, or lower.
const TOP_SHARE: f32 = 0.25;
/// An arm's angle is often withheld overhead. One that was seen to be level has shown enough for a goal.
const LEVEL_DEG: f32 = 90.0;

#[derive(Default)]
pub struct Swing {
    /// The last known readings, with their times.
    recent: VecDeque<(f64, f32)>,
    /// Their median.
    pub steady: Option<f32>,
    /// The lowest and the highest of that.
    pub extremes: Option<[f32; 2]>,
    /// It has now been unknown for [`UNSEEN_S`].
    pub is_unseen: bool,
    /// The highest reading just before or after such a time.
    unseen_from: Option<f32>,
}

impl Swing {
    pub fn add(&mut self, time_s: f64, value: Option<f32>) {
        let last = self.recent.back().copied();
        if value.is_none() && last.is_some_and(|(last_s, _)| time_s - last_s >= UNSEEN_S) {
            self.is_unseen = true;
        }
        if self.is_unseen {
            self.unseen_from =
                [self.unseen_from, last.map(|last| last.1), value].into_iter().flatten().reduce(f32::max);
        }
        let Some(value) = value else { return };
        self.is_unseen = false;
        self.recent.retain(|(known_s, _)| time_s - known_s <= MEDIAN_S);
        self.recent.push_back((time_s, value));
        let steady = quantile(self.recent.iter().map(|known| f64::from(known.1)), 0.5).map_or(value, |one| one as f32);
        let [low, high] = self.extremes.unwrap_or([steady; 2]);
        self.steady = Some(steady);
        self.extremes = Some([low.min(steady), high.max(steady)]);
    }

    /// Forgets all but where it is now.
    pub fn restart(&mut self) {
        self.extremes = self.steady.map(|steady| [steady; 2]);
        self.unseen_from = None;
    }

    /// The lowest and the highest, if they are at least this far apart and the top was not hidden.
    pub fn whole(&self, least: f32) -> Option<[f32; 2]> {
        let [low, high] = self.extremes?;
        let is_top_seen = self.unseen_from.is_none_or(|from| high - from > TOP_SHARE * (high - low));
        (high - low >= least && (is_top_seen || high >= LEVEL_DEG)).then_some([low, high])
    }
}
