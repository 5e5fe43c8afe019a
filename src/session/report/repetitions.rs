//! How many times a hand went out and back.

use super::movements::Movement;
use super::stretch::Stretch;
use crate::base::units::quantile;

/// A way out or back is at least this share of the session's larger movements, so a correction is none.
const LEAST_WAY_SHARE: f64 = 0.5;
/// Those movements are the upper quartile.
const LARGER: f64 = 0.75;

/// Ways are counted along the line on which the hand travels most, however many pauses or pushes each takes.
/// After a whole one, a last way out counts although the session ends before the way back.
pub fn count(stretches: &[Stretch], movements: &[Movement]) -> usize {
    let Some(larger) = quantile(movements.iter().map(|movement| movement.extent), LARGER) else { return 0 };
    let (sin, cos) = main_direction(steps(stretches).map(|[x, y, _]| [x, y])).sin_cos();
    // That is its direction in the picture, from which it may lean into depth.
    let side_on = || steps(stretches).map(|[x, y, depth]| [x * cos + y * sin, depth]);
    let (lean_sin, lean_cos) = main_direction(side_on()).sin_cos();
    let mut ways: usize = 0;
    // How far the hand is beyond the lowest, and short of the highest, since it last turned.
    let mut risen = 0.0f64;
    let mut fallen = 0.0f64;
    let mut is_rising = None;
    for [in_picture, depth] in side_on() {
        let along = in_picture * lean_cos + depth * lean_sin;
        risen = (risen + along).max(0.0);
        fallen = (fallen - along).max(0.0);
        for (rises, way) in [(true, risen), (false, fallen)] {
            if is_rising != Some(rises) && way > LEAST_WAY_SHARE * larger {
                is_rising = Some(rises);
                ways += 1;
                risen = 0.0;
                fallen = 0.0;
                break;
            }
        }
    }
    if ways < 2 { 0 } else { ways.div_ceil(2) }
}

/// Only those that were seen, so that a jump is no way.
fn steps(stretches: &[Stretch]) -> impl Iterator<Item = [f64; 3]> {
    let pairs = stretches.iter().flat_map(|stretch| stretch.samples.array_windows());
    pairs.map(|[a, b]| [0, 1, 2].map(|axis| b.place[axis] - a.place[axis]))
}

/// In radians. Directions are doubled, so that out and back add up, and weighted by the length of their steps.
fn main_direction(steps: impl Iterator<Item = [f64; 2]>) -> f64 {
    let mut sum = [0.0; 2];
    for [x, y] in steps {
        let length = x.hypot(y).max(f64::MIN_POSITIVE);
        sum[0] += (x * x - y * y) / length;
        sum[1] += 2.0 * x * y / length;
    }
    sum[1].atan2(sum[0]) / 2.0
}
