//! Searches the directions that an array can tell apart for the one with the highest score.

use std::f64::consts::PI;

use glam::DVec3;

use super::array::Array;
use super::direction::{AHEAD, Direction, UP};

/// A level array's sound is looked for no higher than this. Straight above it every delay is zero,
/// and so is the delay of hum and of a room's diffuse sound.
const HIGHEST_DEG: f64 = 75.0;
const MOST_POINTS: f64 = 20_000.0;
/// The best few points of the grid are climbed from, because the grid may straddle the true peak.
const CLIMBS: usize = 4;
const FINEST_STEP: f64 = 1e-5;

/// A grid over the directions that one array can tell apart.
pub struct Steering {
    axes: Vec<DVec3>,
    side: Option<DVec3>,
    /// The least part of a direction that lies along the axes.
    least: f64,
    grid: Vec<DVec3>,
    step: f64,
}

#[derive(Clone, Copy)]
struct Scored {
    score: f64,
    direction: DVec3,
}

impl Steering {
    /// `step` is the angle in radians within which a peak must be met.
    pub fn new(array: &Array, step: f64) -> Self {
        let axes = array.axes();
        let side = array.blind_side().map(|side| side.direction);
        let is_level = axes.len() == 2 && side.is_some_and(|side| side.dot(UP) > 0.99);
        let least = if is_level { HIGHEST_DEG.to_radians().cos() } else { 0.0 };
        let extent = [2.0, PI, 4.0 * PI][axes.len() - 1];
        let count = (extent / step.powi(axes.len() as i32)).min(MOST_POINTS).ceil();
        let step = (extent / count).powf((axes.len() as f64).recip());
        // Evenly along the line, or on Fibonacci's spiral over the disc or the sphere.
        let point = |at: u32| {
            let share = (f64::from(at) + 0.5) / count;
            let (sin, cos) = (f64::from(at) * PI * (3.0 - 5f64.sqrt())).sin_cos();
            let height = 2.0 * share - 1.0;
            match axes[..] {
                [a, b, c] => (a * cos + b * sin) * (1.0 - height * height).sqrt() + c * height,
                [a, b] => (a * cos + b * sin) * share.sqrt(),
                _ => axes[0] * height,
            }
        };
        let points: Vec<DVec3> = (0..count as u32).map(point).collect();
        let steering = Self { axes, side, least, grid: Vec::new(), step };
        Self { grid: points.into_iter().map(|point| steering.direction(point)).collect(), ..steering }
    }

    /// The allowed direction that is nearest to this point along the axes.
    fn direction(&self, point: DVec3) -> DVec3 {
        let Some(side) = self.side else { return point.unit() };
        let along = point - point.across(&self.axes);
        let length = along.length().clamp(self.least, 1.0);
        along.unit() * length + side * (1.0 - length * length).sqrt()
    }

    pub fn best(&self, score: impl Fn(DVec3) -> f64) -> DVec3 {
        let score = |direction: DVec3| Scored { score: score(direction), direction };
        let mut scored: Vec<Scored> = self.grid.iter().map(|&point| score(point)).collect();
        scored.select_nth_unstable_by(CLIMBS, |a, b| b.score.total_cmp(&a.score));
        let climbed = scored[..CLIMBS].iter().map(|&start| self.climb(start, &score));
        climbed.max_by(|a, b| a.score.total_cmp(&b.score)).map_or(AHEAD, |best| best.direction)
    }

    fn climb(&self, mut best: Scored, score: &impl Fn(DVec3) -> Scored) -> Scored {
        let mut step = self.step / 2.0;
        for _ in 0..200 {
            let moves = self.axes.iter().flat_map(|&axis| [axis * step, axis * -step]);
            let tries = moves.map(|shift| score(self.direction(best.direction + shift)));
            match tries.max_by(|a, b| a.score.total_cmp(&b.score)) {
                Some(better) if better.score > best.score => best = better,
                _ if step < FINEST_STEP => break,
                _ => step /= 2.0,
            }
        }
        best
    }
}
