//! Writes tiny TFLite files for the parser's tests.

use super::tflite::{code, field};

/// A field of a FlatBuffers table.
#[derive(Clone)]
pub enum Value {
    /// Also serves for a byte, which is its first.
    Number(i32),
    /// The count of elements, and their bytes.
    Vector(usize, Vec<u8>),
    Table(Fields),
    Tables(Vec<Fields>),
}

pub type Fields = Vec<(usize, Value)>;

fn integers(values: &[i32]) -> Value {
    Value::Vector(values.len(), values.iter().flat_map(|value| value.to_le_bytes()).collect())
}

/// Appends a value, and stores it or its offset in the four bytes at `slot`.
fn write(file: &mut Vec<u8>, slot: usize, value: &Value) {
    file.resize(file.len().next_multiple_of(4), 0);
    let mut start = file.len();
    match value {
        Value::Number(number) => return file[slot..slot + 4].copy_from_slice(&number.to_le_bytes()),
        Value::Vector(count, bytes) => {
            file.extend((*count as u32).to_le_bytes());
            file.extend(bytes);
        }
        Value::Tables(tables) => {
            file.extend((tables.len() as u32).to_le_bytes());
            file.resize(file.len() + 4 * tables.len(), 0);
            for (index, fields) in tables.iter().enumerate() {
                write(file, start + 4 + 4 * index, &Value::Table(fields.clone()));
            }
        }
        Value::Table(fields) => {
            let mut directory = [20, 4 + 4 * fields.len() as u16, 0, 0, 0, 0, 0, 0, 0, 0];
            for (index, (number, _)) in fields.iter().enumerate() {
                directory[2 + number] = 4 + 4 * index as u16;
            }
            file.extend(directory.iter().flat_map(|entry| entry.to_le_bytes()));
            start = file.len();
            file.extend((size_of_val(&directory) as u32).to_le_bytes());
            file.resize(file.len() + 4 * fields.len(), 0);
            for (index, (_, value)) in fields.iter().enumerate() {
                write(file, start + 4 + 4 * index, value);
            }
        }
    }
    file[slot..slot + 4].copy_from_slice(&((start - slot) as u32).to_le_bytes());
}

pub const FLOAT32: i32 = 0;
pub const FLOAT16: i32 = 1;
pub const INT32: i32 = 2;
pub const INT8: i32 = 9;

/// A model under construction. Tensor 0 is its input.
#[derive(Default)]
pub struct TestFile {
    tensors: Vec<Fields>,
    buffers: Vec<Fields>,
    codes: Vec<Fields>,
    operators: Vec<Fields>,
}

impl TestFile {
    pub fn with_input(shape: &[i32]) -> Self {
        let mut file = Self::default();
        file.tensor(shape, FLOAT32, Vec::new());
        file
    }

    pub fn tensor(&mut self, shape: &[i32], value_type: i32, data: Vec<u8>) -> i32 {
        let index = self.tensors.len() as i32;
        self.buffers.push(vec![(field::BUFFER_DATA, Value::Vector(data.len(), data))]);
        self.tensors.push(vec![
            (field::TENSOR_SHAPE, integers(shape)),
            (field::TENSOR_TYPE, Value::Number(value_type)),
            (field::TENSOR_BUFFER, Value::Number(index)),
        ]);
        index
    }

    pub fn floats(&mut self, shape: &[i32], values: &[f32]) -> i32 {
        self.tensor(shape, FLOAT32, values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    pub fn integers(&mut self, values: &[i32]) -> i32 {
        self.tensor(&[values.len() as i32], INT32, values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    /// Half-precision weights with the last dimension compressed, and the operators that unpack them.
    pub fn sparse(&mut self, shape: &[i32; 4], row_starts: &[u16], columns: &[u8], values: &[f32]) -> i32 {
        let bytes = values.iter().flat_map(|&value| half::f16::from_f32(value).to_le_bytes()).collect();
        let stored = self.tensor(shape, FLOAT16, bytes);
        let list = |count, bytes| Value::Table(vec![(0, Value::Vector(count, bytes))]);
        let compressed = vec![
            (0, Value::Number(1)),
            (2, Value::Number(2)),
            (3, list(row_starts.len(), row_starts.iter().flat_map(|start| start.to_le_bytes()).collect())),
            (4, Value::Number(3)),
            (5, list(columns.len(), columns.to_vec())),
        ];
        let formats = Value::Tables(vec![Vec::new(), Vec::new(), Vec::new(), compressed]);
        let sparsity = Value::Table(vec![(0, integers(&[0, 1, 2, 3])), (2, formats)]);
        self.tensors[stored as usize].push((field::TENSOR_SPARSITY, sparsity));
        let dense = self.operator(code::DENSIFY, &[stored], &[], shape);
        self.operator(code::DEQUANTIZE, &[dense], &[], shape)
    }

    /// `options` are in the schema's order. Returns the output.
    pub fn operator(&mut self, code: usize, inputs: &[i32], options: &[i32], shape: &[i32]) -> i32 {
        let output = self.tensor(shape, FLOAT32, Vec::new());
        let options = options.iter().map(|&option| Value::Number(option)).enumerate().collect();
        self.operators.push(vec![
            (field::OPERATOR_CODE, Value::Number(self.codes.len() as i32)),
            (field::OPERATOR_INPUTS, integers(inputs)),
            (field::OPERATOR_OUTPUTS, integers(&[output])),
            (field::OPERATOR_OPTIONS, Value::Table(options)),
        ]);
        self.codes.push(vec![(field::CODE_AS_NUMBER, Value::Number(code as i32))]);
        output
    }

    pub fn bytes(self, outputs: &[i32]) -> Vec<u8> {
        let graph = vec![
            (field::SUBGRAPH_TENSORS, Value::Tables(self.tensors)),
            (field::SUBGRAPH_INPUTS, integers(&[0])),
            (field::SUBGRAPH_OUTPUTS, integers(outputs)),
            (field::SUBGRAPH_OPERATORS, Value::Tables(self.operators)),
        ];
        let model = vec![
            (field::MODEL_OPERATOR_CODES, Value::Tables(self.codes)),
            (field::MODEL_SUBGRAPHS, Value::Tables(vec![graph])),
            (field::MODEL_BUFFERS, Value::Tables(self.buffers)),
        ];
        let mut file = b"\0\0\0\0TFL3".to_vec();
        write(&mut file, 0, &Value::Table(model));
        file
    }
}
