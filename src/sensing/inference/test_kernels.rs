//! Random graphs, on every instruction set, against the reference.

use fastrand::Rng;

use super::graph::{Activation, Filter, Graph, Node, Operation, Shape, Slide, Window};
use super::{InstructionSet, Network, reference};

const TOLERANCE: f32 = 2e-5;

/// Builds a graph by appending to its last node.
struct RandomGraph {
    random: Rng,
    nodes: Vec<Node>,
}

impl RandomGraph {
    /// Some are tall, so that they have several bands and their rings wrap.
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let height = if random.u8(..4) == 0 { random.usize(30..70) } else { random.usize(1..10) };
        let shape = Shape { height, width: random.usize(1..33), channels: random.usize(1..36) };
        Self { random, nodes: vec![Node::new(Operation::Input, Vec::new(), shape)] }
    }

    fn last(&self) -> usize {
        self.nodes.len() - 1
    }

    fn shape(&self) -> Shape {
        self.nodes[self.last()].shape
    }

    fn values(&mut self, count: usize, scale: f32) -> Vec<f32> {
        (0..count).map(|_| scale * (2.0 * self.random.f32() - 1.0)).collect()
    }

    fn push(&mut self, operation: Operation, shape: Shape) {
        self.nodes.push(Node::new(operation, vec![self.last()], shape));
    }

    fn push_activated(&mut self, operation: Operation, shape: Shape) {
        self.push(operation, shape);
        self.nodes.last_mut().unwrap().activation = match self.random.u8(..5) {
            0 => Activation::Relu { ceiling: 0.6 },
            1 => Activation::Relu { ceiling: f32::INFINITY },
            2 => Activation::Prelu { slopes: self.values(shape.channels, 1.5) },
            _ => Activation::None,
        };
    }

    /// With either of TFLite's kinds of padding.
    fn window(&mut self, [height, width]: [usize; 2], most_stride: usize) -> (Window, Shape) {
        let input = self.shape();
        let is_padded = self.random.bool() || height > input.height || width > input.width;
        let mut slide = |size: usize, from: usize| {
            let stride = self.random.usize(1..=most_stride);
            let to = if is_padded { from } else { from + 1 - size }.div_ceil(stride);
            (Slide { size, stride, padding: ((to - 1) * stride + size).saturating_sub(from) / 2 }, to)
        };
        let (down, height) = slide(height, input.height);
        let (across, width) = slide(width, input.width);
        (Window { down, across }, Shape { height, width, ..input })
    }

    /// Some input channels have no weight, as in a pruned model.
    fn convolve(&mut self, window: Window, shape: Shape) {
        let depth = window.area() * self.shape().channels;
        let mut weights = self.values(depth * shape.channels, 2.0 / (depth as f32).sqrt());
        let is_pruned: Vec<bool> = (0..depth).map(|_| self.random.u8(..4) == 0).collect();
        for (index, weight) in weights.iter_mut().enumerate() {
            if is_pruned[index % depth] {
                *weight = 0.0;
            }
        }
        let bias = self.values(shape.channels, 0.5);
        self.push_activated(Operation::Convolution(Filter { window, weights, bias }), shape);
    }

    fn pointwise(&mut self) {
        let channels = self.random.usize(1..80);
        self.convolve(Window::SINGLE, Shape { channels, ..self.shape() });
    }

    fn convolution(&mut self) {
        let size = [self.random.usize(1..5), self.random.usize(1..5)];
        let (window, shape) = self.window(size, 3);
        let channels = self.random.usize(1..20);
        self.convolve(window, Shape { channels, ..shape });
    }

    fn depthwise(&mut self) {
        let size = 1 + 2 * self.random.usize(..3);
        let (window, shape) = self.window([size; 2], 2);
        let weights = self.values(window.area() * shape.channels, 2.0 / size as f32);
        let bias = self.values(shape.channels, 0.5);
        self.push_activated(Operation::Depthwise(Filter { window, weights, bias }), shape);
    }

    fn max_pool(&mut self) {
        let size = [self.random.usize(1..4), self.random.usize(1..4)];
        let size = if self.random.bool() { size } else { [2, 2] };
        let (window, shape) = self.window(size, 3);
        self.push_activated(Operation::MaxPool(window), shape);
    }

    fn resize(&mut self) {
        let shape = Shape { height: self.random.usize(1..16), width: self.random.usize(1..80), ..self.shape() };
        self.push(Operation::Resize, shape);
    }

    fn mean(&mut self) {
        self.push(Operation::Mean, Shape { height: 1, width: 1, ..self.shape() });
    }

    fn pad(&mut self) {
        let [top, bottom, left, right] = [(); 4].map(|()| self.random.usize(..4));
        let Shape { height, width, channels } = self.shape();
        let channels = channels + self.random.usize(..20).saturating_sub(14);
        let shape = Shape { height: top + height + bottom, width: left + width + right, channels };
        self.push(Operation::Reframe { down: top as isize, right: left as isize }, shape);
    }

    fn slice(&mut self) {
        let input = self.shape();
        let [height, width, channels] = [input.height, input.width, input.channels].map(|n| self.random.usize(1..=n));
        let down = -(self.random.usize(..=input.height - height) as isize);
        let right = -(self.random.usize(..=input.width - width) as isize);
        self.push(Operation::Reframe { down, right }, Shape { height, width, channels });
    }

    fn depth_to_space(&mut self) {
        let side = self.random.usize(1..3);
        let channels = self.random.usize(1..20);
        let input = self.shape();
        self.convolve(Window::SINGLE, Shape { channels: channels * side * side, ..input });
        self.push(
            Operation::DepthToSpace { side },
            Shape { height: input.height * side, width: input.width * side, channels },
        );
    }

    fn logistic(&mut self) {
        self.push(Operation::Logistic, self.shape());
    }

    fn join(&mut self) {
        let shape = self.shape();
        self.push(Operation::Join, Shape { height: 2 * shape.height, ..shape });
        let node = self.nodes.last_mut().unwrap();
        node.inputs.push(node.inputs[0]);
    }

    fn activate(&mut self) {
        self.push_activated(Operation::Identity, self.shape());
    }

    /// Adds an earlier node of the same size, padded or cut to the same channels.
    fn shortcut(&mut self) {
        let main = self.last();
        let shape = self.shape();
        let candidates: Vec<usize> = (0..=main).filter(|&node| self.nodes[node].shape.has_pixels_of(shape)).collect();
        let mut other = self.random.choice(candidates).unwrap();
        if self.nodes[other].shape != shape {
            self.nodes.push(Node::new(Operation::Reframe { down: 0, right: 0 }, vec![other], shape));
            other = self.last();
        }
        self.activate();
        let sum = self.nodes.last_mut().unwrap();
        sum.inputs = vec![main];
        sum.addend = Some(other);
    }

    /// Runs twice, so that whatever one run leaves in the buffers would show in the next.
    fn check(mut self, seed: u64) {
        let outputs = [self.last(), if self.random.bool() { self.last() } else { self.random.usize(1..=self.last()) }];
        let input = self.values(self.nodes[0].shape.len(), 1.0);
        let graph = Graph { nodes: self.nodes, outputs: outputs.map(Some).to_vec() };
        let expected = reference::evaluate(&graph, &input);
        for set in InstructionSet::available() {
            let mut network = Network::from_graph(graph.clone(), set).unwrap();
            network.input_mut().fill(f32::NAN);
            network.run();
            network.input_mut().copy_from_slice(&input);
            network.run();
            network.input_mut().fill(0.0);
            for (index, node) in outputs.into_iter().enumerate() {
                let what = format!("seed {seed}, node {node}, {}", set.name());
                reference::assert_close(network.output(index), &expected[node], TOLERANCE, &what);
            }
        }
    }
}

