//! Chooses a kernel for each node, packs its weights, and converts between dense tensors and planes where needed.

use std::ops::Range;

use super::depthwise::Depthwise;
use super::graph::{Activation, Filter, Graph, Node, Operation, Shape, Window};
use super::patches::used_lanes;
use super::planes::AlignedValues;
use super::pointwise::Pointwise;
use super::resample::Resize;

/// The code that computes a layer, with its constants.
pub enum Kernel {
    Input,
    ToDense,
    Join,
    Logistic,
    ToPlanes,
    PatchesOfDense(Window),
    Patches(Window),
    Pointwise(Pointwise),
    Depthwise(Depthwise),
    MaxPool(Window),
    Resize(Resize),
    Mean,
    Copy,
    Reframe { down: isize, right: isize },
    DepthToSpace { side: usize },
}

/// A tensor and the kernel that computes it.
pub struct Layer {
    pub kernel: Kernel,
    pub inputs: Vec<usize>,
    pub addend: Option<usize>,
    pub ceiling: Option<f32>,
    pub slopes: Option<AlignedValues>,
    pub shape: Shape,
}

impl Layer {
    fn new(kernel: Kernel, inputs: Vec<usize>, shape: Shape) -> Self {
        Self { kernel, inputs, addend: None, ceiling: None, slopes: None, shape }
    }

    /// Whether its values lie channels last, and not in planes.
    pub fn is_dense(&self) -> bool {
        matches!(self.kernel, Kernel::Input | Kernel::ToDense | Kernel::Join | Kernel::Logistic)
    }

    /// The rows of an input of this height that some of its own rows are computed from.
    pub fn source_rows(&self, rows: Range<usize>, height: usize) -> Range<usize> {
        match &self.kernel {
            Kernel::ToDense | Kernel::ToPlanes | Kernel::Pointwise(_) | Kernel::Copy => rows,
            Kernel::PatchesOfDense(window) | Kernel::Patches(window) | Kernel::MaxPool(window) => {
                window.down.sources(rows, height)
            }
            Kernel::Depthwise(depthwise) => depthwise.window.down.sources(rows, height),
            Kernel::Resize(resize) => resize.source_rows(rows),
            Kernel::DepthToSpace { side } => rows.start / side..rows.end.div_ceil(*side),
            Kernel::Input | Kernel::Join | Kernel::Logistic | Kernel::Mean | Kernel::Reframe { .. } => 0..height,
        }
    }
}

/// The layers, each after those that it reads, and for each output of the file its layer.
pub fn from_graph(graph: Graph, lanes: usize) -> (Vec<Layer>, Vec<Option<usize>>) {
    let readers = graph.reader_counts();
    let count = graph.nodes.len();
    let mut builder = Builder { lanes, layers: Vec::new(), own: vec![0; count], converted: vec![None; count] };
    for (index, node) in graph.nodes.into_iter().enumerate() {
        if index == 0 || readers[index] > 0 {
            builder.own[index] = builder.add_node(node);
        }
    }
    let outputs = graph.outputs.iter().map(|output| output.map(|node| builder.dense(node))).collect();
    (builder.layers, outputs)
}

struct Builder {
    lanes: usize,
    layers: Vec<Layer>,
    /// For each node, the layer that computes it.
    own: Vec<usize>,
    /// For each node, the layer that holds it in the other form, if one is needed.
    converted: Vec<Option<usize>>,
}

impl Builder {
    fn push(&mut self, layer: Layer) -> usize {
        self.layers.push(layer);
        self.layers.len() - 1
    }

    fn in_form(&mut self, node: usize, conversion: Kernel) -> usize {
        let own = self.own[node];
        let layer = Layer::new(conversion, vec![own], self.layers[own].shape);
        if layer.is_dense() == self.layers[own].is_dense() {
            return own;
        }
        let converted = self.converted[node].unwrap_or_else(|| self.push(layer));
        self.converted[node] = Some(converted);
        converted
    }

    fn dense(&mut self, node: usize) -> usize {
        self.in_form(node, Kernel::ToDense)
    }

    fn planes(&mut self, node: usize) -> usize {
        self.in_form(node, Kernel::ToPlanes)
    }

    fn add_node(&mut self, node: Node) -> usize {
        let input = node.inputs.first().map_or(node.shape, |&input| self.layers[self.own[input]].shape);
        let mut layer = match &node.operation {
            Operation::Input => Layer::new(Kernel::Input, Vec::new(), node.shape),
            Operation::Convolution(filter) => self.convolution(&node, filter, input),
            Operation::Identity => self.layer(Kernel::Copy, &node),
            Operation::Depthwise(filter) => self.layer(Kernel::Depthwise(Depthwise::new(filter, self.lanes)), &node),
            Operation::MaxPool(window) => self.layer(Kernel::MaxPool(*window), &node),
            Operation::Resize => self.layer(Kernel::Resize(Resize { from: input, to: node.shape }), &node),
            Operation::Mean => self.layer(Kernel::Mean, &node),
            &Operation::Reframe { down, right } => self.layer(Kernel::Reframe { down, right }, &node),
            &Operation::DepthToSpace { side } => self.layer(Kernel::DepthToSpace { side }, &node),
            Operation::Logistic => self.layer(Kernel::Logistic, &node),
            Operation::Join => self.layer(Kernel::Join, &node),
        };
        layer.addend = node.addend.map(|addend| self.planes(addend));
        match node.activation {
            Activation::None => {}
            Activation::Relu { ceiling } => layer.ceiling = Some(ceiling),
            Activation::Prelu { slopes } => layer.slopes = Some(AlignedValues::padded(&slopes)),
        }
        self.push(layer)
    }

    /// A layer that reads its inputs in the form that it writes.
    fn layer(&mut self, kernel: Kernel, node: &Node) -> Layer {
        let mut layer = Layer::new(kernel, Vec::new(), node.shape);
        for &input in &node.inputs {
            let source = if layer.is_dense() { self.dense(input) } else { self.planes(input) };
            layer.inputs.push(source);
        }
        layer
    }

    fn convolution(&mut self, node: &Node, filter: &Filter, input: Shape) -> Layer {
        let window = filter.window;
        let mut source = self.own[node.inputs[0]];
        let is_dense = self.layers[source].is_dense();
        let input_lanes = if is_dense {
            used_lanes(window.down.size, window.across.size * input.channels, self.lanes)
        } else {
            used_lanes(window.area(), input.channels, self.lanes)
        };
        if is_dense || !node.is_pointwise(input) {
            let patches = if is_dense { Kernel::PatchesOfDense(window) } else { Kernel::Patches(window) };
            let shape = Shape { channels: input_lanes.len() * self.lanes, ..node.shape };
            source = self.push(Layer::new(patches, vec![source], shape));
        }
        let kernel = Kernel::Pointwise(Pointwise::new(&filter.weights, &filter.bias, input_lanes, self.lanes));
        Layer::new(kernel, vec![source], node.shape)
    }
}
