//! Any part of a frame at any size. Each cell is the mean of its pixels.

use std::ops::Range;

use crate::sensing::source::{Frame, Plane, to_rgb};
use crate::settings::Area;

/// Y', Cb and Cr, row by row. Luma runs from 0 to 255, and chroma lies about 0.
pub fn planes(frame: &Frame, area: Area, size: [usize; 2]) -> [Vec<f32>; 3] {
    let chroma = |at: usize| match frame.chroma {
        Some(planes) => means(&planes[at], area, size, frame.range.chroma()),
        None => vec![0.0; size[0] * size[1]],
    };
    [means(&frame.luma, area, size, frame.range.luma()), chroma(0), chroma(1)]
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

fn means(plane: &Plane, area: Area, [width, height]: [usize; 2], (zero, scale): (f32, f32)) -> Vec<f32> {
    let columns = spans(area.left, area.right, width, plane.width);
    let first = columns[0].start;
    // Interleaved components are summed along with ours, which is faster than picking ours out.
    let bytes = first * plane.step..(columns[width - 1].end - 1) * plane.step + 1;
    let mut sums = vec![0u32; bytes.len()];
    let mut cells = Vec::with_capacity(width * height);
    for rows in spans(area.top, area.bottom, height, plane.height) {
        sums.fill(0);
        for y in rows.clone() {
            for (sum, &byte) in sums.iter_mut().zip(&plane.row(y)[bytes.clone()]) {
                *sum += u32::from(byte);
            }
        }
        for span in &columns {
            let sum: u32 = span.clone().map(|x| sums[(x - first) * plane.step]).sum();
            cells.push((sum as f32 / (span.len() * rows.len()) as f32 - zero) * scale);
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
