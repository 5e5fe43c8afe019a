//! What a model computes, apart from how a file stores it and how a processor runs it.

use std::ops::Range;

/// The size of a tensor, whose batch is always one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub height: usize,
    pub width: usize,
    pub channels: usize,
}

impl Shape {
    pub fn pixels(self) -> usize {
        self.height * self.width
    }

    pub fn len(self) -> usize {
        self.pixels() * self.channels
    }

    pub fn has_pixels_of(self, other: Self) -> bool {
        self.height == other.height && self.width == other.width
    }
}

/// How a filter slides along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slide {
    pub size: usize,
    pub stride: usize,
    /// Before the first pixel. The size of the output implies the padding after the last.
    pub padding: usize,
}

impl Slide {
    pub const SINGLE: Self = Self { size: 1, stride: 1, padding: 0 };

    /// The input position under a tap. In the padding it is beyond the input's length, by wrapping if need be.
    #[inline(always)]
    pub fn source(self, position: usize, tap: usize) -> usize {
        (position * self.stride + tap).wrapping_sub(self.padding)
    }

    /// The positions of an input of this length that some positions of the output read.
    #[inline(always)]
    pub fn sources(self, positions: Range<usize>, length: usize) -> Range<usize> {
        let start = (positions.start * self.stride).saturating_sub(self.padding);
        let end = ((positions.end - 1) * self.stride + self.size).saturating_sub(self.padding);
        start.min(length)..end.min(length)
    }
}

/// How a filter slides over a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub down: Slide,
    pub across: Slide,
}

impl Window {
    pub const SINGLE: Self = Self { down: Slide::SINGLE, across: Slide::SINGLE };

    pub fn area(self) -> usize {
        self.down.size * self.across.size
    }
}

/// The constants of a convolution.
#[derive(Clone, Debug)]
pub struct Filter {
    pub window: Window,
    /// By output channel (not if it is depthwise), row, column and input channel.
    pub weights: Vec<f32>,
    pub bias: Vec<f32>,
}

/// What is done last to each value.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Activation {
    #[default]
    None,
    /// Limits to `0..=ceiling`.
    Relu { ceiling: f32 },
    /// Scales negative values by their channel's slope.
    Prelu { slopes: Vec<f32> },
}

/// What a node does to its inputs.
#[derive(Clone, Debug, Default)]
pub enum Operation {
    Input,
    /// Leaves the work to the node's addend and activation.
    #[default]
    Identity,
    Convolution(Filter),
    Depthwise(Filter),
    MaxPool(Window),
    /// Bilinear, with half-pixel centres.
    Resize,
    /// Over all pixels.
    Mean,
    /// Moves the picture down and right by so much, and crops it or pads it with zeros to the node's shape.
    Reframe {
        down: isize,
        right: isize,
    },
    DepthToSpace {
        side: usize,
    },
    Logistic,
    /// The values of the inputs, one after another. With one input it is a change of shape.
    Join,
}

/// A tensor, computed as `activation(operation(inputs) + addend)`.
#[derive(Clone, Debug)]
pub struct Node {
    pub operation: Operation,
    pub inputs: Vec<usize>,
    /// Channels that it lacks count as zero.
    pub addend: Option<usize>,
    pub activation: Activation,
    pub shape: Shape,
}

impl Node {
    pub fn new(operation: Operation, inputs: Vec<usize>, shape: Shape) -> Self {
        Self { operation, inputs, addend: None, activation: Activation::None, shape }
    }

    /// Whether it has neither an addend nor an activation.
    pub fn is_plain(&self) -> bool {
        self.addend.is_none() && self.activation == Activation::None
    }

    /// Whether it is a convolution that mixes the channels of each pixel alone.
    pub fn is_pointwise(&self, input: Shape) -> bool {
        matches!(&self.operation, Operation::Convolution(filter) if filter.window == Window::SINGLE)
            && self.shape.has_pixels_of(input)
    }
}

/// Nodes, each after those that it reads. The first is the input.
#[derive(Clone, Debug)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// For each output of the file, its node if it is wanted.
    pub outputs: Vec<Option<usize>>,
}

impl Graph {
    /// How often each node is read on the way to the outputs, or as one. Zero means that it is not needed.
    pub fn reader_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.nodes.len()];
        for &output in self.outputs.iter().flatten() {
            counts[output] += 1;
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if counts[index] > 0 {
                for &source in node.inputs.iter().chain(&node.addend) {
                    counts[source] += 1;
                }
            }
        }
        counts
    }
}