fn check_sequence(parts: &[fn(&mut RandomGraph)]) {
    for seed in 0..40 {
        let mut graph = RandomGraph::new(seed);
        for part in parts {
            part(&mut graph);
        }
        graph.check(seed);
    }
}

const PARTS: [fn(&mut RandomGraph); 13] = [
    RandomGraph::pointwise,
    RandomGraph::convolution,
    RandomGraph::depthwise,
    RandomGraph::max_pool,
    RandomGraph::resize,
    RandomGraph::mean,
    RandomGraph::pad,
    RandomGraph::slice,
    RandomGraph::depth_to_space,
    RandomGraph::logistic,
    RandomGraph::join,
    RandomGraph::activate,
    RandomGraph::shortcut,
];

#[test]
fn each_kernel_agrees_with_the_reference() {
    for part in PARTS {
        check_sequence(&[part]);
    }
}

#[test]
fn padding_can_be_left_to_a_convolution() {
    check_sequence(&[RandomGraph::pad, RandomGraph::convolution]);
    check_sequence(&[RandomGraph::activate, RandomGraph::pad, RandomGraph::convolution]);
    check_sequence(&[RandomGraph::pad, RandomGraph::depthwise]);
}

#[test]
fn a_convolution_may_see_nothing_but_padding() {
    let stride_past_the_picture = |graph: &mut RandomGraph| {
        let shape = graph.shape();
        graph.push(Operation::Reframe { down: 1, right: 0 }, Shape { height: shape.height + 1, ..shape });
        let down = Slide { stride: shape.height + 1, ..Slide::SINGLE };
        graph.convolve(Window { down, ..Window::SINGLE }, Shape { height: 1, ..shape });
    };
    check_sequence(&[RandomGraph::pointwise, stride_past_the_picture]);
}

#[test]
fn unused_channels_can_be_dropped() {
    check_sequence(&[RandomGraph::pointwise, RandomGraph::depthwise, RandomGraph::mean, RandomGraph::pointwise]);
}

#[test]
fn a_block_with_a_shortcut_can_be_merged_and_run_in_bands() {
    let pointwise = RandomGraph::pointwise;
    check_sequence(&[pointwise, RandomGraph::depthwise, pointwise, RandomGraph::shortcut, RandomGraph::activate]);
}

#[test]
fn a_convolution_can_go_before_a_resize() {
    check_sequence(&[RandomGraph::resize, RandomGraph::pointwise, RandomGraph::shortcut]);
}

#[test]
fn any_mixture_of_layers_agrees_with_the_reference() {
    for seed in 0..150 {
        let mut graph = RandomGraph::new(seed);
        for _ in 0..6 {
            graph.random.choice(PARTS).unwrap()(&mut graph);
        }
        graph.check(seed);
    }
}
