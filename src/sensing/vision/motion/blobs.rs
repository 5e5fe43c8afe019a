//! A blob: the moving cells of one thing.

use std::ops::Range;

use glam::{Vec2, Vec2Swizzles};

use crate::sensing::vision::grid::{Bounds, Grid, Towards};

/// How far beyond its moving edges a blob's outline may reach, in cells.
const OUTLINE_REACH_CELLS: f32 = 2.0;
/// A blob has moved if this many of its cells changed, and this share of them. Fewer may be noise.
const FRESH_CELLS: f32 = 2.0;
const FRESH_SHARE: f32 = 0.03;
/// A cell with this share of the blob's mean contrast is within its silhouette.
const SOLID_SHARE: f32 = 0.47;
/// Fewer cells than this are a speck of noise.
pub const SMALLEST_PART_CELLS: usize = 3;

/// A cell that shows a moving edge.
#[derive(Clone, Copy)]
pub struct MovingCell {
    pub x: u16,
    pub y: u16,
    /// It changed in this very frame.
    pub fresh: bool,
    /// How far its detail stands out from the room's, in thresholds.
    pub salience: f32,
}

impl MovingCell {
    pub fn centre(self) -> Vec2 {
        Vec2::new(f32::from(self.x) + 0.5, f32::from(self.y) + 0.5)
    }

    pub fn index(self, grid: Grid) -> usize {
        usize::from(self.y) * grid.width + usize::from(self.x)
    }
}

/// The moving cells that are taken to be one thing, or one part of it.
#[derive(Clone)]
pub struct Blob {
    pub cells: Vec<MovingCell>,
    pub bounds: Bounds,
}

impl Default for Blob {
    fn default() -> Self {
        Self { cells: Vec::new(), bounds: Bounds::EMPTY }
    }
}

impl Extend<MovingCell> for Blob {
    fn extend<I: IntoIterator<Item = MovingCell>>(&mut self, cells: I) {
        for cell in cells {
            self.push(cell);
        }
    }
}

impl Blob {
    pub fn push(&mut self, cell: MovingCell) {
        self.bounds = self.bounds.union(Bounds::around(cell.centre(), Vec2::ONE));
        self.cells.push(cell);
    }

    pub fn mass(&self) -> f32 {
        self.cells.len() as f32
    }

    /// Whether it moved in this very frame.
    pub fn is_fresh(&self) -> bool {
        self.mean(|cell| f32::from(cell.fresh)) >= (FRESH_CELLS / self.mass()).max(FRESH_SHARE)
    }

    pub fn absorb(&mut self, other: &Self) {
        self.bounds = self.bounds.union(other.bounds);
        self.cells.extend_from_slice(&other.cells);
    }

    pub fn mean(&self, of: impl Fn(&MovingCell) -> f32) -> f32 {
        self.cells.iter().map(of).sum::<f32>() / self.mass()
    }

    /// The `contrast` above which a cell is within the blob's silhouette.
    pub fn solid_contrast(&self, grid: Grid, contrast: &[f32]) -> f32 {
        SOLID_SHARE * self.mean(|cell| contrast[cell.index(grid)])
    }

    /// Gives each cell to the nearest of the `expected` things, for its size.
    pub fn share_out(&self, expected: &[Bounds]) -> Vec<Self> {
        let mut shares = vec![Self::default(); expected.len()];
        for &cell in &self.cells {
            let remoteness = |at: usize| {
                let offset = cell.centre() - expected[at].centre();
                let size = expected[at].size();
                (offset.x / size.x).powi(2) + (offset.y / size.y).powi(2)
            };
            if let Some(nearest) = (0..expected.len()).min_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b))) {
                shares[nearest].push(cell);
            }
        }
        shares
    }

    /// The centre of the filled outline, which does not depend on texture as a mean of the cells would.
    /// Given the silhouette's `contrast`, the outline is carried on where an edge was too faint to show.
    pub fn centre(&self, grid: Grid, contrast: Option<&[f32]>) -> Vec2 {
        let solid_above = contrast.map_or(0.0, |contrast| self.solid_contrast(grid, contrast));
        let solid = |x: usize, y: usize| contrast.is_some_and(|contrast| contrast[y * grid.width + x] > solid_above);
        let Bounds { min, max } = self.bounds;
        let limits = |min: f32, max: f32, count: usize| {
            (min - OUTLINE_REACH_CELLS) as usize..((max + OUTLINE_REACH_CELLS) as usize).min(count)
        };
        let rows = min.y as usize..max.y as usize;
        let columns = min.x as usize..max.x as usize;
        let by_rows = self.fill(|cell| (cell.x, cell.y), rows, limits(min.x, max.x, grid.width), solid);
        let by_columns =
            self.fill(|cell| (cell.y, cell.x), columns, limits(min.y, max.y, grid.height), |y, x| solid(x, y));
        by_rows.towards(by_columns.yx(), 0.5)
    }

    /// Fills each row (or column) from its first cell to its last, and on while `solid`.
    /// Gives the centre, with `x` along the lines and `y` across them.
    fn fill(
        &self,
        place: impl Fn(&MovingCell) -> (u16, u16),
        lines: Range<usize>,
        limits: Range<usize>,
        solid: impl Fn(usize, usize) -> bool,
    ) -> Vec2 {
        let mut spans = vec![Range { start: usize::MAX, end: 0 }; lines.len()];
        for (along, line) in self.cells.iter().map(place) {
            let span = &mut spans[usize::from(line) - lines.start];
            span.start = span.start.min(along.into());
            span.end = span.end.max(usize::from(along) + 1);
        }
        let mut area = 0.0;
        let mut moment = Vec2::ZERO;
        for (line, span) in lines.zip(spans).filter(|(_, span)| !span.is_empty()) {
            let from = span.start - (limits.start..span.start).rev().take_while(|&at| solid(at, line)).count();
            let to = span.end + (span.end..limits.end).take_while(|&at| solid(at, line)).count();
            let length = (to - from) as f32;
            area += length;
            moment += length * Vec2::new(from as f32 + 0.5 * length, line as f32 + 0.5);
        }
        moment / area
    }
}
