//! The only pass over the full frame: each cell becomes the mean of its pixels.

use glam::Vec2;
use multiversion::multiversion;

use super::grid::{Bounds, Grid};
use crate::base::mover::Mover;
use crate::sensing::source::{Frame, Plane};

/// The side of the patch that gives a mover's luminance: 20 pixels of 640x480.
const PATCH_SHARE: f32 = 20.0 / 480.0;

/// The sum of this many samples fits in 16 bits.
const MOST_PACKED_SAMPLES: usize = 257;

/// A frame on the grid. Luma runs from 0 to 255, and chroma lies about 0.
pub struct GridFrame {
    pub grid: Grid,
    /// Y', Cb, Cr.
    pub planes: [Vec<f32>; 3],
    /// Whether the frame had any colour.
    pub coloured: bool,
    column_sums: Vec<u16>,
}

impl GridFrame {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            planes: std::array::from_fn(|_| vec![0.0; grid.cells()]),
            coloured: false,
            column_sums: Vec::new(),
        }
    }

    /// The mover that is here, in fractions of the picture and with its luminance.
    pub fn mover(&self, id: u32, centre: Vec2, size: Vec2, motion: f32) -> Mover {
        let extent = self.grid.extent;
        let patch = Bounds::around(centre, Vec2::splat((PATCH_SHARE * extent.x.min(extent.y)).max(1.0)));
        let mut sum = 0.0;
        for y in patch.min.y.floor() as i32..patch.max.y.ceil() as i32 {
            for x in patch.min.x.floor() as i32..patch.max.x.ceil() as i32 {
                let cell = Vec2::new(x as f32 + 0.5, y as f32 + 0.5);
                sum += patch.overlap(Bounds::around(cell, Vec2::ONE)) * self.planes[0][self.grid.index(cell)];
            }
        }
        Mover {
            id,
            x: centre.x / extent.x,
            y: centre.y / extent.y,
            w: size.x / extent.x,
            h: size.y / extent.y,
            motion,
            luma: sum / (255.0 * patch.area()),
            body: None,
        }
    }

    pub fn read(&mut self, frame: &Frame) {
        let [luma, chroma @ ..] = &mut self.planes;
        shrink(&frame.luma, &frame.luma, self.grid, frame.range.luma(), &mut self.column_sums, luma);
        for (at, cells) in chroma.iter_mut().enumerate() {
            match frame.chroma {
                Some(planes) => {
                    shrink(&planes[at], &frame.luma, self.grid, frame.range.chroma(), &mut self.column_sums, cells);
                }
                None => cells.fill(0.0),
            }
        }
        self.coloured = chroma.iter().any(|cells| cells.iter().fold(false, |any, &cell| any | (cell != 0.0)));
    }
}

/// `plane` is `full` itself, or a chroma plane with fewer samples.
fn shrink(plane: &Plane, full: &Plane, grid: Grid, (zero, scale): (f32, f32), sums: &mut Vec<u16>, cells: &mut [f32]) {
    let across = full.width.div_ceil(plane.width);
    let down = full.height.div_ceil(plane.height);
    let columns = (grid.factor / across).max(1);
    let row_step = grid.row_step();
    let rows = (grid.factor / down).max(1).div_ceil(row_step);
    let samples = (columns * rows) as f32;
    let zero = zero * samples;
    let scale = scale / samples;
    let starts: Vec<usize> = (0..grid.width).map(|x| x * grid.factor / across * plane.step).collect();
    sums.resize(plane.width * plane.step, 0);
    for (y, cells) in cells.chunks_exact_mut(grid.width).enumerate() {
        sum_rows(&plane.band(y * grid.factor / down, rows, row_step), sums);
        if grid.factor.is_multiple_of(across) && columns * rows <= MOST_PACKED_SAMPLES {
            sum_adjoining_columns(sums, columns, plane.step, cells);
        } else {
            for (cell, &start) in cells.iter_mut().zip(&starts) {
                *cell = sum_run(&sums[start..], columns, plane.step);
            }
        }
        for cell in cells {
            *cell = (*cell - zero) * scale;
        }
    }
}

/// Interleaved components are summed along with ours, which is faster than picking ours out.
/// The largest picture has 112 rows to a cell, so the sums fit in 16 bits.
#[multiversion(targets("x86_64+avx2"))]
fn sum_rows(plane: &Plane, sums: &mut [u16]) {
    let mut rows = 0..plane.height;
    let mut kept = 0;
    // Several rows at a time keep more reads from memory in flight.
    while !rows.is_empty() {
        rows.start += match rows.len() {
            1 => add_rows::<1>(plane, rows.start, kept, sums),
            2 => add_rows::<2>(plane, rows.start, kept, sums),
            3 | 6 => add_rows::<3>(plane, rows.start, kept, sums),
            4 | 8 => add_rows::<4>(plane, rows.start, kept, sums),
            _ => add_rows::<5>(plane, rows.start, kept, sums),
        };
        kept = u16::MAX;
    }
}

