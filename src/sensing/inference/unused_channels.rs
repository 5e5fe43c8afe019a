//! Drops channels that training has left without any weight: up to a third of the hand model's last layers.

use super::graph::{Activation, Graph, Node, Operation};

pub fn drop_unused(graph: &mut Graph) {
    let readers = graph.reader_counts();
    for source in 0..graph.nodes.len() {
        let Some(family) = Family::of(graph, source, &readers) else { continue };
        let mut is_used = vec![false; graph.nodes[source].shape.channels];
        for &mixer in &family.mixers {
            let Operation::Convolution(filter) = &graph.nodes[mixer].operation else { continue };
            for weights in filter.weights.chunks_exact(is_used.len()) {
                for (used, &weight) in is_used.iter_mut().zip(weights) {
                    *used |= weight != 0.0;
                }
            }
        }
        // A tensor cannot be empty.
        if is_used.contains(&false) && is_used.contains(&true) {
            family.keep(&mut graph.nodes, &is_used);
        }
    }
}

/// All the nodes that see the channels of one convolution.
struct Family {
    /// That convolution, and then the nodes that keep its channels apart.
    carriers: Vec<usize>,
    /// The convolutions that read them.
    mixers: Vec<usize>,
}

impl Family {
    /// None if anything else depends on the order of the channels.
    fn of(graph: &Graph, source: usize, readers: &[usize]) -> Option<Self> {
        let first = &graph.nodes[source];
        if !matches!(first.operation, Operation::Convolution(_)) || first.addend.is_some() {
            return None;
        }
        let mut family = Self { carriers: vec![source], mixers: Vec::new() };
        let mut unseen_readers = readers[source];
        for (index, node) in graph.nodes.iter().enumerate().skip(source + 1) {
            if readers[index] == 0 || family.carriers.binary_search(&node.inputs[0]).is_err() {
                continue;
            }
            match node.operation {
                Operation::Convolution(_) => family.mixers.push(index),
                Operation::Depthwise(_) | Operation::Mean if node.addend.is_none() => {
                    family.carriers.push(index);
                    unseen_readers += readers[index];
                }
                _ => return None,
            }
            unseen_readers -= 1;
        }
        (unseen_readers == 0).then_some(family)
    }

    fn keep(&self, nodes: &mut [Node], is_used: &[bool]) {
        for &carrier in &self.carriers {
            let node = &mut nodes[carrier];
            let is_depthwise = matches!(node.operation, Operation::Depthwise(_));
            if let Operation::Convolution(filter) | Operation::Depthwise(filter) = &mut node.operation {
                let run = if is_depthwise { 1 } else { filter.weights.len() / is_used.len() };
                keep_runs(&mut filter.weights, run, is_used);
                keep_runs(&mut filter.bias, 1, is_used);
            }
            if let Activation::Prelu { slopes } = &mut node.activation {
                keep_runs(slopes, 1, is_used);
            }
            node.shape.channels = is_used.iter().filter(|&&used| used).count();
        }
        for &mixer in &self.mixers {
            if let Operation::Convolution(filter) = &mut nodes[mixer].operation {
                keep_runs(&mut filter.weights, 1, is_used);
            }
        }
    }
}

/// `values` go through the channels again and again, with `run` values for each.
fn keep_runs(values: &mut Vec<f32>, run: usize, is_used: &[bool]) {
    let used_values: Vec<usize> = (0..run * is_used.len()).filter(|index| is_used[index / run]).collect();
    let mut kept = Vec::with_capacity(values.len());
    for round in values.chunks_exact(run * is_used.len()) {
        kept.extend(used_values.iter().map(|&index| round[index]));
    }
    *values = kept;
}
