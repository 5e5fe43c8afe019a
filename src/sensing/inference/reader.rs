//! Builds the graph from those operators of a file that the wanted outputs need.

use anyhow::{Context, Result, bail, ensure};

use super::graph::{Graph, Node, Operation, Shape};
use super::tflite::{ModelFile, Operator, ValueType, code};
use super::{constants, limits, operators};

/// Where a tensor's values come from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// The file holds them in this tensor, if anywhere.
    Stored(usize),
    Node(usize),
}

/// Resolves the operands of operators.
pub struct Reader<'a> {
    file: &'a ModelFile<'a>,
    origins: Vec<Origin>,
    weight_count: usize,
}

/// A computed tensor that an operator reads.
pub struct Operand {
    pub node: usize,
    pub dimensions: Vec<usize>,
    pub shape: Shape,
}

pub fn read_graph(bytes: &[u8], wanted_outputs: &[usize]) -> Result<Graph> {
    let file = ModelFile::read(bytes)?;
    let origins = (0..file.tensor_count()).map(Origin::Stored).collect();
    let mut reader = Reader { file: &file, origins, weight_count: 0 };
    let mut nodes = vec![Node::new(Operation::Input, Vec::new(), reader.declared(file.input)?.1)];
    reader.origins[file.input] = Origin::Node(0);
    for (index, operator) in needed_operators(&file, wanted_outputs)? {
        reader.add(operator, &mut nodes).with_context(|| format!("cannot use operator {index} of the model"))?;
    }
    let mut outputs = vec![None; file.outputs.len()];
    for &wanted in wanted_outputs {
        let Origin::Node(node @ 1..) = reader.origins[file.outputs[wanted]] else {
            bail!("no operator of the model computes output {wanted}");
        };
        outputs[wanted] = Some(node);
    }
    Ok(Graph { nodes, outputs })
}

fn needed_operators<'a>(file: &'a ModelFile, wanted_outputs: &[usize]) -> Result<Vec<(usize, &'a Operator<'a>)>> {
    let mut is_needed = vec![false; file.tensor_count()];
    for &wanted in wanted_outputs {
        let count = file.outputs.len();
        ensure!(wanted < count, "the model has no output {wanted}: it has {count}, counted from 0");
        is_needed[file.outputs[wanted]] = true;
    }
    let mut needed = Vec::new();
    for (index, operator) in file.operators.iter().enumerate().rev() {
        if operator.outputs.iter().any(|&output| is_needed[output]) {
            for &input in &operator.inputs {
                is_needed[input] = true;
            }
            needed.push((index, operator));
        }
    }
    needed.reverse();
    Ok(needed)
}

impl Reader<'_> {
    fn add(&mut self, operator: &Operator, nodes: &mut Vec<Node>) -> Result<()> {
        let [output] = operator.outputs[..] else { bail!("operators with several outputs are not supported") };
        ensure!(self.origins[output] == Origin::Stored(output), "tensor {output} is computed twice");
        if matches!(operator.code, code::DEQUANTIZE | code::DENSIFY) {
            self.origins[output] = Origin::Stored(self.stored(operator, 0)?);
        } else {
            let (dimensions, shape) = self.declared(output)?;
            nodes.push(operators::to_node(self, operator, &dimensions, shape)?);
            self.origins[output] = Origin::Node(nodes.len() - 1);
        }
        Ok(())
    }

    fn declared(&self, index: usize) -> Result<(Vec<usize>, Shape)> {
        let tensor = self.file.tensor(index)?;
        ensure!(tensor.value_type == ValueType::Float32, "tensor {index} is {:?}, not Float32", tensor.value_type);
        let shape = match tensor.dimensions[..] {
            [1, height, width, channels] => Shape { height, width, channels },
            [1, width, channels] => Shape { height: 1, width, channels },
            [1, channels] | [channels] => Shape { height: 1, width: 1, channels },
            _ => bail!("tensor {index} has the shape {:?}, which is not a batch of one", tensor.dimensions),
        };
        Ok((tensor.dimensions, shape))
    }

    fn origin(&self, operator: &Operator, position: usize) -> Result<Origin> {
        Ok(self.origins[*operator.inputs.get(position).with_context(|| format!("it lacks input {position}"))?])
    }

    fn stored(&self, operator: &Operator, position: usize) -> Result<usize> {
        match self.origin(operator, position)? {
            Origin::Stored(tensor) => Ok(tensor),
            Origin::Node(_) => bail!("its input {position} is computed, and only a constant is supported"),
        }
    }

    pub fn operand(&self, operator: &Operator, position: usize) -> Result<Operand> {
        let Origin::Node(node) = self.origin(operator, position)? else {
            bail!("its input {position} is not computed by an earlier operator");
        };
        let (dimensions, shape) = self.declared(operator.inputs[position])?;
        Ok(Operand { node, dimensions, shape })
    }

    /// The dimensions and the values of a constant input.
    pub fn weights(&mut self, operator: &Operator, position: usize) -> Result<(Vec<usize>, Vec<f32>)> {
        let tensor = self.file.tensor(self.stored(operator, position)?)?;
        self.count_weights(tensor.dimensions.iter().product())?;
        let values = constants::floats(&tensor)?;
        Ok((tensor.dimensions, values))
    }

    /// Call it before they are allocated: a small file can ask for many, by sharing them or leaving out zeros.
    pub fn count_weights(&mut self, count: usize) -> Result<()> {
        self.weight_count += count;
        limits::check(self.weight_count, limits::WEIGHTS, "weights")
    }

    pub fn integers(&self, operator: &Operator, position: usize) -> Result<Vec<i64>> {
        constants::integers(&self.file.tensor(self.stored(operator, position)?)?)
    }
}
