//! Bounds on what a model file may ask for. Each is several times what the largest MediaPipe model needs.

use anyhow::{Result, ensure};

use super::graph::{Graph, Operation, Shape};
use super::simd::MOST_LANES;

pub const TENSORS: usize = 4096;
pub const OPERATORS: usize = 2048;
/// Of one operator, and outputs of the model.
pub const OPERANDS: usize = 16;
pub const DIMENSIONS: usize = 4;
/// The size and the stride of a filter, in pixels.
pub const WINDOW_SIDE: usize = 16;
pub const TENSOR_VALUES: usize = 1 << 24;
/// 64 MB once they are unpacked.
pub const WEIGHTS: usize = 1 << 24;
/// 128 MB.
pub const BUFFER_VALUES: usize = 1 << 25;
/// Values written in one run. This bounds the time of the layers that only copy.
const COMPUTED_VALUES: u64 = 1 << 27;
/// Rows written in one run. This bounds the size of the schedule.
const COMPUTED_ROWS: u64 = 1 << 17;
/// In one run: a few seconds at worst.
const MULTIPLICATIONS: u64 = 1 << 33;

pub fn check<T: PartialOrd + std::fmt::Display>(count: T, most: T, what: &str) -> Result<()> {
    ensure!(count <= most, "the model is too large: {count} {what}, and the limit is {most}");
    Ok(())
}

/// Channels count as the widest vectors pad them, so that a model loads on all processors or none.
fn padded_channels(shape: Shape) -> u64 {
    shape.channels.next_multiple_of(MOST_LANES) as u64
}

pub fn check_graph(graph: &Graph) -> Result<()> {
    let mut weights = 0;
    let mut rows = 0;
    let mut values = 0;
    let mut multiplications = 0;
    for node in &graph.nodes {
        let input = node.inputs.first().map_or(node.shape, |&input| graph.nodes[input].shape);
        let pixels = node.shape.pixels() as u64;
        let channels = padded_channels(node.shape);
        let mut taps = 1;
        match &node.operation {
            Operation::Convolution(filter) => {
                taps = filter.window.area() as u64 * input.channels as u64;
                weights += taps * channels;
                values += pixels * filter.window.area() as u64 * padded_channels(input);
            }
            Operation::Depthwise(filter) => {
                taps = filter.window.area() as u64;
                weights += taps * channels;
            }
            Operation::MaxPool(window) => taps = window.area() as u64,
            Operation::Mean => taps = input.pixels() as u64,
            _ => {}
        }
        rows += node.shape.height as u64;
        values += pixels * channels;
        check(rows, COMPUTED_ROWS, "rows in all layers")?;
        check(values, COMPUTED_VALUES, "values in all layers")?;
        check(weights, WEIGHTS as u64, "weights")?;
        multiplications += pixels * channels * taps;
        check(multiplications, MULTIPLICATIONS, "multiplications")?;
    }
    Ok(())
}
