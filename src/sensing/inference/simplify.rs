//! Rewrites a graph so that it computes the same with less work. Nodes that are no longer needed stay, unread.

use std::mem::take;

use super::depthwise;
use super::graph::{Activation, Graph, Node, Operation};

pub fn simplify(graph: &mut Graph) {
    for rewrite in [absorb_padding, convolve_before_enlarging, merge_into_producer, absorb_padded_addend] {
        let readers = graph.reader_counts();
        for index in (1..graph.nodes.len()).filter(|&index| readers[index] > 0) {
            rewrite(&mut graph.nodes, index, &readers);
        }
    }
}

/// If a node only adds zeros to its input: that input, and the padding above and to the left.
fn as_padding(nodes: &[Node], index: usize) -> Option<(usize, [usize; 2])> {
    let node = &nodes[index];
    let Operation::Reframe { down: top @ 0.., right: left @ 0.. } = node.operation else { return None };
    let inner = nodes[node.inputs[0]].shape;
    let crops_nothing = inner.height + top as usize <= node.shape.height
        && inner.width + left as usize <= node.shape.width
        && inner.channels <= node.shape.channels;
    (crops_nothing && node.is_plain()).then_some((node.inputs[0], [top as usize, left as usize]))
}

/// Convolutions pad as they go.
fn absorb_padding(nodes: &mut [Node], index: usize, _readers: &[usize]) {
    let padded = nodes[index].inputs[0];
    let Some((source, [top, left])) = as_padding(nodes, padded) else { return };
    let input = nodes[source].shape;
    if input.channels != nodes[padded].shape.channels {
        return;
    }
    let node = &mut nodes[index];
    let is_depthwise = matches!(node.operation, Operation::Depthwise(_));
    let (Operation::Convolution(filter) | Operation::Depthwise(filter)) = &mut node.operation else { return };
    let mut window = filter.window;
    window.down.padding += top;
    window.across.padding += left;
    if !is_depthwise || depthwise::supports(window, input, node.shape) {
        filter.window = window;
        node.inputs[0] = source;
    }
}

/// An addend need not have all the channels.
fn absorb_padded_addend(nodes: &mut [Node], index: usize, _readers: &[usize]) {
    if let Some(addend) = nodes[index].addend
        && let Some((source, _)) = as_padding(nodes, addend)
        && nodes[source].shape.has_pixels_of(nodes[addend].shape)
    {
        nodes[index].addend = Some(source);
    }
}

/// Interpolation and a pointwise convolution commute, and the small picture has fewer pixels to convolve.
fn convolve_before_enlarging(nodes: &mut [Node], index: usize, readers: &[usize]) {
    let resize = nodes[index].inputs[0];
    if matches!(nodes[resize].operation, Operation::Resize)
        && nodes[resize].is_plain()
        && readers[resize] == 1
        && nodes[index].is_pointwise(nodes[resize].shape)
    {
        let mut small = nodes[nodes[resize].inputs[0]].shape;
        if small.pixels() < nodes[resize].shape.pixels() {
            small.channels = nodes[index].shape.channels;
            nodes[resize].shape = small;
            nodes[resize].operation = std::mem::replace(&mut nodes[index].operation, Operation::Resize);
        }
    }
}

/// A sum or an activation is applied while the values are still in registers.
fn merge_into_producer(nodes: &mut [Node], index: usize, readers: &[usize]) {
    if !matches!(nodes[index].operation, Operation::Identity) {
        return;
    }
    let input = nodes[index].inputs[0];
    // Of the two sides of a sum the later is tried first. It is the convolution, and the other its shortcut.
    let choices = match nodes[index].addend {
        Some(addend) => {
            vec![(input.max(addend), Some(input.min(addend))), (input.min(addend), Some(input.max(addend)))]
        }
        None => vec![(input, None)],
    };
    for (producer, addend) in choices {
        let node = &nodes[producer];
        let has_room = node.activation == Activation::None && (node.addend.is_none() || addend.is_none());
        let can_finish = matches!(
            node.operation,
            Operation::Identity | Operation::Convolution(_) | Operation::Depthwise(_) | Operation::Resize
        );
        if readers[producer] == 1 && has_room && can_finish && node.shape == nodes[index].shape {
            nodes[index].addend = addend.or(nodes[producer].addend);
            nodes[index].inputs = take(&mut nodes[producer].inputs);
            nodes[index].operation = take(&mut nodes[producer].operation);
            return;
        }
    }
}
