//! Turns one operator of a file into a node, and checks its options and shapes. Options are read by their number in
//! the schema's table for that operator.

use anyhow::{Result, bail, ensure};

use super::flatbuffer::Table;
use super::graph::{Activation, Filter, Node, Operation, Shape, Slide, Window};
use super::operands::Operands;
use super::tflite::{Operator, code};
use super::{depthwise, limits};

/// `dimensions` and `shape` are what the file declares for the result.
pub fn to_node(operands: &mut Operands, operator: &Operator, dimensions: &[usize], shape: Shape) -> Result<Node> {
    let options = operator.options;
    let first = operands.operand(operator, 0)?;
    let input = first.shape;
    let is_picture = first.dimensions.len() == 4;
    let mut node = Node::new(Operation::Identity, vec![first.node], shape);
    let fits = match operator.code {
        code::CONV_2D | code::DEPTHWISE_CONV_2D => {
            let is_depthwise = operator.code == code::DEPTHWISE_CONV_2D;
            // A depthwise convolution has one more option before these: the depth multiplier.
            let activation_option = 3 + usize::from(is_depthwise);
            node.activation = activation(options, activation_option)?;
            for dilation_option in [activation_option + 1, activation_option + 2] {
                ensure!(options.number_or(dilation_option, 1)? == 1, "dilated convolutions are not supported");
            }
            let (sizes, weights) = operands.weights(operator, 1)?;
            let [count, height, width, depth] = sizes[..] else { bail!("its filter has the shape {sizes:?}") };
            let window = window(options, [height, width], input, shape)?;
            let filter = Filter { window, weights, bias: bias(operands, operator, shape)? };
            if is_depthwise {
                ensure!(
                    depthwise::supports(window, input, shape),
                    "depthwise filters are supported only if square, 1, 3 or 5 wide, with a stride of 1 or 2"
                );
                node.operation = Operation::Depthwise(filter);
                count == 1 && depth == input.channels && depth == shape.channels
            } else {
                node.operation = Operation::Convolution(filter);
                count == shape.channels && depth == input.channels
            }
        }
        code::FULLY_CONNECTED => {
            node.activation = activation(options, 0)?;
            ensure!(options.byte(1)? == 0, "shuffled weights are not supported");
            let (sizes, weights) = operands.weights(operator, 1)?;
            let bias = bias(operands, operator, shape)?;
            node.operation = Operation::Convolution(Filter { window: Window::SINGLE, weights, bias });
            sizes == [shape.channels, input.channels] && shape.has_pixels_of(input)
        }
        code::MAX_POOL_2D => {
            node.activation = activation(options, 5)?;
            node.operation =
                Operation::MaxPool(window(options, [options.number(4)?, options.number(3)?], input, shape)?);
            shape.channels == input.channels
        }
        code::ADD => {
            node.activation = activation(options, 0)?;
            let addend = operands.operand(operator, 1)?;
            node.addend = Some(addend.node);
            shape == input && shape == addend.shape
        }
        code::PRELU => {
            let (sizes, slopes) = operands.weights(operator, 1)?;
            let has_one_for_each_channel = slopes.len() == shape.channels && sizes.last() == Some(&shape.channels);
            node.activation = Activation::Prelu { slopes };
            shape == input && has_one_for_each_channel
        }
        code::PAD => {
            let [0, 0, top, bottom, left, right, 0, back] = operands.integers(operator, 1)?[..] else {
                bail!("padding is supported only round a picture and after its channels");
            };
            node.operation = Operation::Reframe { down: top as isize, right: left as isize };
            is_picture && growth(input, shape) == [top + bottom, left + right, back]
        }
        code::STRIDED_SLICE => {
            const UNSUPPORTED: &str = "slices are supported only from the first channel, without masks or strides";
            for mask_option in 0..5 {
                ensure!(options.number(mask_option)? == 0, UNSUPPORTED);
            }
            ensure!(options.byte(5)? == 0 && operands.integers(operator, 3)? == [1; 4], UNSUPPORTED);
            let [0, top, left, 0] = operands.integers(operator, 1)?[..] else { bail!(UNSUPPORTED) };
            node.operation = Operation::Reframe { down: -top as isize, right: -left as isize };
            let ends = [1, top + shape.height as i64, left + shape.width as i64, shape.channels as i64];
            let is_inside = ends.iter().zip(&first.dimensions).all(|(&end, &size)| end <= size as i64);
            is_picture && is_inside && operands.integers(operator, 2)? == ends
        }
        code::RESIZE_BILINEAR => {
            ensure!(options.byte(2)? == 0 && options.byte(3)? != 0, "resizing is supported only by half-pixel centres");
            node.operation = Operation::Resize;
            shape.channels == input.channels
                && operands.integers(operator, 1)? == [shape.height as i64, shape.width as i64]
        }
        code::MEAN => {
            let is_over_pixels = matches!(operands.integers(operator, 1)?[..], [1, 2] | [2, 1]);
            ensure!(is_picture && is_over_pixels, "a mean is supported only over the pixels of a picture");
            node.operation = Operation::Mean;
            shape == Shape { height: 1, width: 1, ..input }
        }
        code::DEPTH_TO_SPACE => {
            let side = options.number(0)?;
            ensure!((1..=limits::WINDOW_SIDE).contains(&side), "blocks of {side} pixels are not supported");
            node.operation = Operation::DepthToSpace { side };
            shape.height == input.height * side && shape.width == input.width * side && shape.len() == input.len()
        }
        code::LOGISTIC => {
            node.operation = Operation::Logistic;
            shape == input
        }
        code::RESHAPE => {
            node.operation = Operation::Join;
            shape.len() == input.len()
        }
        code::CONCATENATION => {
            ensure!(options.byte(1)? == 0, "an activation after a concatenation is not supported");
            node.operation = Operation::Join;
            node.inputs = joined_nodes(operands, operator, dimensions)?;
            true
        }
        code::CUSTOM => bail!("custom operators are not supported"),
        other => bail!("TFLite's operator number {other} is not supported"),
    };
    ensure!(fits, "its operands do not fit its input's shape {:?} and its output's {dimensions:?}", first.dimensions);
    Ok(node)
}

