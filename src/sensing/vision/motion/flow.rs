//! Optical flow: the one shift that makes a blob's frame difference least.

use glam::{IVec2, Vec2};

use super::blobs::MovingCell;
use crate::sensing::vision::detail::BandpassedFrame;
use crate::sensing::vision::grid::{Grid, TINY};

/// A blob is compared at no more cells than this, so that a large one costs no more than a hand.
const MAX_SAMPLES: usize = 160;
/// The search goes at most this many cells from its guess, which bounds its cost.
const MAX_STEPS: usize = 8;
/// Coherence is judged against at least this share of the noise's cost, so that noise alone does not seem coherent.
const LEAST_MOVED_SHARE: f32 = 0.3;
/// The limit of `Flow::stir`, about an edge's width. Beyond it the frame difference says no more of the distance.
const MOST_STIR_CELLS: f32 = 1.5;
/// The factor from a central difference, summed over two frames, to a slope. It is more than a quarter, since central
/// differences understate the slope of detail this fine.
const SLOPE_PER_DIFFERENCE: f32 = 0.31;
/// A straight edge says nothing of movement along itself, so the least squares are damped by this share of the
/// slopes' power.
const DAMPING_SHARE: f32 = 0.01;
/// The best whole shift should be within half a cell, so a much larger remainder is not believed.
const MOST_FRACTION_CELLS: f32 = 0.7;
/// The share of `Flow::stir` that counts as speed. It is under 1, so that the shift decides for a solid thing.
const STIR_SPEED_SHARE: f32 = 0.7;

/// How some cells have moved from one frame to the next.
#[derive(Clone, Copy, Default)]
pub struct Flow {
    /// Cells since the last frame.
    pub shift: Vec2,
    /// The share of the frame difference that the shift explains: near 1 for a solid thing, near 0 for leaves.
    pub coherence: f32,
    /// The cells of movement that would explain all of the frame difference. It also sees turning and
    /// wriggling, but reaches no further than an edge is wide.
    pub stir: f32,
}

impl Flow {
    /// In cells a second.
    pub fn stir_speed(self, elapsed_s: f32) -> f32 {
        STIR_SPEED_SHARE * self.stir / elapsed_s
    }
}

/// What is left to do after the best shift by whole cells.
struct Refinement {
    /// The rest of the shift, in cells.
    fraction: Vec2,
    /// The cost that then remains.
    cost: f32,
    /// The cost of moving by one cell.
    steepness: f32,
}

/// This frame and the last, with all that is needed to compare them at a blob's cells.
pub struct FramePair<'a> {
    pub grid: Grid,
    pub now: &'a BandpassedFrame,
    pub before: &'a BandpassedFrame,
    pub noise_levels: [f32; 3],
    /// The light of `now` over that of `before`.
    pub gain: f32,
    /// From 0 to 1, as in `Conditions`.
    pub unsteady: f32,
    /// Y', Cb and Cr of this frame and of the empty room.
    pub colours: &'a [Vec<f32>; 3],
    pub room_colours: &'a [Vec<f32>; 3],
    /// The empty room's detail of luma.
    pub room_detail: &'a [f32],
    /// Of the silhouette.
    pub contrast: &'a [f32],
    pub find_tips: bool,
}

