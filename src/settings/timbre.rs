//! The additive voice's harmonics, by name or as a list.

use anyhow::{Context, Result, ensure};
use toml::Value;

use super::{Kind, SettingValue};
use crate::base::text::document::{list_of, shown};
use crate::base::text::{self};

pub const MAX_HARMONICS: usize = 32;

/// The amplitudes of the additive voice's harmonics, in proportion to each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Timbre(Vec<f32>);

impl Timbre {
    /// As Erbes (2014) gives them.
    pub const NAMED: [(&str, [f32; 11]); 3] = [
        ("clarinet", [1.00, 0.0, 0.75, 0.0, 0.50, 0.0, 0.14, 0.50, 0.0, 0.12, 0.17]),
        ("trumpet", [0.17, 0.63, 0.57, 0.98, 0.56, 0.68, 0.02, 0.05, 0.0, 0.0, 0.0]),
        ("accordion", [8.60, 0.45, 3.40, 0.50, 0.42, 0.13, 0.13, 0.16, 0.04, 0.35, 0.02]),
    ];
    pub const KIND: Kind = Kind::Other("clarinet, trumpet, accordion, or a list of up to 32 amplitudes");

    pub fn clarinet() -> Self {
        Self(Self::NAMED[0].1.into())
    }

    /// Each harmonic's amplitude over the first's.
    pub fn relative(&self) -> [f32; MAX_HARMONICS] {
        std::array::from_fn(|k| self.0.get(k).map_or(0.0, |amplitude| amplitude / self.0[0]))
    }
}

impl SettingValue for Timbre {
    fn read(value: &Value, _: Kind) -> Result<Self> {
        if let Some(name) = value.as_str().filter(|name| name.trim().starts_with(char::is_alphabetic)) {
            let row = text::look_up(name, &Self::NAMED);
            return row
                .map(|row| Self(row.into()))
                .with_context(|| format!("{} is not {}", shown(value), Self::KIND.describe()));
        }
        let items = list_of(value, MAX_HARMONICS)?;
        let row = items.iter().map(|item| f32::read(item, Kind::Number(0.0, 1e6))).collect::<Result<Vec<_>>>()?;
        ensure!(
            row.first().is_some_and(|&first| first > 0.0 && row.iter().all(|&other| other <= 1000.0 * first)),
            "the first amplitude must be above 0, and at least a thousandth of the others, which are relative to it"
        );
        Ok(Self(row))
    }

    fn write(&self) -> Value {
        match Self::NAMED.iter().find(|(_, row)| row[..] == self.0) {
            Some(&(name, _)) => name.into(),
            None => Value::Array(self.0.iter().map(f32::write).collect()),
        }
    }
}
