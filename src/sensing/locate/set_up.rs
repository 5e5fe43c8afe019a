//! What a locator is told beforehand.

use anyhow::{Result, bail};
use serde::Serialize;

use super::array::Array;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Plain cross-correlation
    Gcc,
    /// Every frequency counts alike, which suits rooms that echo
    Phat,
    /// Frequencies count by their coherence, which suits noise in part of the band
    Ml,
    /// Sound intensity, for B-format
    Intensity,
}

/// An array, a method that suits it, and the air between the microphones.
#[derive(Clone, Debug, PartialEq)]
pub struct SetUp {
    pub array: Array,
    pub method: Method,
    /// Metres a second.
    pub speed_of_sound: f64,
}

impl SetUp {
    pub fn new(array: Array, method: Option<Method>, speed_of_sound: f64) -> Result<Self> {
        let method = match (&array, method) {
            (Array::BFormat(_), None | Some(Method::Intensity)) => Method::Intensity,
            (Array::BFormat(_), _) => bail!("B-format has no delays to correlate; its method is intensity"),
            (_, Some(Method::Intensity)) => bail!("the intensity method needs B-format: --array ambix or fuma"),
            (_, method) => method.unwrap_or(Method::Phat),
        };
        Ok(Self { array, method, speed_of_sound })
    }
}
