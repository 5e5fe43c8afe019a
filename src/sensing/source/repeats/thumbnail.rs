//! How much one frame differs from another.

use multiversion::multiversion;

use crate::sensing::source::{Frame, Plane};

/// At most. A cell's side is a power of two.
const CELLS_ALONG_LONGER_SIDE: usize = 160;
/// The sum of a cell then fits in 16 bits.
const LARGEST_CELL_PX: usize = 64;
/// More rows of a large cell would add time, and little else.
const MOST_ROWS_OF_A_CELL: usize = 4;
/// A picture that is coded a second time differs by up to this many levels in a cell.
const CODING_NOISE_LEVELS: u8 = 3;
/// A pixel that changes by this much has been passed by an edge.
const EDGE_LEVELS: u8 = 12;
/// A program that draws may round places to even pixels, for the sake of the chroma.
const LARGEST_ROUNDING_PX: usize = 2;
/// A shift explains a change if it leaves less than this share of it.
const UNEXPLAINED_SHARE: f32 = 0.12;

/// The means of a frame's cells: luma, and then any chroma.
#[derive(Clone, Default)]
pub struct Thumbnail(Vec<u8>);

impl Thumbnail {
    pub fn of(frame: &Frame) -> Self {
        let mut cells = Vec::new();
        for plane in [frame.luma].into_iter().chain(frame.chroma.into_iter().flatten()) {
            add_cells(&plane, &mut cells);
        }
        Self(cells)
    }

    /// The Euclidean distance in levels, of what exceeds the noise of coding.
    pub fn distance(&self, other: &Self) -> f32 {
        let excess = |(a, b): (&u8, &u8)| u32::from(a.abs_diff(*b).saturating_sub(CODING_NOISE_LEVELS));
        let energy: u64 = self.0.iter().zip(&other.0).map(excess).map(|excess| u64::from(excess * excess)).sum();
        (energy as f32).sqrt()
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn add_cells(plane: &Plane, cells: &mut Vec<u8>) {
    let side = plane.width.max(plane.height).div_ceil(CELLS_ALONG_LONGER_SIDE).next_power_of_two().min(LARGEST_CELL_PX);
    let mut columns = vec![0u16; plane.width.next_multiple_of(side)];
    let [mut sums, mut halves]: [Vec<u16>; 2] = Default::default();
    for top in (0..plane.height).step_by(side) {
        columns.fill(0);
        let rows = (top..plane.height.min(top + side)).step_by(side.div_ceil(MOST_ROWS_OF_A_CELL));
        let row_count = rows.len();
        for row in rows.map(|y| plane.row(y)) {
            // The plain loop is apart so that it is vectorised.
            if plane.step == 1 {
                for (sum, &sample) in columns.iter_mut().zip(row) {
                    *sum += u16::from(sample);
                }
            } else {
                for (sum, &sample) in columns.iter_mut().zip(row.iter().step_by(plane.step)) {
                    *sum += u16::from(sample);
                }
            }
        }
        // Halving again and again is vectorised, and summing cells of any one size is not.
        sums.clone_from(&columns);
        for _ in 0..side.ilog2() {
            halves.clear();
            halves.extend(sums.as_chunks::<2>().0.iter().map(|[left, right]| left + right));
            std::mem::swap(&mut sums, &mut halves);
        }
        let weight = (1 << 16) / (side * row_count) as u32;
        cells.extend(sums.iter().map(|&sum| ((u32::from(sum) * weight + (1 << 15)) >> 16) as u8));
    }
}

/// Whether all that has changed has moved by exactly one pixel or two. A slow thing in a drawn film halts between such
/// steps, though no frame is repeated.
pub fn is_rounding_step(before: &Plane, now: &Plane) -> bool {
    const REACH: usize = LARGEST_ROUNDING_PX;
    if (before.width, before.height) != (now.width, now.height) {
        return false;
    }
    let mut residuals = [[0u64; 2 * REACH + 1]; 2 * REACH + 1];
    let rows = REACH..now.height.saturating_sub(REACH);
    for y in rows.step_by(now.height.div_ceil(CELLS_ALONG_LONGER_SIDE)) {
        let [old_row, row] = [before.row(y), now.row(y)];
        for x in REACH..now.width.saturating_sub(REACH) {
            let sample = row[x * now.step];
            if sample.abs_diff(old_row[x * before.step]) < EDGE_LEVELS {
                continue;
            }
            for (down, residuals) in residuals.iter_mut().enumerate() {
                let shifted = before.row(y + down - REACH);
                for (across, residual) in residuals.iter_mut().enumerate() {
                    *residual += u64::from(sample.abs_diff(shifted[(x + across - REACH) * before.step]));
                }
            }
        }
    }
    let unshifted = residuals[REACH][REACH] as f32;
    residuals.as_flattened().iter().any(|&residual| (residual as f32) < UNEXPLAINED_SHARE * unshifted)
}
