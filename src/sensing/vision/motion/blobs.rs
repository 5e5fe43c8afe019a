//! A blob: the moving cells of one thing.

use crate::sensing::vision::grid::{Bounds, Grid, Point};

/// How far beyond its moving edges a blob's outline may reach, in cells.
const OUTLINE_REACH: f32 = 2.0;

/// A moving cell.
#[derive(Clone, Copy)]
pub struct Spot {
    pub x: u16,
    pub y: u16,
    /// It changed in this very frame.
    pub fresh: bool,
    /// How far its detail stands out from the room's, in thresholds.
    pub salience: f32,
}

impl Spot {
    pub fn centre(self) -> Point {
        Point { x: f32::from(self.x) + 0.5, y: f32::from(self.y) + 0.5 }
    }

    pub fn index(self, grid: Grid) -> usize {
        usize::from(self.y) * grid.width + usize::from(self.x)
    }
}

#[derive(Clone)]
pub struct Blob {
    pub spots: Vec<Spot>,
    pub bounds: Bounds,
}

impl Default for Blob {
    fn default() -> Self {
        Self { spots: Vec::new(), bounds: Bounds::EMPTY }
    }
}

impl Extend<Spot> for Blob {
    fn extend<I: IntoIterator<Item = Spot>>(&mut self, spots: I) {
        for spot in spots {
            self.bounds = self.bounds.union(Bounds::around(spot.centre(), Point { x: 1.0, y: 1.0 }));
            self.spots.push(spot);
        }
    }
}

impl Blob {
    pub fn mass(&self) -> f32 {
        self.spots.len() as f32
    }

    /// Whether it moved in this very frame.
    pub fn is_fresh(&self) -> bool {
        self.mean(|spot| f32::from(spot.fresh)) >= (2.0 / self.mass()).max(0.03)
    }

    pub fn absorb(&mut self, other: &Self) {
        self.bounds = self.bounds.union(other.bounds);
        self.spots.extend_from_slice(&other.spots);
    }

    pub fn mean(&self, of: impl Fn(&Spot) -> f32) -> f32 {
        self.spots.iter().map(of).sum::<f32>() / self.mass()
    }

    /// The centre of the filled outline, which does not depend on texture as a mean of the spots would.
    /// Given the silhouette's `contrast`, the outline is carried on where an edge was too faint to show.
    pub fn centre(&self, grid: Grid, contrast: Option<&[f32]>) -> Point {
        let solid_above = contrast.map_or(0.0, |contrast| 0.5 * self.mean(|spot| contrast[spot.index(grid)]));
        let solid = |x: usize, y: usize| contrast.is_some_and(|contrast| contrast[y * grid.width + x] > solid_above);
        let Bounds { min, max } = self.bounds;
        let limits = |min: f32, max: f32, cells: usize| {
            ((min - OUTLINE_REACH) as usize, ((max + OUTLINE_REACH) as usize).min(cells))
        };
        let (x, y) = self.fill(|spot| (spot.x, spot.y), (min.y, max.y), limits(min.x, max.x, grid.width), solid);
        let (y2, x2) =
            self.fill(|spot| (spot.y, spot.x), (min.x, max.x), limits(min.y, max.y, grid.height), |y, x| solid(x, y));
        Point { x, y }.towards(Point { x: x2, y: y2 }, 0.5)
    }

    /// Fills each row (or column) from its first spot to its last, and on while `solid`.
    /// Gives the centre along the lines and across them.
    fn fill(
        &self,
        place: impl Fn(&Spot) -> (u16, u16),
        lines: (f32, f32),
        limits: (usize, usize),
        solid: impl Fn(usize, usize) -> bool,
    ) -> (f32, f32) {
        let first_line = lines.0 as usize;
        let mut spans = vec![(usize::MAX, 0); lines.1 as usize - first_line];
        for (along, line) in self.spots.iter().map(place) {
            let span = &mut spans[usize::from(line) - first_line];
            *span = (span.0.min(along.into()), span.1.max(usize::from(along) + 1));
        }
        let (mut area, mut along, mut across) = (0.0, 0.0, 0.0);
        for (line, (from, to)) in (first_line..).zip(spans).filter(|(_, span)| span.0 < span.1) {
            let from = from - (limits.0..from).rev().take_while(|&at| solid(at, line)).count();
            let to = to + (to..limits.1).take_while(|&at| solid(at, line)).count();
            let length = (to - from) as f32;
            area += length;
            along += length * (from as f32 + 0.5 * length);
            across += length * (line as f32 + 0.5);
        }
        (along / area, across / area)
    }
}
