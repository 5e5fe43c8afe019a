//! The picture with its light taken out.
//!
//! Detail is a difference of two blurs (Marr and Hildreth, 1980) over the local brightness. A gain
//! cancels in that ratio, and anything smooth cancels in the difference. So exposure, lamps, mains
//! bands, clouds and soft shadows leave it alone, while the edges and texture of things remain.

use multiversion::multiversion;

use crate::sensing::vision::grid::Grid;
use crate::sensing::vision::grid_frame::GridFrame;

/// Added to the brightness, in levels, so that black does not divide by zero.
const DARK_LEVELS: f32 = 10.0;

/// A frame's edges and texture, which is what frames are compared by.
pub struct BandpassedFrame {
    /// Of Y', Cb and Cr. An edge with a contrast of 10 % has lobes of about 0.012 either way.
    pub planes: [Vec<f32>; 3],
    /// How many of the planes hold anything: 1 for a grey picture.
    pub channels: usize,
    /// What one level of the picture amounts to in the planes.
    pub per_level: Vec<f32>,
    /// Luma, lightly blurred.
    pub luma: Vec<f32>,
}

impl BandpassedFrame {
    pub fn new(grid: Grid) -> Self {
        let plane = || vec![0.0; grid.cells()];
        Self { planes: [plane(), plane(), plane()], channels: 1, per_level: plane(), luma: plane() }
    }

    pub fn read(&mut self, frame: &GridFrame, scratch: &mut [Vec<f32>; 2]) {
        let width = frame.grid.width;
        let [rows, coarse] = scratch;
        let channels = if frame.coloured { 3 } else { 1 };
        for (channel, fine) in self.planes.iter_mut().enumerate().take(channels) {
            blur3(&frame.planes[channel], width, rows, fine);
            blur3(fine, width, rows, coarse);
            blur3_in_place(coarse, width, rows);
            if channel == 0 {
                self.luma.copy_from_slice(fine);
                reciprocal(coarse, &mut self.per_level);
            }
            contrast(fine, coarse, &self.per_level);
        }
        for plane in &mut self.planes[channels..self.channels.max(channels)] {
            plane.fill(0.0);
        }
        self.channels = channels;
    }
}

fn blur3(from: &[f32], width: usize, scratch: &mut [f32], to: &mut [f32]) {
    blur_rows(from, width, scratch);
    blur_columns(scratch, width, to);
}

fn blur3_in_place(cells: &mut [f32], width: usize, scratch: &mut [f32]) {
    blur_rows(cells, width, scratch);
    blur_columns(scratch, width, cells);
}

/// `[1 2 1]`, with the border repeated.
#[multiversion(targets("x86_64+avx2"))]
fn blur_rows(from: &[f32], width: usize, to: &mut [f32]) {
    for (from, to) in from.chunks_exact(width).zip(to.chunks_exact_mut(width)) {
        for (to, [a, b, c]) in to[1..].iter_mut().zip(from.array_windows()) {
            *to = a + c + (b + b);
        }
        to[0] = 3.0 * from[0] + from[1.min(width - 1)];
        to[width - 1] = 3.0 * from[width - 1] + from[width.saturating_sub(2)];
    }
}

/// The same downwards, and the division for both.
#[multiversion(targets("x86_64+avx2"))]
fn blur_columns(from: &[f32], width: usize, to: &mut [f32]) {
    let last = from.len() / width - 1;
    let row = |y: usize| &from[y.min(last) * width..][..width];
    for (y, to) in to.chunks_exact_mut(width).enumerate() {
        for (((to, a), b), c) in to.iter_mut().zip(row(y.saturating_sub(1))).zip(row(y)).zip(row(y + 1)) {
            *to = (a + c + (b + b)) * (1.0 / 16.0);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn reciprocal(brightness: &[f32], per_level: &mut [f32]) {
    for (per_level, level) in per_level.iter_mut().zip(brightness) {
        *per_level = 1.0 / (level.max(0.0) + DARK_LEVELS);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn contrast(fine: &mut [f32], coarse: &[f32], per_level: &[f32]) {
    for ((fine, coarse), per_level) in fine.iter_mut().zip(coarse).zip(per_level) {
        *fine = (*fine - coarse) * per_level;
    }
}
