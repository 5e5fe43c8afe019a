//! How the camera's shake has moved the picture, which is no movement of the people in it.

use glam::Vec2;

use crate::sensing::source::Frame;
use crate::sensing::vision::detail::BandpassedFrame;
use crate::sensing::vision::grid::Grid;
use crate::sensing::vision::grid_frame::GridFrame;
use crate::sensing::vision::shake::{Shake, Sway};

/// Measures the shake of one camera, for as long as its size stays the same.
pub struct Steadier {
    cells: GridFrame,
    detail: BandpassedFrame,
    shake: Shake,
    /// A cell's width and height, in picture heights.
    cell: Vec2,
    step: Sway,
}

impl Steadier {
    pub fn new(first: &Frame) -> Self {
        let grid = Grid::for_picture(first.luma.width, first.luma.height);
        let mut cells = GridFrame::new(grid);
        let mut detail = BandpassedFrame::new(grid);
        cells.read(&Frame { chroma: None, ..*first });
        detail.read(&cells);
        let shake = Shake::new(&detail, grid, first.time_s);
        let cell = Vec2::new(first.aspect(), 1.0) / grid.extent;
        Self { cells, detail, shake, cell, step: Sway::default() }
    }

    pub fn read(&mut self, frame: &Frame) {
        self.cells.read(&Frame { chroma: None, ..*frame });
        self.detail.read(&self.cells);
        self.step = self.shake.measure(&self.detail, frame.time_s);
    }

    /// How far the picture has slid at this place since the last frame. Both are in picture heights.
    pub fn step_at(&self, place: Vec2) -> Vec2 {
        self.step.at(self.cells.grid, place / self.cell) * self.cell
    }

    /// The standard deviation of that step: from measuring it on the grid, and from blur and parallax.
    pub fn step_error(&self) -> f32 {
        self.shake.step_error_cells() * self.cell.y
    }

    /// Where the camera at rest would have seen this place.
    pub fn at_rest(&self, place: Vec2) -> Vec2 {
        place - (self.shake.sway() - self.shake.mean()).at(self.cells.grid, place / self.cell) * self.cell
    }
}
