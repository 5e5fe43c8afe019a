//! The steady width of a person's shoulders, which is the unit of their movements.

use std::collections::BTreeMap;

use super::track::RawPoint;
use crate::base::units::quantile;

/// In picture heights: those of somebody who sits before a camera. It stands in for a mover that has none.
pub const USUAL_SHOULDERS: f64 = 0.25;
/// Longer than a turn of the trunk, which narrows the shoulders, and short enough to follow a chair that is moved.
const AROUND_S: i64 = 3;
/// In picture heights. Narrower shoulders are a few pixels, and no measure of anything.
const LEAST_WIDTH: f64 = 0.005;

/// Shoulder widths in picture heights, over a session.
pub struct Scale {
    /// The median of each second in which the shoulders were seen.
    seconds: BTreeMap<i64, f64>,
    pub usual: f64,
}

impl Scale {
    /// `None` if the shoulders were never seen.
    pub fn of(path: &[RawPoint]) -> Option<Self> {
        let median_of = |points: &[RawPoint]| {
            let widths = points.iter().filter_map(|point| point.posture.body_size).map(f64::from);
            Some((points[0].time_s as i64, quantile(widths.filter(|&width| width >= LEAST_WIDTH), 0.5)?))
        };
        let seconds: BTreeMap<i64, f64> =
            path.chunk_by(|a, b| a.time_s as i64 == b.time_s as i64).filter_map(median_of).collect();
        Some(Self { usual: quantile(seconds.values().copied(), 0.5)?, seconds })
    }

    pub fn at(&self, time_s: f64) -> f64 {
        let second = time_s as i64;
        let near = self.seconds.range(second - AROUND_S..=second + AROUND_S);
        quantile(near.map(|(_, &width)| width), 0.5).unwrap_or(self.usual)
    }
}
