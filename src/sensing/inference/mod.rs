//! Runs MediaPipe's TFLite models on one thread, with the widest vector instructions that the processor has.
//!
//! ```text
//! bytes -> reader -> Graph -> simplify -> layers -> schedule -> steps, each a kernel on a band of rows
//! ```
//!
//! Every shape is checked while the graph is read, so that nothing later can fail. `limits` bounds memory and time.

mod constants;
mod depthwise;
mod flatbuffer;
mod graph;
mod instructions;
mod layers;
mod limits;
mod operands;
mod operators;
mod output;
mod patches;
mod planes;
mod pointwise;
mod reader;
mod rearrange;
mod resample;
mod schedule;
mod simd;
mod simplify;
mod step;
mod tflite;
mod unused_channels;

#[cfg(test)]
mod litert_peer;
#[cfg(test)]
mod reference;
#[cfg(test)]
mod test_files;
#[cfg(test)]
mod test_kernels;
#[cfg(test)]
mod test_parser;

use anyhow::{Context, Result};

use graph::Graph;
pub use instructions::InstructionSet;
use instructions::Processor;
use layers::Layer;
#[cfg(test)]
pub use litert_peer::assert_agrees_with_litert;
use planes::AlignedValues;
use schedule::Schedule;

/// A model that is ready to run, with all the memory that it needs.
pub struct Network {
    processor: Processor,
    /// The first is the input.
    layers: Vec<Layer>,
    schedule: Schedule,
    buffers: Vec<AlignedValues>,
    /// For each output of the file, its layer if it is wanted.
    outputs: Vec<Option<usize>>,
}

impl Network {
    /// Loads what the wanted outputs need. They are indices in the file's order of outputs.
    pub fn from_tflite(bytes: &[u8], wanted_outputs: &[usize]) -> Result<Self> {
        Self::with_instructions(bytes, wanted_outputs, InstructionSet::best())
    }

    /// As [`Self::from_tflite`], for one of [`InstructionSet::available`].
    pub fn with_instructions(bytes: &[u8], wanted_outputs: &[usize], set: InstructionSet) -> Result<Self> {
        Self::from_graph(reader::read_graph(bytes, wanted_outputs)?, set)
    }

    fn from_graph(mut graph: Graph, set: InstructionSet) -> Result<Self> {
        let processor = set.detect().with_context(|| format!("this processor has no {}", set.name()))?;
        limits::check_graph(&graph)?;
        simplify::simplify(&mut graph);
        unused_channels::drop_unused(&mut graph);
        let (layers, outputs) = layers::from_graph(graph, processor.lanes());
        let schedule = Schedule::new(&layers, &outputs, processor.lanes())?;
        let buffers = schedule.buffer_lengths.iter().map(|&length| AlignedValues::zeros(length)).collect();
        Ok(Self { processor, layers, schedule, buffers, outputs })
    }

    /// Height, width and channels.
    pub fn input_shape(&self) -> [usize; 3] {
        let shape = self.layers[0].shape;
        [shape.height, shape.width, shape.channels]
    }

    /// The picture, channels last. A run overwrites it, so fill it before each.
    pub fn input_mut(&mut self) -> &mut [f32] {
        &mut self.buffers[self.schedule.places[0].buffer][..self.layers[0].shape.len()]
    }

    /// Computes the outputs from the input. Allocates nothing.
    pub fn run(&mut self) {
        match self.processor {
            Processor::Portable(simd) => step::run_all(simd, &self.layers, &self.schedule, &mut self.buffers),
            #[cfg(target_arch = "x86_64")]
            Processor::Avx2(simd) => step::run_all(simd, &self.layers, &self.schedule, &mut self.buffers),
            #[cfg(target_arch = "x86_64")]
            Processor::Avx512(simd) => step::run_all(simd, &self.layers, &self.schedule, &mut self.buffers),
        }
    }

    /// An output of the last run, by its index in the file. Panics unless it is one of the wanted outputs.
    pub fn output(&self, index: usize) -> &[f32] {
        let layer = self.outputs[index].expect("only wanted outputs are computed");
        &self.buffers[self.schedule.places[layer].buffer][..self.layers[layer].shape.len()]
    }
}
