//! Convolutions of one pixel, which are products of matrices and most of every model's work.

use std::ops::Range;

use bytemuck::cast_slice;

use super::output::Output;
use super::planes::{AlignedValues, Planes};
use super::simd::{Simd, has_many_registers, unrolled, vectorised};

/// Weights in the order in which the kernel reads them.
pub struct Pointwise {
    /// How many lanes of each input block hold channels.
    input_lanes: Vec<usize>,
    /// Their sum.
    depth: usize,
    /// The output blocks that are computed together.
    groups: Vec<Range<usize>>,
    /// By group, input channel and output channel.
    weights: AlignedValues,
    bias: AlignedValues,
}

/// Splits blocks into groups that fill the registers. A block alone would need a load for each multiplication.
fn group_blocks(blocks: usize, lanes: usize) -> Vec<Range<usize>> {
    let count = if has_many_registers(lanes) { blocks.div_ceil(4) } else { (blocks / 2).max(1) };
    (0..count).map(|group| group * blocks / count..(group + 1) * blocks / count).collect()
}

impl Pointwise {
    /// `weights` are by output channel, then input channel.
    pub fn new(weights: &[f32], bias: &[f32], input_lanes: Vec<usize>, lanes: usize) -> Self {
        let depth = weights.len() / bias.len();
        let blocks = bias.len().div_ceil(lanes);
        let groups = group_blocks(blocks, lanes);
        let mut packed = AlignedValues::zeros(blocks * lanes * depth);
        for group in &groups {
            let panel = &mut packed[group.start * lanes * depth..];
            let width = group.len() * lanes;
            for (column, channel) in weights.chunks_exact(depth).skip(group.start * lanes).take(width).enumerate() {
                for (row, &weight) in channel.iter().enumerate() {
                    panel[row * width + column] = weight;
                }
            }
        }
        Self { input_lanes, depth, groups, weights: packed, bias: AlignedValues::padded(bias) }
    }

    pub fn run<S: Simd>(&self, input: Planes<S::Vector>, output: &mut Output<S>) {
        for group in &self.groups {
            // The sums take 12 of 16 registers, or up to 24 of 32.
            match group.len() {
                1 => self.run_group::<S, 1, 8, 7>(group.start, input, output),
                2 if const { has_many_registers(S::LANES) } => self.run_group::<S, 2, 8, 7>(group.start, input, output),
                3 if const { has_many_registers(S::LANES) } => self.run_group::<S, 3, 8, 7>(group.start, input, output),
                4 if const { has_many_registers(S::LANES) } => self.run_group::<S, 4, 6, 5>(group.start, input, output),
                2 if const { !has_many_registers(S::LANES) } => {
                    self.run_group::<S, 2, 6, 5>(group.start, input, output);
                }
                3 if const { !has_many_registers(S::LANES) } => {
                    self.run_group::<S, 3, 4, 3>(group.start, input, output);
                }
                _ => unreachable!("no group is that large"),
            }
        }
    }

    /// Tiles of two lengths that differ by one cover all but the shortest bands, and none of them is slow.
    fn run_group<S: Simd, const BLOCKS: usize, const LONG: usize, const SHORT: usize>(
        &self,
        first_block: usize,
        input: Planes<S::Vector>,
        output: &mut Output<S>,
    ) {
        let pixels = output.rows.len() * output.shape.width;
        let short_pixels = (pixels.next_multiple_of(LONG) - pixels) * SHORT;
        if let Some(long_pixels) = pixels.checked_sub(short_pixels) {
            self.run_tiles::<S, BLOCKS, LONG>(first_block, 0..long_pixels, input, output);
            self.run_tiles::<S, BLOCKS, SHORT>(first_block, long_pixels..pixels, input, output);
        } else {
            self.run_tiles::<S, BLOCKS, 4>(first_block, 0..pixels / 4 * 4, input, output);
            self.run_tiles::<S, BLOCKS, 1>(first_block, pixels / 4 * 4..pixels, input, output);
        }
    }

    fn run_tiles<S: Simd, const BLOCKS: usize, const PIXELS: usize>(
        &self,
        first_block: usize,
        pixels: Range<usize>,
        input: Planes<S::Vector>,
        output: &mut Output<S>,
    ) {
        if pixels.is_empty() {
            return;
        }
        let simd = output.simd;
        vectorised!(simd, {
            let weights = &self.weights.vectors::<S::Vector>()[first_block * self.depth..][..BLOCKS * self.depth];
            let bias = &self.bias.vectors::<S::Vector>()[first_block..][..BLOCKS];
            let band = &input.vectors[input.row_starts[output.rows.start]..];
            for pixel in pixels.step_by(PIXELS) {
                let mut sums = [[bias[0]; PIXELS]; BLOCKS];
                for block in 1..BLOCKS {
                    sums[block] = [bias[block]; PIXELS];
                }
                let mut remaining = weights.as_chunks::<BLOCKS>().0;
                let mut start = pixel;
                for &lanes in &self.input_lanes {
                    let values: &[f32] = cast_slice(&band[start..start + PIXELS]);
                    let (rows, rest) = remaining.split_at(lanes);
                    // Its length is left to run time: unrolled into one run, it makes the compiler spill the sums.
                    for (lane, &row) in rows[..lanes.min(S::LANES)].iter().enumerate() {
                        accumulate(simd, &mut sums, values, lane, row);
                    }
                    remaining = rest;
                    start += input.plane_length;
                }
                unrolled!(block in 0..BLOCKS, {
                    output.store(first_block + block, pixel, sums[block]);
                });
            }
        });
    }
}

#[inline(always)]
fn accumulate<S: Simd, const BLOCKS: usize, const PIXELS: usize>(
    simd: S,
    sums: &mut [[S::Vector; PIXELS]; BLOCKS],
    values: &[f32],
    lane: usize,
    weights: [S::Vector; BLOCKS],
) {
    unrolled!(pixel in 0..PIXELS, {
        let value = simd.splat(values[pixel * S::LANES + lane]);
        for block in 0..BLOCKS {
            sums[block][pixel] = simd.mul_add(value, weights[block], sums[block][pixel]);
        }
    });
}
