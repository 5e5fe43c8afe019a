//! Gathers the inputs under a filter into the channels of one pixel, so that any convolution becomes a pointwise one.

use bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};

use super::graph::{Shape, Window};
use super::output::Output;
use super::planes::Planes;
use super::simd::Simd;

/// How many lanes of each block are used, if each of `runs` runs of `length` values starts a new block.
pub fn used_lanes(runs: usize, length: usize, lanes: usize) -> Vec<usize> {
    (0..runs).flat_map(|_| (0..length).step_by(lanes).map(|start| lanes.min(length - start))).collect()
}

/// Each tap of the filter gives a run of the input's channels.
#[inline(always)]
pub fn from_planes<S: Simd>(window: Window, input: Planes<S::Vector>, output: &mut Output<S>) {
    let zero = output.simd.splat(0.0);
    let input_blocks = output.blocks / window.area();
    for block in 0..output.blocks {
        let tap = block / input_blocks;
        let tap_across = tap % window.across.size;
        for y in output.rows.clone() {
            let row = input.row(block % input_blocks, window.down.source(y, tap / window.across.size));
            for (x, target) in output.row_mut(block, y).iter_mut().enumerate() {
                *target = *row.get(window.across.source(x, tap_across)).unwrap_or(&zero);
            }
        }
    }
}

/// Each row of the filter gives a run, as it lies in the input. Unused lanes get whatever follows it.
#[inline(always)]
pub fn from_dense<S: Simd>(window: Window, input: &[f32], shape: Shape, output: &mut Output<S>) {
    let row_length = shape.width * shape.channels;
    let step = window.across.stride * shape.channels;
    let padding = window.across.padding * shape.channels;
    let run_blocks = output.blocks / window.down.size;
    for block in 0..output.blocks {
        let offset = block % run_blocks * S::LANES;
        for y in output.rows.clone() {
            let source = window.down.source(y, block / run_blocks);
            let row = if source < shape.height { &input[source * row_length..][..row_length] } else { &[] };
            let targets = output.row_mut(block, y);
            // Only the pixels between these two have a whole vector inside the row.
            let begin = padding.saturating_sub(offset).div_ceil(step).min(targets.len());
            let end = (row.len() + padding + 1).saturating_sub(offset + S::LANES).div_ceil(step);
            let end = end.clamp(begin, targets.len());
            let mut start = (begin * step + offset).wrapping_sub(padding);
            for target in &mut targets[begin..end] {
                *target = pod_read_unaligned(cast_slice(&row[start..start + S::LANES]));
                start += step;
            }
            for x in (0..begin).chain(end..targets.len()) {
                for (lane, value) in cast_slice_mut(&mut targets[x..=x]).iter_mut().enumerate() {
                    *value = *row.get((x * step + offset + lane).wrapping_sub(padding)).unwrap_or(&0.0);
                }
            }
        }
    }
}
