//! Any part of a frame at any size. Each cell is the mean of its pixels.

use std::ops::Range;

use multiversion::multiversion;

use crate::sensing::source::{Frame, Plane, to_rgb};
use crate::settings::Area;

/// Y', Cb and Cr, row by row. Luma runs from 0 to 255, and chroma lies about 0.
fn planes(frame: &Frame, area: Area, size: [usize; 2]) -> [Vec<f32>; 3] {
    let chroma = |at: usize| match frame.chroma {
        Some(planes) => means(&planes[at], area, size, frame.range.chroma()),
        None => vec![0.0; size[0] * size[1]],
    };
    [means(&frame.luma, area, size, frame.range.luma()), chroma(0), chroma(1)]
}

/// The same with one colour to four cells, which is as much as a video has and half the work.
pub fn planes_with_coarse_colour(frame: &Frame, [width, height]: [usize; 2]) -> [Vec<f32>; 3] {
    let coarse = [width.div_ceil(2), height.div_ceil(2)];
    let chroma = |at: usize| {
        let mut cells = vec![0.0; width * height];
        let Some(planes) = frame.chroma else { return cells };
        let means = means(&planes[at], Area::WHOLE, coarse, frame.range.chroma());
        for (y, row) in cells.chunks_mut(width).enumerate() {
            let means = &means[y / 2 * coarse[0]..][..coarse[0]];
            row[width - 1] = means[coarse[0] - 1];
            for (pair, &mean) in row.as_chunks_mut().0.iter_mut().zip(means) {
                *pair = [mean; 2];
            }
        }
        cells
    };
    [means(&frame.luma, Area::WHOLE, [width, height], frame.range.luma()), chroma(0), chroma(1)]
}

pub fn colours(frame: &Frame, area: Area, size: [usize; 2]) -> Vec<[u8; 3]> {
    let [luma, cb, cr] = planes(frame, area, size);
    (0..luma.len()).map(|at| to_rgb([luma[at], cb[at], cr[at]])).collect()
}

/// The pixels of each cell along a side. A cell that is smaller than a pixel has the one under its middle.
fn spans(from: f32, to: f32, cells: usize, pixels: usize) -> Vec<Range<usize>> {
    let edge = |cell: f32| (from + (to - from) * cell / cells as f32) * pixels as f32;
    let span = |cell: usize| {
        let [start, end] = [0.0, 1.0].map(|side| (edge(cell as f32 + side).round() as usize).min(pixels));
        let middle = (edge(cell as f32 + 0.5) as usize).min(pixels - 1);
        if start < end { start..end } else { middle..middle + 1 }
    };
    (0..cells).map(span).collect()
}

#[multiversion(targets("x86_64+avx2"))]
fn add_row(sums: &mut [u32], row: &[u8]) {
    for (sum, &byte) in sums.iter_mut().zip(row) {
        *sum += u32::from(byte);
    }
}

fn means(plane: &Plane, area: Area, [width, height]: [usize; 2], (zero, scale): (f32, f32)) -> Vec<f32> {
    let columns = spans(area.left, area.right, width, plane.width);
    let first = columns[0].start;
    // Interleaved components are summed along with ours, which is faster than picking ours out.
    let bytes = first * plane.step..(columns[width - 1].end - 1) * plane.step + 1;
    let shares: Vec<f32> = columns.iter().map(|span| (span.len() as f32).recip()).collect();
    let mut sums = vec![0u32; bytes.len()];
    // Of all our sums to the left of each edge.
    let mut totals = vec![0u32; columns[width - 1].end - first + 1];
    let mut cells = vec![0.0; width * height];
    for (rows, cells) in spans(area.top, area.bottom, height, plane.height).into_iter().zip(cells.chunks_mut(width)) {
        sums.fill(0);
        for y in rows.clone() {
            add_row(&mut sums, &plane.row(y)[bytes.clone()]);
        }
        if plane.step > 1 {
            for at in 0..totals.len() - 1 {
                sums[at] = sums[at * plane.step];
            }
        }
        let mut total = 0u32;
        for (before, &sum) in totals[1..].iter_mut().zip(&sums) {
            total = total.wrapping_add(sum);
            *before = total;
        }
        let row_share = scale / rows.len() as f32;
        for ((cell, span), share) in cells.iter_mut().zip(&columns).zip(&shares) {
            let sum = totals[span.end - first].wrapping_sub(totals[span.start - first]);
            *cell = sum as f32 * share * row_share - zero * scale;
        }
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sensing::source::Range;

    #[test]
    fn a_slope_stays_that_slope_at_any_size_zoom_and_interleaving() {
        let mut random = fastrand::Rng::with_seed(4);
        for _ in 0..60 {
            let (width, height, step) = (random.usize(1..700), random.usize(1..300), random.usize(1..=4));
            let slope = |x: f32, y: f32| 200.0 * x + 50.0 * y;
            let mut bytes = vec![0; width * step * height];
            random.fill(&mut bytes);
            for at in 0..width * height {
                let [x, y] = [(at % width, width), (at / width, height)].map(|(at, of)| (at as f32 + 0.5) / of as f32);
                bytes[at * step] = slope(x, y).round() as u8;
            }
            let luma = Plane::new(&bytes, (width, height), width * step, step).unwrap();
            let edge = 0.49 * random.f32();
            let area = Area { left: edge, top: edge, right: 1.0 - edge, bottom: 1.0 - edge };
            let size = [random.usize(1..200), random.usize(1..100)];
            let [cells, ..] = planes(&Frame::new(0.0, luma, None, Range::Full), area, size);
            for (at, cell) in cells.into_iter().enumerate() {
                let [x, y] = area.place([
                    ((at % size[0]) as f32 + 0.5) / size[0] as f32,
                    ((at / size[0]) as f32 + 0.5) / size[1] as f32,
                ]);
                assert!((cell - slope(x, y)).abs() < 0.6 + slope(0.5 / width as f32, 0.5 / height as f32));
            }
        }
    }
}
