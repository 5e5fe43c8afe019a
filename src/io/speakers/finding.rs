//! Finds a sound device by any part of its name.

use anyhow::{Context, Result, bail};
use cpal::Device;
use cpal::traits::{DeviceTrait, HostTrait};

use crate::base::text;

/// ALSA lists its converters, and a device that throws the sound away.
const NOT_DEVICES: [&str; 7] = ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];

/// Which way sound goes through a device.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Input,
    Output,
}

/// A device as people know it, and as the system does. Two may have one name.
#[derive(Clone, Debug, PartialEq)]
pub struct Listed {
    pub name: String,
    pub id: String,
}

impl Listed {
    pub(super) fn of(device: &Device) -> Self {
        Self {
            name: device.description().map_or_else(|_| device.to_string(), |about| about.name().to_owned()),
            id: device.id().map(|id| id.to_string()).unwrap_or_default(),
        }
    }
}

impl Side {
    pub(super) fn is_default(name: &str) -> bool {
        name.is_empty() || name.eq_ignore_ascii_case("default")
    }

    pub(super) fn none(self) -> &'static str {
        if self == Self::Input { "there is no sound input" } else { "there is no sound device" }
    }

    pub(super) fn devices(self) -> Vec<Device> {
        let host = cpal::default_host();
        let found = if self == Self::Input { host.input_devices() } else { host.output_devices() };
        found
            .into_iter()
            .flatten()
            .filter(|device| !device.id().is_ok_and(|id| NOT_DEVICES.contains(&id.id())))
            .collect()
    }

    /// Among cpal's.
    pub(super) fn find(self, name: &str) -> Result<Device> {
        if Self::is_default(name) {
            let host = cpal::default_host();
            let device = match self {
                Self::Input => host.default_input_device().filter(|device| device.default_input_config().is_ok()),
                Self::Output => host.default_output_device().filter(|device| device.default_output_config().is_ok()),
            };
            return device.context(self.none());
        }
        let mut devices = self.devices();
        Ok(devices.swap_remove(self.choose(name, &devices.iter().map(Listed::of).collect::<Vec<_>>())?))
    }

    pub(super) fn choose(self, name: &str, all: &[Listed]) -> Result<usize> {
        let part = name.to_lowercase();
        let has_part = |device: &Listed| format!("{} {}", device.name, device.id).to_lowercase().contains(&part);
        let names: Vec<&str> = all.iter().map(|device| device.name.as_str()).collect();
        match names.iter().position(|own| *own == name).or_else(|| all.iter().position(has_part)) {
            Some(at) => Ok(at),
            None if all.is_empty() => bail!("{} called {}, nor any other", self.none(), text::quoted(name)),
            None => bail!("{} called {}; there is {}", self.none(), text::quoted(name), names.join(", ")),
        }
    }
}
