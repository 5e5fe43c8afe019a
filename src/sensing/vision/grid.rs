//! The small picture that vision works on, and the geometry of its cells.
//!
//! Places and displacements are in cells. The first cell's centre is at (0.5, 0.5).

use glam::Vec2;

/// About this many cells, whatever the camera's resolution: 160x120 for 640x480.
const CELLS: f32 = 21_500.0;
/// A cell has this many pixels a side or more from about 1080p up.
const LARGE_CELL_PIXELS: usize = 8;
/// Stands for zero in a divisor, and as the end of a decay, so that no value or its square is a slow, denormal number.
pub const TINY: f32 = 1e-9;

/// How a picture is divided into square cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// Pixels along a cell's side. Those left over at the right and the bottom are not looked at.
    pub factor: usize,
    /// The whole picture, in cells.
    pub extent: Vec2,
}

impl Grid {
    pub fn for_picture(width: usize, height: usize) -> Self {
        let factor = (((width * height) as f32 / CELLS).sqrt().round() as usize).clamp(1, width.min(height));
        let extent = Vec2::new(width as f32, height as f32) * (1.0 / factor as f32);
        Self { width: width / factor, height: height / factor, factor, extent }
    }

    pub fn cells(&self) -> usize {
        self.width * self.height
    }

    /// Of a large cell, every other row is read. Memory is what limits the speed, and half such a cell still averages
    /// more noise away than a whole one of 640x480.
    pub fn row_step(&self) -> usize {
        if self.factor >= LARGE_CELL_PIXELS { 2 } else { 1 }
    }

    /// Sets `mask` to 1 within the `areas` and to 0 elsewhere.
    pub fn mark(&self, mask: &mut [u8], areas: impl Iterator<Item = Bounds>) {
        mask.fill(0);
        for Bounds { min, max } in areas {
            let columns = (min.x as usize).min(self.width)..(max.x.ceil() as usize).min(self.width);
            for y in min.y as usize..(max.y.ceil() as usize).min(self.height) {
                mask[y * self.width..][columns.clone()].fill(1);
            }
        }
    }

    /// The cell under `point`, or the nearest one.
    pub fn index(&self, point: Vec2) -> usize {
        (point.y as usize).min(self.height - 1) * self.width + (point.x as usize).min(self.width - 1)
    }
}

/// The indices of the three by three around `at`, as far as they exist.
pub fn neighbours(at: usize, across: usize, down: usize) -> impl Iterator<Item = usize> {
    let near = |at: usize, count: usize| at.saturating_sub(1)..(at + 2).min(count);
    let columns = near(at % across, across);
    near(at / across, down).flat_map(move |y| y * across + columns.start..y * across + columns.end)
}

/// Interpolation that stays exactly where it is when both ends are the same, which glam's `lerp` does not.
pub trait Towards {
    fn towards(self, other: Self, share: f32) -> Self;
}

impl Towards for Vec2 {
    fn towards(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }
}

/// An upright rectangle, in cells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec2,
    pub max: Vec2,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec2::MAX, max: Vec2::MIN };

    pub fn around(centre: Vec2, size: Vec2) -> Self {
        Self { min: centre - size * 0.5, max: centre + size * 0.5 }
    }

    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    pub fn centre(self) -> Vec2 {
        self.min.towards(self.max, 0.5)
    }

    pub fn area(self) -> f32 {
        self.size().x * self.size().y
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The space between the two along each axis. It is negative by as much as they overlap.
    pub fn gap(self, other: Self) -> Vec2 {
        Vec2::new(
            self.min.x.max(other.min.x) - self.max.x.min(other.max.x),
            self.min.y.max(other.min.y) - self.max.y.min(other.max.y),
        )
    }

    pub fn distance(self, other: Self) -> f32 {
        let gap = self.gap(other);
        Vec2::new(gap.x.max(0.0), gap.y.max(0.0)).length()
    }

    /// The area that both cover.
    pub fn overlap(self, other: Self) -> f32 {
        let gap = self.gap(other);
        gap.x.min(0.0) * gap.y.min(0.0)
    }
}
