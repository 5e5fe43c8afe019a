//! Lists sound devices, and finds one by any part of its name.

use anyhow::{Context, Result, bail};
use cpal::Device;
use cpal::traits::{DeviceTrait, HostTrait};

use crate::base::console::quietly;
use crate::base::text;

/// ALSA lists its converters, and a device that throws the sound away.
const NOT_DEVICES: [&str; 7] = ["null", "lavrate", "samplerate", "speexrate", "speex", "upmix", "vdownmix"];

/// Which way sound goes through a device.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Input,
    Output,
}

pub(super) fn name_of(device: &Device) -> String {
    device.description().map_or_else(|_| device.to_string(), |about| about.name().to_owned())
}

impl Side {
    fn devices(self) -> Vec<Device> {
        let host = cpal::default_host();
        let found = if self == Self::Input { host.input_devices() } else { host.output_devices() };
        found
            .into_iter()
            .flatten()
            .filter(|device| !device.id().is_ok_and(|id| NOT_DEVICES.contains(&id.id())))
            .collect()
    }

    pub fn names(self) -> Vec<String> {
        let mut names: Vec<String> = quietly(|| self.devices().iter().map(name_of).collect());
        names.dedup();
        names
    }

    pub(super) fn find(self, name: &str) -> Result<Device> {
        let kind = if self == Self::Input { "sound input" } else { "sound device" };
        if name.is_empty() || name.eq_ignore_ascii_case("default") {
            let host = cpal::default_host();
            let device = match self {
                Self::Input => host.default_input_device().filter(|device| device.default_input_config().is_ok()),
                Self::Output => host.default_output_device().filter(|device| device.default_output_config().is_ok()),
            };
            return device.with_context(|| format!("there is no {kind}"));
        }
        let devices = self.devices();
        let part = name.to_lowercase();
        let has_part = |device: &&Device| {
            format!("{} {}", name_of(device), device.id().map(|id| id.to_string()).unwrap_or_default())
                .to_lowercase()
                .contains(&part)
        };
        match devices.iter().find(|device| name_of(device) == name).or_else(|| devices.iter().find(has_part)) {
            Some(device) => Ok(device.clone()),
            None if devices.is_empty() => bail!("there is no {kind} called {}, nor any other", text::quoted(name)),
            None => bail!(
                "there is no {kind} called {}; there is {}",
                text::quoted(name),
                devices.iter().map(name_of).collect::<Vec<_>>().join(", ")
            ),
        }
    }
}