/// Adds `ROWS` rows to `sums`, and gives their number. `kept` masks the old sums, so 0 starts them afresh.
#[inline(always)]
fn add_rows<const ROWS: usize>(plane: &Plane, first: usize, kept: u16, sums: &mut [u16]) -> usize {
    let length = plane.row(first).len();
    let rows: [&[u8]; ROWS] = std::array::from_fn(|row| &plane.row(first + row)[..length]);
    let sums = &mut sums[..length];
    for at in 0..length {
        sums[at] = rows.iter().fold(sums[at] & kept, |sum, row| sum.wrapping_add(row[at].into()));
    }
    ROWS
}

#[multiversion(targets("x86_64+avx2"))]
fn sum_adjoining_columns(sums: &[u16], columns: usize, step: usize, cells: &mut [f32]) {
    // With their length and step known, the sums vectorise. These are the sizes up to 1080p.
    macro_rules! known {
        ($($known:literal)*) => {
            match (columns, step) {
                $(($known, 1) => sum_packed_runs::<$known>(sums, cells),
                ($known, 2) => sum_runs(sums, $known, 2, cells),
                ($known, 3) => sum_runs(sums, $known, 3, cells),
                ($known, 4) => sum_runs(sums, $known, 4, cells),)*
                _ => sum_runs(sums, columns, step, cells),
            }
        };
    }
    known!(1 2 3 4 5 6 7 8 9 10);
}

/// Adds four sums at a time, as the lanes of one `u64`. A multiplication then gathers the lanes in the top one.
#[inline(always)]
fn sum_packed_runs<const COLUMNS: usize>(sums: &[u16], cells: &mut [f32]) {
    const EVERY_LANE: u64 = 0x0001_0001_0001_0001;
    for (cell, run) in cells.iter_mut().zip(sums.as_chunks::<COLUMNS>().0) {
        let (fours, rest) = run.as_chunks::<4>();
        let lanes: u64 = fours.iter().map(|&four| bytemuck::cast::<_, u64>(four)).sum();
        let sum = (lanes.wrapping_mul(EVERY_LANE) >> 48) as i32 + rest.iter().map(|&sum| i32::from(sum)).sum::<i32>();
        *cell = sum as f32;
    }
}

#[inline(always)]
fn sum_runs(sums: &[u16], columns: usize, step: usize, cells: &mut [f32]) {
    for (cell, run) in cells.iter_mut().zip(sums.chunks_exact(columns * step)) {
        *cell = sum_run(run, columns, step);
    }
}

#[inline(always)]
fn sum_run(run: &[u16], columns: usize, step: usize) -> f32 {
    (0..columns).map(|column| i32::from(run[column * step])).sum::<i32>() as f32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sensing::source::Range;

    #[test]
    fn cells_are_plain_means_for_any_size_padding_and_interleaving() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..30 {
            let (width, height) = (random.usize(1..2600), random.usize(1..1500));
            let step = random.usize(1..=4);
            let stride = width * step + random.usize(..9);
            let mut bytes = vec![0; stride * height];
            random.fill(&mut bytes);
            let luma = Plane::new(&bytes, (width, height), stride, step).unwrap();
            let half = Plane::new(&bytes, (width.div_ceil(2), height.div_ceil(2)), stride, step).unwrap();
            let grid = Grid::for_picture(width, height);
            let mut frame = GridFrame::new(grid);
            frame.read(&Frame::new(0.0, luma, Some([half; 2]), Range::Limited));
            for at in (0..grid.cells()).step_by(37).chain([grid.cells() - 1]) {
                let mean = |shift: u32| {
                    let side = (grid.factor >> shift).max(1);
                    let left = (at % grid.width * grid.factor) >> shift;
                    let top = (at / grid.width * grid.factor) >> shift;
                    let pixel = |i: usize| f32::from(bytes[(top + i / side) * stride + (left + i % side) * step]);
                    let is_read = |i: &usize| (i / side).is_multiple_of(grid.row_step());
                    let read = || (0..side * side).filter(is_read);
                    read().map(pixel).sum::<f32>() / read().count() as f32
                };
                assert!((frame.planes[0][at] - (mean(0) - 16.0) * 255.0 / 219.0).abs() < 0.01);
                assert!((frame.planes[2][at] - (mean(1) - 128.0) * 255.0 / 224.0).abs() < 0.01);
            }
        }
    }
}
