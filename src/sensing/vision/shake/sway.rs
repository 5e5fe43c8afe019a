//! How far the whole picture has slid, at each place.

use std::ops::{Add, Mul, Sub};

use glam::{Vec2, Vec3};

use crate::sensing::vision::grid::Grid;

/// A displacement that varies evenly over the picture. That covers a tilt, a roll, and the stretch that a rolling
/// shutter gives to either.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Sway {
    /// Cells to the right, and cells down, for each of the `terms`.
    pub right: Vec3,
    pub down: Vec3,
}

/// 1, and the place from -1 to 1 across and down.
pub fn terms(grid: Grid, place: Vec2) -> Vec3 {
    let from_middle = 2.0 * place / grid.extent - 1.0;
    Vec3::new(1.0, from_middle.x, from_middle.y)
}

impl Sway {
    pub fn shift(cells: Vec2) -> Self {
        Self { right: Vec3::X * cells.x, down: Vec3::X * cells.y }
    }

    /// In cells.
    pub fn at(self, grid: Grid, place: Vec2) -> Vec2 {
        let terms = terms(grid, place);
        Vec2::new(self.right.dot(terms), self.down.dot(terms))
    }

    /// Interpolates, and snaps to `other` once that is too near to matter, so that a camera at rest has no sway at all.
    pub fn towards(self, other: Self, share: f32) -> Self {
        const NEAR_CELLS: f32 = 1e-4;
        let way = other - self;
        if way.reach().max_element() < NEAR_CELLS { other } else { self + way * share }
    }

    /// The most cells along each axis, anywhere in the picture.
    pub fn reach(self) -> Vec2 {
        Vec2::new(self.right.abs().element_sum(), self.down.abs().element_sum())
    }
}

impl Add for Sway {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { right: self.right + other.right, down: self.down + other.down }
    }
}

impl Sub for Sway {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f32> for Sway {
    type Output = Self;

    fn mul(self, share: f32) -> Self {
        Self { right: self.right * share, down: self.down * share }
    }
}
