//! What the followers of motion and of colour look at: the frame on the grid, and which of its cells count.

use super::follower::Context;
use super::grid::Grid;
use super::grid_frame::GridFrame;
use crate::sensing::source::Frame;
use crate::settings::Area;

/// One camera's view on the grid, for as long as its size stays the same.
pub struct GridView {
    pub frame: GridFrame,
    /// 0 for the cells that are ignored.
    pub watched: Vec<u8>,
    /// The region, the ignored areas and the mirroring that `watched` was made for.
    watched_for: Option<(Area, Vec<Area>, bool)>,
}

impl GridView {
    pub fn new(frame: &Frame, context: &Context) -> Self {
        let grid = Grid::for_picture(frame.luma.width, frame.luma.height);
        let mut view = Self { frame: GridFrame::new(grid), watched: Vec::new(), watched_for: None };
        view.read(frame, context);
        view
    }

    pub fn read(&mut self, frame: &Frame, context: &Context) {
        self.frame.read(frame);
        let settings = &context.settings;
        let is_current = self.watched_for.as_ref().is_some_and(|(region, ignore, mirror)| {
            *region == settings.region && *ignore == settings.ignore && *mirror == context.mirror
        });
        if !is_current {
            self.watched = watched_cells(self.frame.grid, context);
            self.watched_for = Some((settings.region, settings.ignore.clone(), context.mirror));
        }
    }
}

fn watched_cells(grid: Grid, context: &Context) -> Vec<u8> {
    let is_watched = |at: usize| {
        let x = ((at % grid.width) as f32 + 0.5) / grid.extent.x;
        let y = ((at / grid.width) as f32 + 0.5) / grid.extent.y;
        context.watches(x, y)
    };
    (0..grid.cells()).map(|at| u8::from(is_watched(at))).collect()
}
