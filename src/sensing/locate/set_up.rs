//! What a locator is told beforehand.

use anyhow::{Result, bail};
use serde::Serialize;

use super::array::Array;
use super::channels::Channels;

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
    /// `None` if the recording must have the array's channels and no others.
    pub chosen: Option<Channels>,
}

impl SetUp {
    pub fn new(array: Array, method: Option<Method>, speed_of_sound: f64) -> Result<Self> {
        let method = match (&array, method) {
            (Array::BFormat(_), None | Some(Method::Intensity)) => Method::Intensity,
            (Array::BFormat(_), _) => bail!("B-format has no delays to correlate; its method is intensity"),
            (_, Some(Method::Intensity)) => bail!("the intensity method needs B-format: --array ambix or fuma"),
            (_, method) => method.unwrap_or(Method::Phat),
        };
        Ok(Self { array, method, speed_of_sound, chosen: None })
    }

    pub fn with_channels(self, chosen: Option<Channels>) -> Result<Self> {
        if let Some(count) = chosen.as_ref().map(Channels::count).filter(|&count| count != self.array.channels()) {
            bail!("the array needs {} channels, but --channels names {count}", self.array.channels());
        }
        Ok(Self { chosen, ..self })
    }

    pub fn channels(&self) -> Channels {
        self.chosen.clone().unwrap_or(Channels::first(self.array.channels()))
    }

    /// Fails unless a recording of `count` channels will do. `holder` is its name with "has" or "have".
    pub fn check_channels(&self, count: usize, holder: &str) -> Result<()> {
        let needed = self.channels().needed();
        match &self.chosen {
            Some(_) if count < needed => bail!("--channels names channel {needed}, but {holder} {count}"),
            None if count != needed => {
                let advice = if count > needed { "; --channels says which to use" } else { "" };
                bail!("the array needs {needed} channels, but {holder} {count}{advice}")
            }
            _ => Ok(()),
        }
    }
}
