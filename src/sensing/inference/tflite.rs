//! The tensors and operators of a TFLite file, as its schema numbers them.

use anyhow::{Context, Result, bail, ensure};

use super::flatbuffer::Table;
use super::limits;

/// The numbers of fields, by table.
pub mod field {
    pub const MODEL_OPERATOR_CODES: usize = 1;
    pub const MODEL_SUBGRAPHS: usize = 2;
    pub const MODEL_BUFFERS: usize = 4;
    pub const CODE_AS_BYTE: usize = 0;
    pub const CODE_AS_NUMBER: usize = 3;
    pub const SUBGRAPH_TENSORS: usize = 0;
    pub const SUBGRAPH_INPUTS: usize = 1;
    pub const SUBGRAPH_OUTPUTS: usize = 2;
    pub const SUBGRAPH_OPERATORS: usize = 3;
    pub const TENSOR_SHAPE: usize = 0;
    pub const TENSOR_TYPE: usize = 1;
    pub const TENSOR_BUFFER: usize = 2;
    pub const TENSOR_SPARSITY: usize = 6;
    pub const BUFFER_DATA: usize = 0;
    pub const OPERATOR_CODE: usize = 0;
    pub const OPERATOR_INPUTS: usize = 1;
    pub const OPERATOR_OUTPUTS: usize = 2;
    pub const OPERATOR_OPTIONS: usize = 4;
}

/// The numbers of the supported operators.
pub mod code {
    pub const ADD: usize = 0;
    pub const CONCATENATION: usize = 2;
    pub const CONV_2D: usize = 3;
    pub const DEPTHWISE_CONV_2D: usize = 4;
    pub const DEPTH_TO_SPACE: usize = 5;
    pub const DEQUANTIZE: usize = 6;
    pub const FULLY_CONNECTED: usize = 9;
    pub const LOGISTIC: usize = 14;
    pub const MAX_POOL_2D: usize = 17;
    pub const RESHAPE: usize = 22;
    pub const RESIZE_BILINEAR: usize = 23;
    pub const CUSTOM: usize = 32;
    pub const PAD: usize = 34;
    pub const MEAN: usize = 40;
    pub const STRIDED_SLICE: usize = 45;
    pub const PRELU: usize = 54;
    pub const DENSIFY: usize = 124;
}

/// The type of a tensor's values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValueType {
    Float32,
    Float16,
    Int32,
}

/// A tensor whose dimensions are positive and within the limits.
pub struct Tensor<'a> {
    pub dimensions: Vec<usize>,
    pub value_type: ValueType,
    /// Empty unless it is a constant.
    pub data: &'a [u8],
    pub sparsity: Option<Table<'a>>,
}

/// An operator whose operands are tensors of the file.
pub struct Operator<'a> {
    pub code: usize,
    /// Optional ones that are left out at the end are dropped.
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub options: Table<'a>,
}

/// The main graph of a file.
pub struct ModelFile<'a> {
    tensors: Vec<Table<'a>>,
    buffers: Vec<Table<'a>>,
    pub operators: Vec<Operator<'a>>,
    pub input: usize,
    pub outputs: Vec<usize>,
}

fn tensor_indices(table: Table, field: usize, tensor_count: usize) -> Result<Vec<usize>> {
    const LEFT_OUT: i32 = -1;
    let mut indices = table.integers(field, limits::OPERANDS, "operands")?;
    indices.pop_if(|last| *last == LEFT_OUT);
    let checked = |index: i32| usize::try_from(index).ok().filter(|&index| index < tensor_count);
    let indices: Option<Vec<usize>> = indices.into_iter().map(checked).collect();
    indices.context("the model file is damaged: it refers to a tensor that it does not have")
}

impl<'a> ModelFile<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        ensure!(bytes.get(4..8) == Some(b"TFL3"), "this is not a TFLite model: it lacks the mark TFL3");
        let model = Table::root(bytes)?;
        let codes = model.tables(field::MODEL_OPERATOR_CODES, limits::OPERATORS, "kinds of operator")?;
        let buffers = model.tables(field::MODEL_BUFFERS, 2 * limits::TENSORS, "buffers")?;
        let graphs = model.tables(field::MODEL_SUBGRAPHS, limits::OPERATORS, "graphs")?;
        let graph = *graphs.first().context("the model file is damaged: it has no graph")?;
        let tensors = graph.tables(field::SUBGRAPH_TENSORS, limits::TENSORS, "tensors")?;
        let mut operators = Vec::new();
        for operator in graph.tables(field::SUBGRAPH_OPERATORS, limits::OPERATORS, "operators")? {
            let code = codes.get(operator.number(field::OPERATOR_CODE)?);
            let code = code.context("the model file is damaged: an operator has no code")?;
            operators.push(Operator {
                // Older files have only the byte.
                code: code.number(field::CODE_AS_NUMBER)?.max(code.byte(field::CODE_AS_BYTE)?.into()),
                inputs: tensor_indices(operator, field::OPERATOR_INPUTS, tensors.len())?,
                outputs: tensor_indices(operator, field::OPERATOR_OUTPUTS, tensors.len())?,
                options: operator.table(field::OPERATOR_OPTIONS)?,
            });
        }
        let inputs = tensor_indices(graph, field::SUBGRAPH_INPUTS, tensors.len())?;
        let [input] = inputs[..] else { bail!("the model has {} inputs, and only one is supported", inputs.len()) };
        let outputs = tensor_indices(graph, field::SUBGRAPH_OUTPUTS, tensors.len())?;
        Ok(Self { tensors, buffers, operators, input, outputs })
    }

    pub fn tensor_count(&self) -> usize {
        self.tensors.len()
    }

    pub fn tensor(&self, index: usize) -> Result<Tensor<'a>> {
        let table = self.tensors[index];
        let value_type = match table.byte(field::TENSOR_TYPE)? {
            0 => ValueType::Float32,
            1 => ValueType::Float16,
            2 => ValueType::Int32,
            3 | 7 | 9 | 17 => bail!("the model is quantised (tensor {index}), and only float models are supported"),
            other => bail!("tensor {index} has the unsupported type {other}"),
        };
        let shape = table.integers(field::TENSOR_SHAPE, limits::DIMENSIONS, "dimensions in a tensor")?;
        ensure!(shape.iter().all(|&size| size > 0), "tensor {index} has the empty or unknown shape {shape:?}");
        let values: u128 = shape.iter().map(|&size| size as u128).product();
        limits::check(values, limits::TENSOR_VALUES as u128, "values in a tensor")?;
        let buffer = self.buffers.get(table.number(field::TENSOR_BUFFER)?);
        let buffer = buffer.with_context(|| format!("the model file is damaged: tensor {index} has no buffer"))?;
        let sparsity = table.table(field::TENSOR_SPARSITY)?;
        Ok(Tensor {
            dimensions: shape.iter().map(|&size| size as usize).collect(),
            value_type,
            data: buffer.vector::<1>(field::BUFFER_DATA)?.as_flattened(),
            sparsity: table.has(field::TENSOR_SPARSITY).then_some(sparsity),
        })
    }
}
