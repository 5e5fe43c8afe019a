//! What each operation means, one value at a time: the oracle for the kernels.

use super::graph::{Activation, Graph, Node, Operation, Shape, Window};

/// Returns the largest error. The tolerance is a share of the largest expected value, or of 1 if that is more.
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32, what: &str) -> f32 {
    assert_eq!(actual.len(), expected.len(), "{what}");
    let bound = tolerance * expected.iter().fold(1.0, |largest, value| value.abs().max(largest));
    let mut largest_error = 0.0f32;
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        let error = (actual - expected).abs();
        assert!(error <= bound, "{what}: value {index} is {actual} and should be {expected}");
        largest_error = largest_error.max(error);
    }
    largest_error
}

/// A dense tensor.
struct Tensor<'a> {
    values: &'a [f32],
    shape: Shape,
}

impl Tensor<'_> {
    fn get(&self, y: isize, x: isize, channel: usize) -> Option<f32> {
        let Shape { height, width, channels } = self.shape;
        if !(0..height as isize).contains(&y) || !(0..width as isize).contains(&x) || channel >= channels {
            return None;
        }
        Some(self.values[(y as usize * width + x as usize) * channels + channel])
    }

    /// The values under a filter, by row and column.
    fn under(&self, window: Window, y: usize, x: usize, channel: usize) -> impl Iterator<Item = Option<f32>> {
        let top = (y * window.down.stride) as isize - window.down.padding as isize;
        let left = (x * window.across.stride) as isize - window.across.padding as isize;
        let width = window.across.size;
        (0..window.area())
            .map(move |tap| self.get(top + (tap / width) as isize, left + (tap % width) as isize, channel))
    }

    fn interpolate(&self, y: f32, x: f32, channel: usize) -> f32 {
        let y = y.clamp(0.0, self.shape.height as f32 - 1.0);
        let x = x.clamp(0.0, self.shape.width as f32 - 1.0);
        let mut sum = 0.0;
        for row in [y.floor(), y.floor() + 1.0] {
            for column in [x.floor(), x.floor() + 1.0] {
                let share = (1.0 - (row - y).abs()) * (1.0 - (column - x).abs());
                sum += share * self.get(row as isize, column as isize, channel).unwrap_or(0.0);
            }
        }
        sum
    }
}

fn operate(node: &Node, input: &Tensor, y: usize, x: usize, channel: usize) -> f32 {
    let from = input.shape;
    let at = |y: usize, x: usize, channel| input.get(y as isize, x as isize, channel).unwrap();
    match &node.operation {
        Operation::Convolution(filter) => {
            let weights = &filter.weights[channel * filter.window.area() * from.channels..];
            let mut sum = filter.bias[channel];
            for source in 0..from.channels {
                for (tap, value) in input.under(filter.window, y, x, source).enumerate() {
                    sum += value.unwrap_or(0.0) * weights[tap * from.channels + source];
                }
            }
            sum
        }
        Operation::Depthwise(filter) => {
            let taps = input.under(filter.window, y, x, channel).enumerate();
            let products =
                taps.map(|(tap, value)| value.unwrap_or(0.0) * filter.weights[tap * from.channels + channel]);
            filter.bias[channel] + products.sum::<f32>()
        }
        Operation::MaxPool(window) => input.under(*window, y, x, channel).flatten().fold(f32::MIN, f32::max),
        Operation::Resize => {
            let source =
                |position: usize, from: usize, to: usize| (position as f32 + 0.5) * from as f32 / to as f32 - 0.5;
            input.interpolate(
                source(y, from.height, node.shape.height),
                source(x, from.width, node.shape.width),
                channel,
            )
        }
        Operation::Mean => input.values[channel..].iter().step_by(from.channels).sum::<f32>() / from.pixels() as f32,
        Operation::Reframe { down, right } => input.get(y as isize - down, x as isize - right, channel).unwrap_or(0.0),
        Operation::DepthToSpace { side } => {
            at(y / side, x / side, (y % side * side + x % side) * node.shape.channels + channel)
        }
        Operation::Logistic => 1.0 / (1.0 + (-at(y, x, channel)).exp()),
        Operation::Identity => at(y, x, channel),
        Operation::Input | Operation::Join => unreachable!("these are not computed by the value"),
    }
}

/// The values of every node.
pub fn evaluate(graph: &Graph, input: &[f32]) -> Vec<Vec<f32>> {
    let mut results = vec![input.to_vec()];
    for node in &graph.nodes[1..] {
        if let Operation::Join = node.operation {
            results.push(node.inputs.iter().flat_map(|&input| results[input].clone()).collect());
            continue;
        }
        let tensor = |index: usize| Tensor { values: &results[index], shape: graph.nodes[index].shape };
        let Shape { width, channels, .. } = node.shape;
        let value = |index: usize| {
            let [y, x, channel] = [index / channels / width, index / channels % width, index % channels];
            let addend = node.addend.and_then(|addend| tensor(addend).get(y as isize, x as isize, channel));
            let sum = operate(node, &tensor(node.inputs[0]), y, x, channel) + addend.unwrap_or(0.0);
            match &node.activation {
                Activation::Relu { ceiling } => sum.clamp(0.0, *ceiling),
                Activation::Prelu { slopes } if sum < 0.0 => sum * slopes[channel],
                _ => sum,
            }
        };
        results.push((0..node.shape.len()).map(value).collect());
    }
    results
}
