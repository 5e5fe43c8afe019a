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
/// A row is mirrored by this many cells at each end, which is as far as the wider blur reaches.
const BORDER: usize = 2;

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
    /// One row with its borders, between the vertical and the horizontal pass of a blur.
    row: Vec<f32>,
}

impl BandpassedFrame {
    pub fn new(grid: Grid) -> Self {
        let plane = || vec![0.0; grid.cells()];
        let row = vec![0.0; grid.width + 2 * BORDER];
        Self { planes: [plane(), plane(), plane()], channels: 1, per_level: plane(), luma: plane(), row }
    }

    pub fn read(&mut self, frame: &GridFrame) {
        let channels = if frame.coloured { 3 } else { 1 };
        // Luma comes last, so that the chroma planes can borrow its buffer for their own light blur.
        for (cells, detail) in frame.planes.iter().zip(&mut self.planes).take(channels).rev() {
            bandpass(cells, &mut self.row, &mut self.luma, detail);
        }
        let [luma_detail, chroma_details @ ..] = &mut self.planes;
        normalise_luma(&self.luma, luma_detail, &mut self.per_level);
        for detail in chroma_details {
            if frame.coloured {
                normalise(detail, &self.per_level);
            } else if self.channels > 1 {
                detail.fill(0.0);
            }
        }
        self.channels = channels;
    }
}

/// `fine` becomes the cells blurred by `[1 2 1]` both ways, and `detail` what a further `[1 4 6 4 1]` takes from that.
#[multiversion(targets("x86_64+avx2"))]
fn bandpass(cells: &[f32], row: &mut [f32], fine: &mut [f32], detail: &mut [f32]) {
    let width = row.len() - 2 * BORDER;
    for (y, fine) in fine.chunks_exact_mut(width).enumerate() {
        let [a, b, c] = rows_around(cells, width, y);
        for (at, sum) in row[BORDER..][..width].iter_mut().enumerate() {
            *sum = a[at] + c[at] + 2.0 * b[at];
        }
        mirror_borders(row);
        for (fine, [a, b, c]) in fine.iter_mut().zip(row[1..].array_windows()) {
            *fine = (a + c + 2.0 * b) * (1.0 / 16.0);
        }
    }
    for (y, detail) in detail.chunks_exact_mut(width).enumerate() {
        let [a, b, centre, d, e] = rows_around(fine, width, y);
        for (at, sum) in row[BORDER..][..width].iter_mut().enumerate() {
            *sum = a[at] + e[at] + 4.0 * (b[at] + d[at]) + 6.0 * centre[at];
        }
        mirror_borders(row);
        for ((detail, fine), [a, b, c, d, e]) in detail.iter_mut().zip(centre).zip(row.array_windows()) {
            *detail = fine - (a + e + 4.0 * (b + d) + 6.0 * c) * (1.0 / 256.0);
        }
    }
}

/// The index within `0..count` that a mirror at each end shows at `at`.
#[inline(always)]
fn mirrored(at: isize, count: usize) -> usize {
    let count = count as isize;
    let inside = if at < 0 { -1 - at } else { at.min(2 * count - 1 - at) };
    inside.clamp(0, count - 1) as usize
}

#[inline(always)]
fn rows_around<const ROWS: usize>(cells: &[f32], width: usize, y: usize) -> [&[f32]; ROWS] {
    let height = cells.len() / width;
    let mut rows = [cells; ROWS];
    for (at, row) in (y as isize - ROWS as isize / 2..).zip(&mut rows) {
        *row = &cells[mirrored(at, height) * width..][..width];
    }
    rows
}

#[inline(always)]
fn mirror_borders(row: &mut [f32]) {
    let width = row.len() - 2 * BORDER;
    for at in [0, 1, width + BORDER, width + BORDER + 1] {
        row[at] = row[BORDER + mirrored(at as isize - BORDER as isize, width)];
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn normalise_luma(fine: &[f32], detail: &mut [f32], per_level: &mut [f32]) {
    for ((fine, detail), per_level) in fine.iter().zip(detail).zip(per_level) {
        *per_level = 1.0 / ((fine - *detail).max(0.0) + DARK_LEVELS);
        *detail *= *per_level;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn normalise(detail: &mut [f32], per_level: &[f32]) {
    for (detail, per_level) in detail.iter_mut().zip(per_level) {
        *detail *= per_level;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `[1 2 1]` both ways, with the border repeated.
    fn blurred(cells: &[f32], Grid { width, height, .. }: Grid) -> Vec<f32> {
        let taps = |at: usize, count: usize| [at.saturating_sub(1), at, at, (at + 1).min(count - 1)];
        let mean = |at: usize| {
            let row = |y: usize| taps(at % width, width).map(|x| cells[y * width + x]).iter().sum::<f32>();
            taps(at / width, height).map(row).iter().sum::<f32>() / 16.0
        };
        (0..cells.len()).map(mean).collect()
    }

    #[test]
    fn detail_is_one_blur_less_three_over_the_brightness_at_any_size() {
        let mut random = fastrand::Rng::with_seed(4);
        for (width, height) in [(1, 1), (2, 1), (1, 3), (2, 2), (7, 5), (33, 18)] {
            let grid = Grid::for_picture(width, height);
            let mut frame = GridFrame::new(grid);
            frame.planes =
                [0.0, -128.0, -128.0].map(|low| (0..grid.cells()).map(|_| low + 255.0 * random.f32()).collect());
            frame.coloured = true;
            let mut detail = BandpassedFrame::new(grid);
            detail.read(&frame);
            let fine = frame.planes.each_ref().map(|cells| blurred(cells, grid));
            let coarse = fine.each_ref().map(|cells| blurred(&blurred(cells, grid), grid));
            for channel in 0..3 {
                for at in 0..grid.cells() {
                    let expected = (fine[channel][at] - coarse[channel][at]) / (coarse[0][at] + DARK_LEVELS);
                    assert!((detail.planes[channel][at] - expected).abs() < 1e-5, "{width}x{height}");
                }
            }
        }
    }
}
