//! Convolutions that filter each channel by itself.

use super::graph::{Filter, Shape, Window};
use super::output::Output;
use super::planes::{AlignedValues, Planes};
use super::simd::{Simd, unrolled, vectorised};

/// The kernel looks for the picture's left and right edges only within half a filter of a tile's ends.
pub fn supports(window: Window, input: Shape, output: Shape) -> bool {
    let across = window.across;
    let overhang = ((output.width - 1) * across.stride + across.size).saturating_sub(across.padding + input.width);
    matches!((across.size, across.stride), (1 | 3 | 5, 1 | 2))
        && window.down.size == across.size
        && across.padding.max(overhang) <= across.size / 2
}

/// Weights in the order in which the kernel reads them.
pub struct Depthwise {
    pub window: Window,
    /// By block, row, column and lane.
    weights: AlignedValues,
    bias: AlignedValues,
}

impl Depthwise {
    pub fn new(filter: &Filter, lanes: usize) -> Self {
        let channels = filter.bias.len();
        let area = filter.window.area();
        let mut weights = AlignedValues::zeros(channels.next_multiple_of(lanes) * area);
        for (tap, values) in filter.weights.chunks_exact(channels).enumerate() {
            for (block, values) in values.chunks(lanes).enumerate() {
                weights[(block * area + tap) * lanes..][..values.len()].copy_from_slice(values);
            }
        }
        Self { window: filter.window, weights, bias: AlignedValues::padded(&filter.bias) }
    }

    pub fn run<S: Simd>(&self, input: Planes<S::Vector>, output: &mut Output<S>) {
        match (self.window.across.size, self.window.across.stride) {
            (1, 1) => self.run_sized::<S, 1, 1>(input, output),
            (1, _) => self.run_tiles::<S, 1, 2, 1>(input, output),
            (3, 1) => self.run_sized::<S, 3, 1>(input, output),
            (3, _) => self.run_sized::<S, 3, 2>(input, output),
            (_, 1) => self.run_sized::<S, 5, 1>(input, output),
            (_, _) => self.run_sized::<S, 5, 2>(input, output),
        }
    }

    /// MediaPipe's pictures are 256, 224 or 192 pixels wide, halved again and again, so one of these tiles fits.
    fn run_sized<S: Simd, const SIZE: usize, const STRIDE: usize>(
        &self,
        input: Planes<S::Vector>,
        output: &mut Output<S>,
    ) {
        match output.shape.width {
            width if width.is_multiple_of(8) => self.run_tiles::<S, SIZE, STRIDE, 8>(input, output),
            width if width.is_multiple_of(7) => self.run_tiles::<S, SIZE, STRIDE, 7>(input, output),
            width if width.is_multiple_of(6) => self.run_tiles::<S, SIZE, STRIDE, 6>(input, output),
            _ => self.run_tiles::<S, SIZE, STRIDE, 1>(input, output),
        }
    }

    fn run_tiles<S: Simd, const SIZE: usize, const STRIDE: usize, const PIXELS: usize>(
        &self,
        input: Planes<S::Vector>,
        output: &mut Output<S>,
    ) {
        let simd = output.simd;
        vectorised!(simd, {
            let filters = self.weights.vectors::<S::Vector>().as_chunks::<SIZE>().0.as_chunks::<SIZE>().0;
            let biases = &self.bias.vectors::<S::Vector>()[..output.blocks];
            let Window { down, across } = self.window;
            let width = input.shape.width;
            for (block, plane) in input.vectors.chunks_exact(input.plane_length).enumerate() {
                let bias = biases[block];
                for y in output.rows.clone() {
                    let sources = down.sources(y..y + 1, input.shape.height);
                    let row_starts = &input.row_starts[sources];
                    let filter = &filters[block][down.padding.saturating_sub(y * down.stride).min(SIZE)..];
                    let row_start = output.row_start(y);
                    for tile in 0..output.shape.width / PIXELS {
                        let x = tile * PIXELS;
                        let middle = x * STRIDE + SIZE / 2 - across.padding;
                        let mut sums = [bias; PIXELS];
                        for (&start, weights) in row_starts.iter().zip(filter) {
                            let row = &plane[start..][..width];
                            accumulate::<S, SIZE, STRIDE, PIXELS>(simd, &mut sums, row, middle, *weights);
                        }
                        output.store(block, row_start + x, sums);
                    }
                }
            }
        });
    }
}

/// Adds one row of the filter, loading each input once. `middle` is the column under the first pixel's middle tap.
#[inline(always)]
fn accumulate<S: Simd, const SIZE: usize, const STRIDE: usize, const PIXELS: usize>(
    simd: S,
    sums: &mut [S::Vector; PIXELS],
    row: &[S::Vector],
    middle: usize,
    weights: [S::Vector; SIZE],
) {
    let inner = &row[middle..][..(PIXELS - 1) * STRIDE + 1];
    unrolled!(column in 0..(PIXELS - 1) * STRIDE + SIZE, {
        let offset = column.wrapping_sub(SIZE / 2);
        let is_inner = offset <= (PIXELS - 1) * STRIDE;
        let value = if is_inner { Some(&inner[offset]) } else { row.get(middle.wrapping_add(offset)) };
        if let Some(&value) = value {
            for (tap, &weight) in weights.iter().enumerate() {
                let distance = column.wrapping_sub(tap);
                if distance.is_multiple_of(STRIDE) && distance / STRIDE < PIXELS {
                    sums[distance / STRIDE] = simd.mul_add(value, weight, sums[distance / STRIDE]);
                }
            }
        }
    });
}
