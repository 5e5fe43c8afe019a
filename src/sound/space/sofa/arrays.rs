//! The named arrays of numbers in a SOFA file, which is HDF5.

use anyhow::{Context, Result, anyhow, bail, ensure};
use hdf5_reader::{Datatype, Hdf5File, OpenOptions};

const MAX_ARRAY_BYTES: usize = 2 << 30;

pub struct Arrays(Hdf5File);

pub struct Array {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
    /// Its attributes `Type` and `Units`, in small letters.
    pub kind: String,
    pub units: String,
}

fn unreadable(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("it is damaged or cut short, or uses a part of HDF5 that Kinetone cannot read ({error})")
}

impl Arrays {
    pub fn of(bytes: Vec<u8>) -> Result<Self> {
        let options = OpenOptions::default().with_max_read_bytes(MAX_ARRAY_BYTES);
        Hdf5File::from_vec_with_options(bytes, options).map(Self).map_err(unreadable)
    }

    /// The file's own attribute, if it can be read.
    pub fn attribute(&self, name: &str) -> Option<String> {
        self.0.root_group().ok()?.attribute(name).ok()?.read_string().ok()
    }

    pub fn needed(&self, name: &'static str) -> Result<Array> {
        self.find(name)?.with_context(|| format!("it has no {name}"))
    }

    pub fn find(&self, name: &'static str) -> Result<Option<Array>> {
        let root = self.0.root_group().map_err(unreadable)?;
        let dataset = match root.dataset(name) {
            Err(hdf5_reader::error::Error::DatasetNotFound(_)) => return Ok(None),
            found => found.map_err(unreadable)?,
        };
        let bytes = dataset.read_native_bytes().map_err(unreadable)?;
        let values: Vec<f32> = match dataset.dtype() {
            Datatype::FloatingPoint { size: 8, .. } => each(&bytes, |bytes| f64::from_ne_bytes(bytes) as f32),
            Datatype::FloatingPoint { size: 4, .. } => each(&bytes, f32::from_ne_bytes),
            Datatype::FixedPoint { size: 8, .. } => each(&bytes, |bytes| i64::from_ne_bytes(bytes) as f32),
            Datatype::FixedPoint { size: 4, .. } => each(&bytes, |bytes| i32::from_ne_bytes(bytes) as f32),
            Datatype::FixedPoint { size: 2, signed: true, .. } => {
                each(&bytes, |bytes| i16::from_ne_bytes(bytes).into())
            }
            Datatype::FixedPoint { size: 2, .. } => each(&bytes, |bytes| u16::from_ne_bytes(bytes).into()),
            Datatype::FixedPoint { size: 1, signed: true, .. } => each(&bytes, |bytes| i8::from_ne_bytes(bytes).into()),
            Datatype::FixedPoint { size: 1, .. } => each(&bytes, |[byte]| byte.into()),
            _ => bail!("its {name} does not hold numbers"),
        };
        // netCDF fills an array that was declared and never written with 1e37.
        if values.iter().all(|value| *value > 1e36) {
            return Ok(None);
        }
        ensure!(
            values.iter().all(|value| value.abs() < 1e7),
            "its {name} holds values that are huge or are not numbers"
        );
        let text = |name| {
            dataset.attribute(name).and_then(|text| text.read_string()).unwrap_or_default().trim().to_lowercase()
        };
        let shape: Vec<usize> = dataset.shape().iter().map(|&side| side as usize).collect();
        ensure!(shape.iter().product::<usize>() == values.len(), "its {name} is damaged or cut short");
        Ok(Some(Array { name, shape, values, kind: text("Type"), units: text("Units") }))
    }
}

fn each<const N: usize>(bytes: &[u8], number: fn([u8; N]) -> f32) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&bytes| number(bytes)).collect()
}