fn growth(from: Shape, to: Shape) -> [i64; 3] {
    [(from.height, to.height), (from.width, to.width), (from.channels, to.channels)].map(|(a, b)| b as i64 - a as i64)
}

fn activation(options: Table, option: usize) -> Result<Activation> {
    match options.byte(option)? {
        0 => Ok(Activation::None),
        1 => Ok(Activation::Relu { ceiling: f32::INFINITY }),
        3 => Ok(Activation::Relu { ceiling: 6.0 }),
        other => bail!("TFLite's activation number {other} is not supported"),
    }
}

fn bias(operands: &mut Operands, operator: &Operator, shape: Shape) -> Result<Vec<f32>> {
    if operator.inputs.len() < 3 {
        operands.count_weights(shape.channels)?;
        return Ok(vec![0.0; shape.channels]);
    }
    let (_, bias) = operands.weights(operator, 2)?;
    ensure!(bias.len() == shape.channels, "it has {} biases for {} channels", bias.len(), shape.channels);
    Ok(bias)
}

/// The first three options are the padding, the stride across and the stride down.
fn window(options: Table, [height, width]: [usize; 2], input: Shape, output: Shape) -> Result<Window> {
    let is_padded = match options.byte(0)? {
        0 => true,
        1 => false,
        other => bail!("TFLite's padding number {other} is not supported"),
    };
    let slide = |size: usize, stride: usize, from: usize, to: usize| {
        let allowed = 1..=limits::WINDOW_SIDE;
        ensure!(
            allowed.contains(&size) && allowed.contains(&stride),
            "a filter of {size} pixels with a stride of {stride} is not supported"
        );
        let positions = if is_padded { from } else { (from + 1).saturating_sub(size) };
        ensure!(positions.div_ceil(stride) == to, "its filter does not turn {from} pixels into {to}");
        // The odd pixel of padding goes after the picture.
        Ok(Slide { size, stride, padding: ((to - 1) * stride + size).saturating_sub(from) / 2 })
    };
    Ok(Window {
        down: slide(height, options.number(2)?, input.height, output.height)?,
        across: slide(width, options.number(1)?, input.width, output.width)?,
    })
}

fn joined_nodes(operands: &Operands, operator: &Operator, dimensions: &[usize]) -> Result<Vec<usize>> {
    let axis = operator.options.number(0)? as i32;
    let axis = if axis < 0 { axis + dimensions.len() as i32 } else { axis } as usize;
    ensure!(
        axis < dimensions.len() && dimensions[..axis].iter().all(|&size| size == 1),
        "concatenation is supported only along the outermost dimension"
    );
    let mut nodes = Vec::new();
    let mut length = 0;
    for position in 0..operator.inputs.len() {
        let part = operands.operand(operator, position)?;
        let mut sizes = part.dimensions.iter().zip(dimensions).enumerate();
        let fits = part.dimensions.len() == dimensions.len() && sizes.all(|(index, (a, b))| index == axis || a == b);
        ensure!(fits, "a part of the shape {:?} does not fit into {dimensions:?}", part.dimensions);
        length += part.dimensions[axis];
        nodes.push(part.node);
    }
    ensure!(length == dimensions[axis], "its parts do not add up to the shape {dimensions:?}");
    Ok(nodes)
}