impl FramePair<'_> {
    pub fn brightening(&self, cell: &MovingCell) -> f32 {
        self.now.luma[cell.index(self.grid)] - self.gain * self.before.luma[cell.index(self.grid)]
    }

    /// The search starts from the best of `guesses` and goes downhill.
    pub fn flow(&self, cells: &[MovingCell], guesses: &[Vec2]) -> Flow {
        let samples: Vec<MovingCell> =
            cells.iter().step_by(cells.len().div_ceil(MAX_SAMPLES).max(1)).copied().collect();
        let mut known: Vec<(IVec2, f32)> = Vec::new();
        let mut cost = |shift: IVec2| {
            if let Some(&(_, cost)) = known.iter().find(|(tried, _)| *tried == shift) {
                return cost;
            }
            let cost = self.cost(&samples, shift);
            known.push((shift, cost));
            cost
        };
        let unmoved = cost(IVec2::ZERO);
        let starts = guesses.iter().map(|guess| guess.round().as_ivec2()).map(|shift| (shift, cost(shift)));
        let (mut best, mut best_cost) =
            starts.min_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or((IVec2::ZERO, unmoved));
        for _ in 0..MAX_STEPS {
            let from = best;
            for next in [from - IVec2::X, from + IVec2::X, from - IVec2::Y, from + IVec2::Y] {
                let next_cost = cost(next);
                if next_cost < best_cost {
                    best = next;
                    best_cost = next_cost;
                }
            }
            if best == from {
                break;
            }
        }
        let refined = self.refine(&samples, best);
        let per_level: f32 = samples.iter().map(|cell| self.now.per_level[cell.index(self.grid)].powi(2)).sum();
        let noise =
            2.0 * per_level * self.noise_levels[..self.now.channels].iter().map(|noise| noise * noise).sum::<f32>();
        let moved = (unmoved - noise).max(0.0);
        Flow {
            shift: best.as_vec2() + refined.fraction,
            coherence: ((unmoved - refined.cost) / moved.max(LEAST_MOVED_SHARE * noise).max(TINY)).clamp(0.0, 1.0),
            stir: (moved / refined.steepness.max(TINY)).sqrt().min(MOST_STIR_CELLS),
        }
    }

    /// The cell at this offset from `cell`, or the nearest one.
    pub fn beside(&self, cell: &MovingCell, offset: IVec2) -> usize {
        let Grid { width, height, .. } = self.grid;
        (i32::from(cell.y) + offset.y).clamp(0, height as i32 - 1) as usize * width
            + (i32::from(cell.x) + offset.x).clamp(0, width as i32 - 1) as usize
    }

    fn cost(&self, samples: &[MovingCell], shift: IVec2) -> f32 {
        let mut sum = 0.0;
        for cell in samples {
            let here = cell.index(self.grid);
            let there = self.beside(cell, -shift);
            for channel in 0..self.now.channels {
                sum += (self.now.planes[channel][here] - self.before.planes[channel][there]).powi(2);
            }
        }
        sum
    }

    /// One step of Lucas and Kanade (1981).
    fn refine(&self, samples: &[MovingCell], shift: IVec2) -> Refinement {
        let mut xx = 0.0;
        let mut xy = 0.0;
        let mut yy = 0.0;
        let mut cost = 0.0;
        let mut pull = Vec2::ZERO;
        for cell in samples {
            let indices = |offset: IVec2| (self.beside(cell, offset), self.beside(cell, offset - shift));
            let [(here, there), left, right, up, down] =
                [IVec2::ZERO, IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y].map(indices);
            for (now, before) in self.now.planes.iter().zip(&self.before.planes).take(self.now.channels) {
                let both = |(here, there): (usize, usize)| now[here] + before[there];
                let slope = Vec2::new(both(right) - both(left), both(down) - both(up)) * SLOPE_PER_DIFFERENCE;
                let difference = before[there] - now[here];
                xx += slope.x * slope.x;
                xy += slope.x * slope.y;
                yy += slope.y * slope.y;
                cost += difference * difference;
                pull += slope * difference;
            }
        }
        let damping = DAMPING_SHARE * (xx + yy) + TINY;
        let a = xx + damping;
        let d = yy + damping;
        let solved = Vec2::new(d * pull.x - xy * pull.y, a * pull.y - xy * pull.x) * (1.0 / (a * d - xy * xy));
        let fraction = Vec2::new(
            solved.x.clamp(-MOST_FRACTION_CELLS, MOST_FRACTION_CELLS),
            solved.y.clamp(-MOST_FRACTION_CELLS, MOST_FRACTION_CELLS),
        );
        Refinement { fraction, cost: (cost - fraction.dot(pull)).max(0.0), steepness: 0.5 * (xx + yy) }
    }
}
