//! How far a blob has moved: the shift that makes its frame difference least.

use super::blobs::Spot;
use super::detail::BandpassedFrame;
use crate::sensing::vision::grid::{Grid, Point};

const MAX_SAMPLES: usize = 160;
const MAX_STEPS: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Flow {
    /// Cells since the last frame.
    pub shift: Point,
    /// The share of the frame difference that the shift explains: near 1 for a solid thing, near 0 for leaves.
    pub coherence: f32,
    /// The cells of movement that would explain all of the frame difference. It also sees turning and
    /// wriggling, but reaches no further than an edge is wide.
    pub stir: f32,
}

/// Two frames, to be compared at some spots.
pub struct Pair<'a> {
    pub grid: Grid,
    pub now: &'a BandpassedFrame,
    pub before: &'a BandpassedFrame,
    pub noise_levels: [f32; 3],
    /// The light of `now` over that of `before`.
    pub gain: f32,
    /// Of the silhouette.
    pub contrast: &'a [f32],
    pub find_tips: bool,
}

impl Pair<'_> {
    pub fn brightening(&self, spot: &Spot) -> f32 {
        self.now.luma[spot.index(self.grid)] - self.gain * self.before.luma[spot.index(self.grid)]
    }

    /// The search starts from the best of `guesses` and goes downhill.
    pub fn flow(&self, spots: &[Spot], guesses: &[Point]) -> Flow {
        let samples: Vec<Spot> = spots.iter().step_by(spots.len().div_ceil(MAX_SAMPLES).max(1)).copied().collect();
        let mut known: Vec<((i32, i32), f32)> = Vec::new();
        let mut cost = |shift: (i32, i32)| match known.iter().find(|(at, _)| *at == shift) {
            Some(&(_, cost)) => cost,
            None => known.push_mut((shift, self.cost(&samples, shift))).1,
        };
        let unmoved = cost((0, 0));
        let starts = guesses.iter().map(|guess| (guess.x.round() as i32, guess.y.round() as i32));
        let mut best =
            starts.map(|shift| (shift, cost(shift))).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(((0, 0), unmoved));
        for _ in 0..MAX_STEPS {
            let (x, y) = best.0;
            for next in [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)] {
                if cost(next) < best.1 {
                    best = (next, cost(next));
                }
            }
            if best.0 == (x, y) {
                break;
            }
        }
        let (x, y) = best.0;
        let (fraction, least, steepness) = self.refine(&samples, best.0);
        let per_level: f32 = samples.iter().map(|spot| self.now.per_level[spot.index(self.grid)].powi(2)).sum();
        let noise =
            2.0 * per_level * self.noise_levels[..self.now.channels].iter().map(|noise| noise * noise).sum::<f32>();
        let moved = (unmoved - noise).max(0.0);
        Flow {
            shift: Point { x: x as f32, y: y as f32 } + fraction,
            coherence: ((unmoved - least) / moved.max(0.3 * noise).max(1e-9)).clamp(0.0, 1.0),
            stir: (moved / steepness.max(1e-9)).sqrt().min(1.5),
        }
    }

    /// The cell at this offset from `spot`, or the nearest one.
    fn beside(&self, spot: &Spot, (x, y): (i32, i32)) -> usize {
        let Grid { width, height, .. } = self.grid;
        (i32::from(spot.y) + y).clamp(0, height as i32 - 1) as usize * width
            + (i32::from(spot.x) + x).clamp(0, width as i32 - 1) as usize
    }

    fn cost(&self, samples: &[Spot], (x, y): (i32, i32)) -> f32 {
        let mut sum = 0.0;
        for spot in samples {
            let (here, there) = (spot.index(self.grid), self.beside(spot, (-x, -y)));
            for channel in 0..self.now.channels {
                sum += (self.now.planes[channel][here] - self.before.planes[channel][there]).powi(2);
            }
        }
        sum
    }

    /// One step of Lucas and Kanade (1981): the fraction of a cell, the cost that then remains, and
    /// the cost of moving by one cell.
    fn refine(&self, samples: &[Spot], (x, y): (i32, i32)) -> (Point, f32, f32) {
        let (mut xx, mut xy, mut yy, mut cost, mut pull) = (0.0, 0.0, 0.0, 0.0, Point::default());
        for spot in samples {
            let cells = |(dx, dy): (i32, i32)| (self.beside(spot, (dx, dy)), self.beside(spot, (dx - x, dy - y)));
            let [centre, left, right, up, down] = [(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)].map(cells);
            for (now, before) in self.now.planes.iter().zip(&self.before.planes).take(self.now.channels) {
                let both = |(here, there): (usize, usize)| now[here] + before[there];
                // Central differences understate the slope of detail this fine by about a quarter.
                let slope = Point { x: both(right) - both(left), y: both(down) - both(up) } * 0.31;
                let difference = before[centre.1] - now[centre.0];
                (xx, xy, yy) = (xx + slope.x * slope.x, xy + slope.x * slope.y, yy + slope.y * slope.y);
                (cost, pull) = (cost + difference * difference, pull + slope * difference);
            }
        }
        // A straight edge says nothing of movement along itself.
        let damping = 0.01 * (xx + yy) + 1e-12;
        let (a, d) = (xx + damping, yy + damping);
        let solved = Point { x: d * pull.x - xy * pull.y, y: a * pull.y - xy * pull.x } * (1.0 / (a * d - xy * xy));
        let fraction = Point { x: solved.x.clamp(-0.7, 0.7), y: solved.y.clamp(-0.7, 0.7) };
        (fraction, (cost - fraction.dot(pull)).max(0.0), 0.5 * (xx + yy))
    }
}
