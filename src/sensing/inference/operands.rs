//! Where each tensor's values come from, while a file's operators are read in turn.

use anyhow::{Context, Result, bail, ensure};

use super::graph::Shape;
use super::tflite::{ModelFile, Operator, ValueType};
use super::{constants, limits};

/// Where a tensor's values come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The file holds them in this tensor, if anywhere.
    Stored(usize),
    Node(usize),
}

/// Resolves the operands of operators.
pub struct Operands<'a> {
    file: &'a ModelFile<'a>,
    pub origins: Vec<Origin>,
    weight_count: usize,
}

/// A computed tensor that an operator reads.
pub struct Operand {
    pub node: usize,
    pub dimensions: Vec<usize>,
    pub shape: Shape,
}

impl<'a> Operands<'a> {
    pub fn new(file: &'a ModelFile<'a>) -> Self {
        Self { file, origins: (0..file.tensor_count()).map(Origin::Stored).collect(), weight_count: 0 }
    }

    pub fn declared(&self, index: usize) -> Result<(Vec<usize>, Shape)> {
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

    pub fn stored(&self, operator: &Operator, position: usize) -> Result<usize> {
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
