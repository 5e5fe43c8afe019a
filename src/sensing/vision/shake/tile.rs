//! A square of an earlier frame, kept as its steepest points, to be found again in later ones.

use glam::{IVec2, Mat2, Vec2};

use crate::sensing::vision::grid::Grid;

/// A tile is this many blocks across and down, and keeps one point of each.
const BLOCKS: usize = 4;
const BLOCK_CELLS: usize = 4;
pub const SIDE_CELLS: usize = BLOCKS * BLOCK_CELLS;
/// A tile whose points have less slope than this, in detail a cell, is a blank wall.
const LEAST_SLOPE: f32 = 0.002;
/// The factor from a central difference to a slope. It is more than a half, since those understate detail this fine.
const SLOPE_PER_DIFFERENCE: f32 = 0.6;

struct Point {
    cell: IVec2,
    detail: f32,
    slope: Vec2,
}

/// Its sums are divided by the power of its slopes, so that a faint tile and a bold one have the same weight.
pub struct Tile {
    pub centre: Vec2,
    /// The structure tensor: how well it shows a shift in each direction. Along a straight edge it shows none.
    pub structure: Mat2,
    points: [Point; BLOCKS * BLOCKS],
    per_power: f32,
}

/// How a tile lies on a later frame, at some shift.
pub struct Fit {
    /// The difference that is left, as the square of the cells of movement that would make as much.
    pub misfit: f32,
    /// `structure` times the further shift that would make it least (Lucas and Kanade, 1981).
    pub pull: Vec2,
}

impl Tile {
    /// The tiles that have any texture, in rows that keep `rim_cells` from the border.
    pub fn cut(detail: &[f32], grid: Grid, rim_cells: usize) -> Vec<Self> {
        let starts = |cells: usize| {
            let room = cells.saturating_sub(2 * rim_cells);
            let count = room / SIDE_CELLS;
            (0..count).map(move |at| rim_cells + at * (room - SIDE_CELLS) / (count - 1).max(1))
        };
        let corners = starts(grid.height).flat_map(|top| starts(grid.width).map(move |left| (left, top)));
        corners.filter_map(|(left, top)| Self::new(detail, grid.width, left, top)).collect()
    }

    fn new(detail: &[f32], width: usize, left: usize, top: usize) -> Option<Self> {
        let slope = |at: usize| {
            Vec2::new(detail[at + 1] - detail[at - 1], detail[at + width] - detail[at - width]) * SLOPE_PER_DIFFERENCE
        };
        let points: [Point; BLOCKS * BLOCKS] = std::array::from_fn(|block| {
            let first = (top + block / BLOCKS * BLOCK_CELLS) * width + left + block % BLOCKS * BLOCK_CELLS;
            let cells = (0..BLOCK_CELLS * BLOCK_CELLS).map(|at| first + at / BLOCK_CELLS * width + at % BLOCK_CELLS);
            // No square is negative, so they sort as their bits do.
            let at = cells.max_by_key(|&at| slope(at).length_squared().to_bits()).unwrap_or(first);
            Point { cell: IVec2::new((at % width) as i32, (at / width) as i32), detail: detail[at], slope: slope(at) }
        });
        let structure: Mat2 =
            points.iter().map(|&Point { slope, .. }| Mat2::from_cols(slope * slope.x, slope * slope.y)).sum();
        let power = structure.x_axis.x + structure.y_axis.y;
        if power < points.len() as f32 * LEAST_SLOPE * LEAST_SLOPE {
            return None;
        }
        let centre = Vec2::new(left as f32, top as f32) + 0.5 * SIDE_CELLS as f32;
        Some(Self { centre, structure: structure / power, points, per_power: power.recip() })
    }

    /// The `misfit` at a shift of whole cells, which needs no interpolation.
    pub fn misfit_at(&self, detail: &[f32], grid: Grid, shift: IVec2) -> f32 {
        let difference = |point: &Point| detail[corner(grid, point.cell + shift)] - point.detail;
        self.points.iter().map(|point| difference(point).powi(2)).sum::<f32>() * self.per_power
    }

    pub fn fit(&self, detail: &[f32], grid: Grid, shift: Vec2) -> Fit {
        let whole = shift.floor();
        let part = shift - whole;
        let mut fit = Fit { misfit: 0.0, pull: Vec2::ZERO };
        for point in &self.points {
            let first = corner(grid, point.cell + whole.as_ivec2());
            let along = |at: usize| detail[at] + part.x * (detail[at + 1] - detail[at]);
            let above = along(first);
            let difference = point.detail - above - part.y * (along(first + grid.width) - above);
            fit.misfit += difference * difference * self.per_power;
            fit.pull += point.slope * (difference * self.per_power);
        }
        fit
    }
}

/// The index of the nearest cell that has one to its right and one below it.
fn corner(grid: Grid, cell: IVec2) -> usize {
    let IVec2 { x, y } = cell.max(IVec2::ZERO).min(IVec2::new(grid.width as i32 - 2, grid.height as i32 - 2));
    y as usize * grid.width + x as usize
}
