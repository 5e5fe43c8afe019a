//! Orders the work and shares out the memory.
//!
//! A layer with one reader is computed a band of rows at a time, just before that reader needs them, and keeps only
//! the rows that are still to be read. So the wide tensors inside a model's blocks never leave the cache.

use std::ops::Range;

use anyhow::Result;

use super::layers::{Kernel, Layer};
use super::limits;
use super::planes::Place;
use super::simd::MOST_LANES;

/// Fewer pixels do not repay fetching a layer's weights, and more push its input out of the cache.
const BAND_PIXELS: usize = 256;

/// Some rows of a layer to compute.
pub struct Step {
    pub layer: usize,
    pub rows: Range<usize>,
}

/// The steps of a run, and where they keep their results.
pub struct Schedule {
    pub steps: Vec<Step>,
    /// One for each layer.
    pub places: Vec<Place>,
    /// In floats.
    pub buffer_lengths: Vec<usize>,
}

fn band_rows(layer: &Layer) -> usize {
    match layer.kernel {
        Kernel::Join | Kernel::Logistic => layer.shape.height,
        _ => BAND_PIXELS.div_ceil(layer.shape.width),
    }
}

/// The layers that a step reads, and which of their rows.
fn reads<'a>(layers: &'a [Layer], step: &'a Step) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
    let layer = &layers[step.layer];
    let inputs = layer.inputs.iter();
    let inputs = inputs.map(|&input| (input, layer.source_rows(step.rows.clone(), layers[input].shape.height)));
    inputs.chain(layer.addend.map(|addend| (addend, step.rows.clone())))
}

/// The steps in order, and how many rows each layer has to keep.
fn order_steps(layers: &[Layer], outputs: &[usize]) -> (Vec<Step>, Vec<usize>) {
    let mut readers = vec![0; layers.len()];
    for &source in layers.iter().flat_map(|layer| layer.inputs.iter().chain(&layer.addend)) {
        readers[source] += 1;
    }
    let mut steps = Vec::new();
    let mut kept_rows: Vec<usize> = layers.iter().map(band_rows).collect();
    let mut rows_done = vec![0; layers.len()];
    rows_done[0] = layers[0].shape.height;
    let mut demands: Vec<(usize, usize)> = outputs.iter().map(|&layer| (layer, layers[layer].shape.height)).collect();
    while let Some(&(layer, end)) = demands.last() {
        let start = rows_done[layer];
        if start >= end {
            demands.pop();
            continue;
        }
        let step = Step { layer, rows: start..(start + band_rows(&layers[layer])).min(layers[layer].shape.height) };
        // A layer with several readers is finished first. Otherwise all the model's layers would take turns, and
        // together they do not fit in the cache.
        let missing = reads(layers, &step)
            .map(|(source, rows)| (source, if readers[source] > 1 { layers[source].shape.height } else { rows.end }))
            // A layer gets its buffer with its first row, so it needs one even if only its padding is read.
            .map(|(source, end)| (source, end.max(1)))
            .find(|&(source, end)| rows_done[source] < end);
        if let Some(demand) = missing {
            demands.push(demand);
            continue;
        }
        for (source, rows) in reads(layers, &step) {
            kept_rows[source] = kept_rows[source].max(rows_done[source] - rows.start);
        }
        rows_done[layer] = step.rows.end;
        steps.push(step);
    }
    for (kept, layer) in kept_rows.iter_mut().zip(layers) {
        *kept = kept.next_multiple_of(band_rows(layer)).min(layer.shape.height);
    }
    (steps, kept_rows)
}

fn place(layer: &Layer, kept_rows: usize, lanes: usize) -> Place {
    if layer.is_dense() {
        return Place { blocks: 1, plane_length: layer.shape.len().div_ceil(lanes), ..Place::default() };
    }
    // Planes an odd number of cache lines apart do not compete for the same sets of the cache.
    let lines = (kept_rows * layer.shape.width * lanes).div_ceil(MOST_LANES) | 1;
    Place {
        buffer: 0,
        blocks: layer.shape.channels.div_ceil(lanes),
        plane_length: lines * MOST_LANES / lanes,
        row_starts: (0..layer.shape.height).map(|y| y % kept_rows * layer.shape.width).collect(),
    }
}

/// Gives each layer a buffer that no other is using at the time, and returns the buffers' lengths.
fn share_buffers(
    layers: &[Layer],
    outputs: &[usize],
    steps: &[Step],
    places: &mut [Place],
    lanes: usize,
) -> Vec<usize> {
    let mut last_use = vec![0; layers.len()];
    for (time, step) in steps.iter().enumerate() {
        last_use[step.layer] = time;
        for (source, _) in reads(layers, step) {
            last_use[source] = time;
        }
    }
    let mut lengths = vec![places[0].plane_length * lanes];
    let mut busy_until = vec![last_use[0]];
    for (time, step) in steps.iter().enumerate().filter(|(_, step)| step.rows.start == 0) {
        let place = &mut places[step.layer];
        let length = place.blocks * place.plane_length * lanes;
        // An output has a buffer to itself, so that filling the input does not spoil it.
        let is_output = outputs.contains(&step.layer);
        // The buffer that was used last is the likeliest to be in the cache.
        let free = (0..lengths.len()).filter(|&buffer| busy_until[buffer] < time && !is_output);
        let best = free.min_by_key(|&buffer| (length.saturating_sub(lengths[buffer]), time - busy_until[buffer]));
        place.buffer = best.unwrap_or(lengths.len());
        if best.is_none() {
            lengths.push(0);
            busy_until.push(0);
        }
        lengths[place.buffer] = lengths[place.buffer].max(length);
        busy_until[place.buffer] = if is_output { usize::MAX } else { last_use[step.layer] };
    }
    lengths
}

impl Schedule {
    pub fn new(layers: &[Layer], outputs: &[Option<usize>], lanes: usize) -> Result<Self> {
        let outputs: Vec<usize> = outputs.iter().flatten().copied().collect();
        let (steps, kept_rows) = order_steps(layers, &outputs);
        let mut places: Vec<Place> =
            layers.iter().zip(kept_rows).map(|(layer, kept)| place(layer, kept, lanes)).collect();
        let buffer_lengths = share_buffers(layers, &outputs, &steps, &mut places, lanes);
        limits::check(buffer_lengths.iter().sum(), limits::BUFFER_VALUES, "values held at once")?;
        Ok(Self { steps, places, buffer_lengths })
    }
}
