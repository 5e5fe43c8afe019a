//! A frame on the grid as the camera would have seen it at rest.
//!
//! The cells are summed again from the pixels. Shifting the cells themselves would set blinds and bricks crawling,
//! since a pattern finer than a cell shows as a coarser one that moves another way.

use glam::Vec2;
use multiversion::multiversion;

use super::sway::Sway;
use crate::sensing::source::{Frame, Plane};
use crate::sensing::vision::grid::Grid;
use crate::sensing::vision::grid_frame::GridFrame;

/// Cells of a row that share one displacement.
const STRIP_CELLS: usize = 16;

/// With no sway, the cells are those of `GridFrame::read`.
pub fn read_steadied(frame: &Frame, sway: Sway, steadied: &mut GridFrame) {
    let [luma, chroma @ ..] = &mut steadied.planes;
    resample(&frame.luma, &frame.luma, steadied.grid, frame.range.luma(), sway, luma);
    if let Some(planes) = frame.chroma.filter(|_| steadied.coloured) {
        for (plane, cells) in planes.iter().zip(chroma) {
            resample(plane, &frame.luma, steadied.grid, frame.range.chroma(), sway, cells);
        }
    }
}

/// The weight of a sample in a run of `length` that is slid along by `part` of one, and so touches one more.
#[inline(always)]
fn weight(at: usize, length: usize, part: f32) -> f32 {
    match at {
        0 => 1.0 - part,
        _ if at == length => part,
        _ => 1.0,
    }
}

/// The border is repeated.
#[multiversion(targets("x86_64+avx2"))]
fn resample(plane: &Plane, full: &Plane, grid: Grid, (zero, scale): (f32, f32), sway: Sway, cells: &mut [f32]) {
    let across = full.width.div_ceil(plane.width);
    let down = full.height.div_ceil(plane.height);
    let columns = (grid.factor / across).max(1);
    let rows = (grid.factor / down).max(1);
    let is_read = |row: usize| row < rows && row.is_multiple_of(grid.row_step());
    let per_sample = ((columns * rows.div_ceil(grid.row_step())) as f32).recip();
    let samples_a_cell = grid.factor as f32 / Vec2::new(across as f32, down as f32);
    let starts: Vec<usize> = (0..grid.width).map(|x| x * grid.factor / across).collect();
    let nearest = |at: usize, by: f32, count: usize| at.saturating_add_signed(by as isize).min(count - 1);
    let mut sums = Vec::new();
    for (y, row) in cells.chunks_exact_mut(grid.width).enumerate() {
        for (strip, (cells, starts)) in row.chunks_mut(STRIP_CELLS).zip(starts.chunks(STRIP_CELLS)).enumerate() {
            let middle = Vec2::new((strip * STRIP_CELLS + cells.len() / 2) as f32, y as f32 + 0.5);
            let offset = sway.at(grid, middle) * samples_a_cell;
            let whole = offset.floor();
            let part = offset - whole;
            let column = |at: usize| nearest(at, whole.x, plane.width) * plane.step;
            let bytes = column(starts[0])..column(starts[starts.len() - 1] + columns) + 1;
            sums.clear();
            sums.resize(bytes.len(), 0.0);
            for at in 0..=rows {
                let samples = &plane.row(nearest(y * grid.factor / down + at, whole.y, plane.height))[bytes.clone()];
                let weight = (1.0 - part.y) * f32::from(is_read(at)) + part.y * f32::from(at > 0 && is_read(at - 1));
                for (sum, &sample) in sums.iter_mut().zip(samples) {
                    *sum += weight * f32::from(sample);
                }
            }
            for (cell, &start) in cells.iter_mut().zip(starts) {
                let weighted = |at: usize| weight(at, columns, part.x) * sums[column(start + at) - bytes.start];
                *cell = ((0..=columns).map(weighted).sum::<f32>() * per_sample - zero) * scale;
            }
        }
    }
}
