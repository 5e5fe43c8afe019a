//! The arrays of a SOFA file (AES69), through sofar's reader of HDF5.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use sofar::hdf::{self, DataObject};

use crate::base::guard::guarded;

const MAX_FILE_BYTES: u64 = 1 << 30;
const HDF5_FLOAT: u8 = 1;

/// The impulse responses of a SOFA file, as it stores them. It has at least one measurement.
pub struct Sofa {
    pub rate_hz: f32,
    /// Of each source, in metres: ahead, left, up.
    pub positions: Vec<[f32; 3]>,
    /// By measurement, then ear, then time.
    pub taps: Vec<f32>,
    /// In samples: a pair for all measurements, or one for each.
    pub delays: Vec<f32>,
}

impl Sofa {
    pub fn read(path: &Path) -> Result<Self> {
        ensure!(path.metadata()?.len() <= MAX_FILE_BYTES, "it is larger than the limit of 1 GiB");
        let bytes = std::fs::read(path)?;
        ensure!(bytes.starts_with(b"\x89HDF"), "it is not a SOFA file");
        guarded("it is damaged", || Self::parse(&bytes))
    }

    fn parse(bytes: &[u8]) -> Result<Self> {
        let file = hdf::parse_with_children(bytes).map_err(|_| anyhow!("it is damaged or cut short"))?;
        if let Some(kind) = attribute(&file.root, "DataType").filter(|kind| *kind != "FIR") {
            bail!("it holds data of type {kind}, where impulse responses (FIR) are needed");
        }
        let array = |name: &str| {
            file.get_child(name)
                .with_context(|| format!("it has no {name}"))?
                .map_err(|_| anyhow!("its {name} is damaged or cut short"))
        };
        let responses = array("Data.IR")?;
        let sources = array("SourcePosition")?;
        let [count, 2, length] = responses.ds.dimension_size[..] else {
            bail!("it does not hold one response for each of two ears")
        };
        let spherical = attribute(&sources, "Type") != Some("cartesian");
        let position = |&[azimuth, elevation, distance]: &[f32; 3]| {
            let (left, ahead) = azimuth.to_radians().sin_cos();
            let (up, level) = elevation.to_radians().sin_cos();
            if spherical {
                [ahead * level, left * level, up].map(|axis| axis * distance.max(0.01))
            } else {
                [azimuth, elevation, distance]
            }
        };
        let sofa = Self {
            rate_hz: numbers(&array("Data.SamplingRate")?)?.first().copied().unwrap_or(0.0),
            positions: numbers(&sources)?.as_chunks().0.iter().map(position).collect(),
            taps: numbers(&responses)?,
            delays: array("Data.Delay").and_then(|delays| numbers(&delays)).unwrap_or_default(),
        };
        ensure!(
            (8000.0..=384_000.0).contains(&sofa.rate_hz),
            "its rate of {} Hz is outside the limit of 8000 to 384000 Hz",
            sofa.rate_hz
        );
        ensure!(
            count * length > 0 && sofa.taps.len() as u64 == 2 * count * length,
            "its Data.IR is damaged or cut short"
        );
        ensure!(
            sofa.positions.len() as u64 == count,
            "it has {count} measurements but {} source positions",
            sofa.positions.len()
        );
        Ok(sofa)
    }

    /// The taps, and the seconds before them.
    pub fn response(&self, measurement: usize, ear: usize) -> (&[f32], f32) {
        let length = self.taps.len() / (2 * self.positions.len());
        let delay = self.delays.get(2 * measurement + ear).or(self.delays.get(ear)).map_or(0.0, |delay| delay.max(0.0));
        (&self.taps[(2 * measurement + ear) * length..][..length], delay / self.rate_hz)
    }
}

fn attribute<'a>(object: &'a DataObject, name: &str) -> Option<&'a str> {
    Some(
        object
            .parsed_attributes
            .iter()
            .find(|attribute| attribute.name == name)?
            .value
            .as_deref()?
            .trim_end_matches('\0'),
    )
}

fn numbers(array: &DataObject) -> Result<Vec<f32>> {
    let numbers: Vec<f32> = match (array.dt.class_and_version & 0x0f, array.dt.size) {
        (HDF5_FLOAT, 8) => array.data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes) as f32).collect(),
        (HDF5_FLOAT, 4) => array.data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect(),
        _ => bail!("its {} does not hold floating-point numbers", array.name),
    };
    ensure!(
        numbers.iter().all(|number| number.abs() < 1e7),
        "its {} holds values that are huge or are not numbers",
        array.name
    );
    Ok(numbers)
}
