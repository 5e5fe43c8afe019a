//! Soft light, added up on a coarse grid, where a glow of any size costs little.

use std::ops::Range;

use glam::Vec2;

use super::{Bounds, Colour};

/// The grid has about this many cells: 192 by 108 on a wide screen.
const CELLS: f32 = 20_736.0;
/// A glow is cut off at this many standard deviations, and lowered so that it has no edge there.
const REACH: f32 = 3.0;

#[derive(Default)]
pub struct Haze {
    pub cells: Vec<Colour>,
    pub size: [usize; 2],
    bounds: Bounds,
    cell: Vec2,
    /// One glow's strength in each of its columns.
    profile: Vec<f32>,
}

impl Haze {
    pub fn begin(&mut self, bounds: Bounds) {
        let side = (bounds.size().element_product() / CELLS).sqrt();
        let size = (bounds.size() / side).round().max(Vec2::splat(2.0));
        self.size = size.to_array().map(|cells| cells as usize);
        self.bounds = bounds;
        self.cell = bounds.size() / size;
        self.cells.clear();
        self.cells.resize(self.size[0] * self.size[1], Colour::ZERO);
    }

    /// The columns and the rows whose middles are within `bounds`.
    fn within(&self, bounds: Bounds) -> [Range<usize>; 2] {
        let [min, max] = [bounds.min, bounds.max].map(|corner| ((corner - self.bounds.min) / self.cell).round());
        [0, 1].map(|axis| {
            let end = (max[axis] as usize).min(self.size[axis]);
            (min[axis] as usize).min(end)..end
        })
    }

    pub fn glow(&mut self, centre: Vec2, spread: Vec2, light: Colour) {
        // A narrower one would show the grid, so it is widened, and keeps its total of light.
        let wide = spread.max(1.2 * self.cell);
        let light = light * (spread / wide).element_product();
        let [columns, rows] = self.within(Bounds::around(centre, 2.0 * REACH * wide));
        let (first, cell) = (self.bounds.min + 0.5 * self.cell - centre, self.cell);
        let floor = (-0.5 * REACH * REACH).exp();
        let bell = |axis: usize, at: usize| {
            let deviations = (first[axis] + at as f32 * cell[axis]) / wide[axis];
            ((-0.5 * deviations * deviations).exp() - floor).max(0.0)
        };
        self.profile.clear();
        self.profile.extend(columns.clone().map(|column| bell(0, column)));
        for row in rows {
            let light = light * bell(1, row);
            for (cell, share) in self.cells[row * self.size[0]..][columns.clone()].iter_mut().zip(&self.profile) {
                *cell += light * *share;
            }
        }
    }

    #[inline]
    pub fn wash(&mut self, bounds: Bounds, light_at: impl Fn(Vec2) -> Colour) {
        let [columns, rows] = self.within(bounds);
        for row in rows {
            for column in columns.clone() {
                let place = self.bounds.min + (Vec2::new(column as f32, row as f32) + 0.5) * self.cell;
                self.cells[row * self.size[0] + column] += light_at(place);
            }
        }
    }

    /// Brings any amount of light below white, as film does. Dim light stays as it is, and bright light pales only a little.
    pub fn settle(&mut self) {
        for cell in &mut self.cells {
            let light = cell.max(Colour::ZERO);
            let light = light + 0.2 * (light.max_element() - 1.0).max(0.0);
            *cell = light / (1.0 + light.max_element().powi(2)).sqrt();
        }
    }
}
