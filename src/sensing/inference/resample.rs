//! Kernels that change the size of a picture: pooling, bilinear resizing and the mean.

use std::ops::Range;

use super::graph::{Shape, Window};
use super::output::Output;
use super::planes::Planes;
use super::simd::Simd;

#[inline(always)]
pub fn max_pool<S: Simd>(window: Window, input: Planes<S::Vector>, output: &mut Output<S>) {
    let simd = output.simd;
    let is_halving = window.area() == 4 && window.across.size == 2 && window.across.stride == 2;
    for block in 0..output.blocks {
        for y in output.rows.clone() {
            let rows = window.down.sources(y..y + 1, input.shape.height);
            let row_start = output.row_start(y);
            let mut done = 0;
            if is_halving {
                let upper = input.row(block, rows.start).as_chunks().0;
                let lower = input.row(block, rows.end - 1).as_chunks().0;
                for (&[a, b], &[c, d]) in upper.iter().zip(lower) {
                    output.store(block, row_start + done, [simd.max(simd.max(a, b), simd.max(c, d))]);
                    done += 1;
                }
            }
            for x in done..output.shape.width {
                let mut largest = simd.splat(f32::NEG_INFINITY);
                for source in rows.clone() {
                    for &value in &input.row(block, source)[window.across.sources(x..x + 1, input.shape.width)] {
                        largest = simd.max(largest, value);
                    }
                }
                output.store(block, row_start + x, [largest]);
            }
        }
    }
}

#[inline(always)]
pub fn mean<S: Simd>(input: Planes<S::Vector>, output: &mut Output<S>) {
    let simd = output.simd;
    let zero = simd.splat(0.0);
    for block in 0..output.blocks {
        let mut sum = zero;
        for y in 0..input.shape.height {
            for &value in input.row(block, y) {
                sum = simd.add(sum, value);
            }
        }
        output.store(block, 0, [simd.mul_add(sum, simd.splat(1.0 / input.shape.pixels() as f32), zero)]);
    }
}

/// The two input positions that an output position lies between, and how far it is towards the second.
#[derive(Clone, Copy)]
struct Between {
    first: usize,
    second: usize,
    fraction: f32,
}

impl Between {
    fn new(position: usize, from: usize, to: usize) -> Self {
        let source = ((position as f64 + 0.5) * from as f64 / to as f64 - 0.5).max(0.0);
        let first = (source as usize).min(from - 1);
        Self { first, second: (first + 1).min(from - 1), fraction: source.fract() as f32 }
    }
}

/// Bilinear interpolation with half-pixel centres. It stores no table, since a file could make that huge.
#[derive(Clone, Copy)]
pub struct Resize {
    pub from: Shape,
    pub to: Shape,
}

impl Resize {
    pub fn source_rows(self, rows: Range<usize>) -> Range<usize> {
        let between = |y| Between::new(y, self.from.height, self.to.height);
        between(rows.start).first..between(rows.end - 1).second + 1
    }

    #[inline(always)]
    pub fn run<S: Simd>(self, input: Planes<S::Vector>, output: &mut Output<S>) {
        /// Columns whose sources are worked out together, and then used for every block and row.
        const STRIP: usize = 64;
        let simd = output.simd;
        for left in (0..self.to.width).step_by(STRIP) {
            let strip: [Between; STRIP] =
                std::array::from_fn(|x| Between::new(left + x, self.from.width, self.to.width));
            for y in output.rows.clone() {
                let down = Between::new(y, self.from.height, self.to.height);
                let row_start = output.row_start(y);
                for block in 0..output.blocks {
                    let upper = input.row(block, down.first);
                    let lower = input.row(block, down.second);
                    for (x, across) in (left..self.to.width).zip(&strip) {
                        let above = blend(simd, upper[across.first], upper[across.second], across.fraction);
                        let below = blend(simd, lower[across.first], lower[across.second], across.fraction);
                        output.store(block, row_start + x, [blend(simd, above, below, down.fraction)]);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn blend<S: Simd>(simd: S, from: S::Vector, to: S::Vector, fraction: f32) -> S::Vector {
    simd.mul_add(simd.sub(to, from), simd.splat(fraction), from)
}
