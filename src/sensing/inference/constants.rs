//! Unpacks constant tensors: half or single precision, dense or with a compressed last dimension.

use anyhow::{Context, Result, bail, ensure};
use half::f16;

use super::flatbuffer::Table;
use super::limits;
use super::tflite::{Tensor, ValueType};

const TRAVERSAL_ORDER: usize = 0;
const DIMENSION_FORMATS: usize = 2;
const IS_COMPRESSED: usize = 0;
/// Each of these two is a union: this field has its type, and the next its table.
const ROW_STARTS: usize = 2;
const COLUMNS: usize = 4;

/// None of them is negative.
pub fn integers(tensor: &Tensor) -> Result<Vec<i64>> {
    let count: usize = tensor.dimensions.iter().product();
    ensure!(
        tensor.value_type == ValueType::Int32 && count <= 2 * limits::DIMENSIONS && tensor.data.len() == 4 * count,
        "a parameter is not a short list of constant integers"
    );
    let values: Vec<i64> = tensor.data.as_chunks().0.iter().map(|&bytes| i32::from_le_bytes(bytes).into()).collect();
    ensure!(values.iter().all(|&value| value >= 0), "negative parameters are not supported: {values:?}");
    Ok(values)
}

pub fn floats(tensor: &Tensor) -> Result<Vec<f32>> {
    let count: usize = tensor.dimensions.iter().product();
    let size = if tensor.value_type == ValueType::Float16 { 2 } else { 4 };
    let stored = tensor.data.len() / size;
    ensure!(stored == count || (stored < count && tensor.sparsity.is_some()), "{count} weights are stored as {stored}");
    let mut values: Vec<f32> = match tensor.value_type {
        ValueType::Float32 => tensor.data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect(),
        ValueType::Float16 => tensor.data.as_chunks().0.iter().map(|&b| f16::from_le_bytes(b).to_f32_const()).collect(),
        ValueType::Int32 => bail!("weights are integers, and only float models are supported"),
    };
    ensure!(values.iter().all(|value| value.is_finite()), "the model file is damaged: a weight is not a finite number");
    for value in &mut values {
        // Many processors multiply subnormal numbers a hundred times more slowly.
        *value = if value.abs() < f32::MIN_POSITIVE { 0.0 } else { *value };
    }
    match tensor.sparsity {
        Some(sparsity) => densify(&values, &tensor.dimensions, sparsity),
        None => Ok(values),
    }
}

fn indices(format: Table, union: usize, count: usize) -> Result<Vec<usize>> {
    fn widen<const N: usize>(list: Table, count: usize) -> Result<Vec<usize>> {
        let elements = list.vector::<N>(0)?;
        ensure!(elements.len() == count, "sparse weights have {} indices in place of {count}", elements.len());
        Ok(elements.iter().map(|bytes| bytes.iter().rfold(0, |high, &low| high << 8 | usize::from(low))).collect())
    }
    let list = format.table(union + 1)?;
    match format.byte(union)? {
        1 => widen::<4>(list, count),
        2 => widen::<2>(list, count),
        3 => widen::<1>(list, count),
        other => bail!("sparse weights have indices of the unknown type {other}"),
    }
}

fn densify(values: &[f32], dimensions: &[usize], sparsity: Table) -> Result<Vec<f32>> {
    const UNSUPPORTED: &str = "sparse weights are supported only with the last dimension alone compressed";
    let order = sparsity.integers(TRAVERSAL_ORDER, 2 * limits::DIMENSIONS, "sparse dimensions")?;
    let formats = sparsity.tables(DIMENSION_FORMATS, 2 * limits::DIMENSIONS, "sparse dimensions")?;
    ensure!(order.into_iter().eq(0..dimensions.len() as i32) && formats.len() == dimensions.len(), UNSUPPORTED);
    for (index, format) in formats.iter().enumerate() {
        ensure!(format.byte(IS_COMPRESSED)? == u8::from(index + 1 == formats.len()), UNSUPPORTED);
    }
    let (&width, outer) = dimensions.split_last().context(UNSUPPORTED)?;
    let rows: usize = outer.iter().product();
    let starts = indices(formats[outer.len()], ROW_STARTS, rows + 1)?;
    let columns = indices(formats[outer.len()], COLUMNS, values.len())?;
    ensure!(
        starts.is_sorted() && starts[rows] == values.len() && columns.iter().all(|&column| column < width),
        "the model file is damaged: sparse weights lie outside their tensor"
    );
    let mut dense = vec![0.0; rows * width];
    for (row, bounds) in dense.chunks_exact_mut(width).zip(starts.windows(2)) {
        for index in bounds[0]..bounds[1] {
            row[columns[index]] = values[index];
        }
    }
    Ok(dense)
}
