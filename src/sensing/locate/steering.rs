//! Searches the directions that an array can tell apart for the one with the highest score.

use std::f64::consts::PI;

use super::Array;
use super::direction::Vector;

/// A level array's sound is looked for no higher than this. Straight above it every delay is zero,
/// and so is the delay of hum and of a room's diffuse sound.
const HIGHEST_DEG: f64 = 75.0;
const MOST_POINTS: f64 = 20_000.0;
/// The best few points of the grid are climbed from, because the grid may straddle the true peak.
const CLIMBS: usize = 4;
const FINEST_STEP: f64 = 1e-5;

pub struct Steering {
    axes: Vec<Vector>,
    side: Option<Vector>,
    /// The least part of a direction that lies along the axes.
    least: f64,
    grid: Vec<Vector>,
    step: f64,
}

impl Steering {
    /// `step` is the angle in radians within which a peak must be met.
    pub fn new(array: &Array, step: f64) -> Self {
        let (axes, side) = (array.axes(), array.blind_side().map(|(side, _)| side));
        let is_level = axes.len() == 2 && side.is_some_and(|side| side.dot(Vector::UP) > 0.99);
        let least = if is_level { HIGHEST_DEG.to_radians().cos() } else { 0.0 };
        let extent = [2.0, PI, 4.0 * PI][axes.len() - 1];
        let count = (extent / step.powi(axes.len() as i32)).min(MOST_POINTS).ceil();
        let step = (extent / count).powf((axes.len() as f64).recip());
        // Evenly along the line, or on Fibonacci's spiral over the disc or the sphere.
        let point = |at: u32| {
            let (share, (sin, cos)) =
                ((f64::from(at) + 0.5) / count, (f64::from(at) * PI * (3.0 - 5f64.sqrt())).sin_cos());
            let height = 2.0 * share - 1.0;
            match axes[..] {
                [a, b, c] => (a * cos + b * sin) * (1.0 - height * height).sqrt() + c * height,
                [a, b] => (a * cos + b * sin) * share.sqrt(),
                _ => axes[0] * height,
            }
        };
        let points: Vec<Vector> = (0..count as u32).map(point).collect();
        let steering = Self { axes, side, least, grid: Vec::new(), step };
        Self { grid: points.into_iter().map(|point| steering.direction(point)).collect(), ..steering }
    }

    /// The allowed direction that is nearest to this point along the axes.
    fn direction(&self, point: Vector) -> Vector {
        let Some(side) = self.side else { return point.unit() };
        let along = point - point.across(&self.axes);
        let length = along.length().clamp(self.least, 1.0);
        along.unit() * length + side * (1.0 - length * length).sqrt()
    }

    pub fn best(&self, score: impl Fn(Vector) -> f64) -> Vector {
        let mut scored: Vec<(f64, Vector)> = self.grid.iter().map(|&point| (score(point), point)).collect();
        scored.select_nth_unstable_by(CLIMBS, |a, b| b.0.total_cmp(&a.0));
        let climbed = scored[..CLIMBS].iter().map(|&start| self.climb(start, &score));
        climbed.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vector::AHEAD, |(_, direction)| direction)
    }

    fn climb(&self, mut best: (f64, Vector), score: &impl Fn(Vector) -> f64) -> (f64, Vector) {
        let mut step = self.step / 2.0;
        for _ in 0..200 {
            let moves = self.axes.iter().flat_map(|&axis| [axis * step, axis * -step]);
            let tries = moves.map(|shift| self.direction(best.1 + shift)).map(|next| (score(next), next));
            match tries.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(better) if better.0 > best.0 => best = better,
                _ if step < FINEST_STEP => break,
                _ => step /= 2.0,
            }
        }
        best
    }
}
