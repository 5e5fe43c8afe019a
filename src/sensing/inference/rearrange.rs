//! Kernels that only move values.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::graph::Shape;
use super::output::Output;
use super::planes::Planes;
use super::simd::Simd;

#[inline(always)]
pub fn copy<S: Simd>(input: Planes<S::Vector>, output: &mut Output<S>) {
    for block in 0..output.blocks {
        for y in output.rows.clone() {
            let row_start = output.row_start(y);
            for (x, &value) in input.row(block, y).iter().enumerate() {
                output.store(block, row_start + x, [value]);
            }
        }
    }
}

#[inline(always)]
pub fn reframe<S: Simd>(down: isize, right: isize, input: Planes<S::Vector>, output: &mut Output<S>) {
    let zero = output.simd.splat(0.0);
    let channels = input.shape.channels.min(output.shape.channels);
    for block in 0..output.blocks {
        let lanes = channels.saturating_sub(block * S::LANES).min(S::LANES);
        for y in output.rows.clone() {
            let row = if lanes > 0 { input.row(block, y.wrapping_sub_signed(down)) } else { &[] };
            for (x, target) in output.row_mut(block, y).iter_mut().enumerate() {
                *target = *row.get(x.wrapping_sub_signed(right)).unwrap_or(&zero);
                if lanes < S::LANES {
                    cast_slice_mut(std::slice::from_mut(target))[lanes..].fill(0.0f32);
                }
            }
        }
    }
}

#[inline(always)]
pub fn depth_to_space<S: Simd>(side: usize, input: Planes<S::Vector>, output: &mut Output<S>) {
    let zero = output.simd.splat(0.0);
    let channels = output.shape.channels;
    for block in 0..output.blocks {
        let lanes = (channels - block * S::LANES).min(S::LANES);
        for y in output.rows.clone() {
            let row = output.row_mut(block, y);
            row.fill(zero);
            for phase in 0..side {
                let first_channel = (y % side * side + phase) * channels + block * S::LANES;
                if lanes == S::LANES && first_channel.is_multiple_of(S::LANES) {
                    for (x, &value) in input.row(first_channel / S::LANES, y / side).iter().enumerate() {
                        row[x * side + phase] = value;
                    }
                    continue;
                }
                let targets: &mut [f32] = cast_slice_mut(row);
                for (lane, channel) in (first_channel..first_channel + lanes).enumerate() {
                    let sources: &[f32] = cast_slice(input.row(channel / S::LANES, y / side));
                    for (x, source) in sources.chunks_exact(S::LANES).enumerate() {
                        targets[(x * side + phase) * S::LANES + lane] = source[channel % S::LANES];
                    }
                }
            }
        }
    }
}

#[inline(always)]
pub fn to_planes<S: Simd>(input: &[f32], output: &mut Output<S>) {
    let Shape { width, channels, .. } = output.shape;
    for block in 0..output.blocks {
        let lanes = (channels - block * S::LANES).min(S::LANES);
        for y in output.rows.clone() {
            let targets: &mut [f32] = cast_slice_mut(output.row_mut(block, y));
            for (x, target) in targets.chunks_exact_mut(S::LANES).enumerate() {
                target.fill(0.0);
                target[..lanes].copy_from_slice(&input[(y * width + x) * channels + block * S::LANES..][..lanes]);
            }
        }
    }
}

#[inline(always)]
pub fn to_dense<S: Simd>(input: Planes<S::Vector>, rows: Range<usize>, output: &mut [f32]) {
    let Shape { width, channels, .. } = input.shape;
    for y in rows {
        // A copy of a whole vector is one instruction, and any other is a call. So the last block goes first, and what
        // it spills into the next pixel is overwritten later.
        for block in (0..channels.div_ceil(S::LANES)).rev() {
            let sources: &[f32] = cast_slice(input.row(block, y));
            for (x, source) in sources.chunks_exact(S::LANES).enumerate() {
                let target = &mut output[(y * width + x) * channels + block * S::LANES..];
                match target.get_mut(..S::LANES) {
                    Some(whole) => whole.copy_from_slice(source),
                    None => target.copy_from_slice(&source[..target.len()]),
                }
            }
        }
    }
}
