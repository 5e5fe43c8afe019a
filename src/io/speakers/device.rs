//! Sound devices: those of Linux's sound server if it can be used, and otherwise cpal's.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, Device, ErrorKind, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};

use super::callback::{AudioCallback, Health};
use super::finding::{Listed, Side};
use super::priority::PriorityRequest;
use super::supervisor::{Backend, Request};
use crate::base::console::quietly;

pub(super) const OPENING: Duration = Duration::from_secs(3);
/// A slower device is a headset on a call. The session does not take its rate, since better ones may follow.
const RATES_HZ: std::ops::RangeInclusive<u32> = 44_100..=192_000;

/// The machine's own sound system.
#[derive(Default)]
pub struct System {
    #[cfg(target_os = "linux")]
    moved_to: super::pulse::MovedTo,
}

impl System {
    /// For a session that begins on this device: the rate at which it runs by itself, if it is there.
    pub fn rate_hz(name: &str) -> Option<u32> {
        let through_cpal = || quietly(|| anyhow::Ok(Side::Output.find(name)?.default_output_config()?.sample_rate()));
        #[cfg(not(target_os = "linux"))]
        let own_hz = through_cpal;
        // ALSA is not asked in place of a server that fails: it may wait long for the same server, and hold up the start.
        #[cfg(target_os = "linux")]
        let own_hz = || -> Result<u32> {
            let Some(mut server) = super::pulse::Server::connect()? else { return through_cpal() };
            let sinks = server.devices(Side::Output)?;
            Ok(server.choose(Side::Output, name, sinks)?.rate_hz)
        };
        Some(own_hz().ok()?.min(*RATES_HZ.end())).filter(|rate_hz| RATES_HZ.contains(rate_hz))
    }
}

impl Side {
    fn list(self) -> Result<Vec<Listed>> {
        let through_cpal = || Ok(quietly(|| self.devices().iter().map(Listed::of).collect()));
        #[cfg(target_os = "linux")]
        return super::pulse::or_alsa(
            self,
            "",
            |_, all| Ok(all.into_iter().map(|device| device.listed).collect()),
            through_cpal,
        );
        #[cfg(not(target_os = "linux"))]
        through_cpal()
    }

    pub fn names(self) -> Vec<String> {
        let mut names: Vec<String> = self.list().into_iter().flatten().map(|device| device.name).collect();
        names.dedup();
        names
    }
}

impl Backend for System {
    fn open(
        &self,
        request: &Request,
        health: &Arc<Health>,
        callback: &dyn Fn(usize, u32, u32) -> AudioCallback,
    ) -> Result<(Box<dyn Any + Send>, Listed)> {
        let through_cpal = || {
            quietly(|| -> Result<(Box<dyn Any + Send>, Listed)> {
                let device = Side::Output.find(&request.name)?;
                let listed = Listed::of(&device);
                let stream = start(&device, request, health, callback)
                    .with_context(|| format!("the sound device {} cannot be opened", listed.name))?;
                Ok((Box::new(stream), listed))
            })
        };
        #[cfg(target_os = "linux")]
        let through_server = |server, sinks| {
            let (line, device) = super::pulse::play(server, sinks, request, &self.moved_to, health, callback)?;
            Ok((Box::new(line) as Box<dyn Any + Send>, device))
        };
        #[cfg(target_os = "linux")]
        return super::pulse::or_alsa(Side::Output, &request.name, through_server, through_cpal);
        #[cfg(not(target_os = "linux"))]
        through_cpal()
    }
}

fn start(
    device: &Device,
    request: &Request,
    health: &Arc<Health>,
    callback: &dyn Fn(usize, u32, u32) -> AudioCallback,
) -> Result<cpal::Stream> {
    let usual = device.default_output_config()?;
    let alike = device
        .supported_output_configs()?
        .filter(|range| range.channels() == usual.channels() && range.sample_format() == usual.sample_format());
    let chosen = alike.into_iter().find_map(|range| range.try_with_sample_rate(request.rate_hz)).unwrap_or(usual);
    // Always a fixed size: a system's own choice may be seconds long.
    let (frames, asked_frames) = buffer_frames(request.buffer_frames, *chosen.buffer_size(), cfg!(windows));
    let config = StreamConfig { buffer_size: BufferSize::Fixed(asked_frames), ..chosen.config() };
    let callback = callback(config.channels.max(1).into(), config.sample_rate, frames);
    let priority = PriorityRequest::new(frames, config.sample_rate);
    let build = match chosen.sample_format() {
        SampleFormat::F32 => build::<f32>,
        SampleFormat::F64 => build::<f64>,
        SampleFormat::I8 => build::<i8>,
        SampleFormat::I16 => build::<i16>,
        SampleFormat::I24 => build::<cpal::I24>,
        SampleFormat::I32 => build::<i32>,
        SampleFormat::U8 => build::<u8>,
        SampleFormat::U16 => build::<u16>,
        SampleFormat::U32 => build::<u32>,
        other => bail!("its sample format, {other}, is not supported"),
    };
    let stream = build(device, config, callback, priority, health.clone())?;
    stream.play()?;
    Ok(stream)
}

/// One of the two buffers that the device is to have in hand, and the size to ask cpal for.
///
/// WASAPI lists only its period, but takes any size, and takes it for all that it holds.
fn buffer_frames(wanted: u32, listed: SupportedBufferSize, is_wasapi: bool) -> (u32, u32) {
    let frames = match listed {
        SupportedBufferSize::Range { min, .. } if is_wasapi => wanted.max(min),
        SupportedBufferSize::Range { min, max } => wanted.max(min).min(max),
        SupportedBufferSize::Unknown => wanted,
    };
    (frames, if is_wasapi { 2 * frames } else { frames })
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut callback: AudioCallback,
    mut priority: PriorityRequest,
    health: Arc<Health>,
) -> Result<cpal::Stream> {
    let fill = move |out: &mut [T], info: &cpal::OutputCallbackInfo| {
        priority.make_once();
        let times = info.timestamp();
        callback.fill(out, Instant::now(), times.playback.checked_duration_since(times.callback), T::from_sample);
    };
    let fault = move |error: cpal::Error| note_fault(&error, &health);
    Ok(device.build_output_stream(config, fill, fault, Some(OPENING))?)
}

/// An underrun that cpal reports is also a late callback, and is counted as that.
pub(super) fn note_fault(error: &cpal::Error, health: &Health) {
    if is_fatal(error) {
        health.has_changed.store(is_change_of_device(error), Relaxed);
        health.over.store(true, Release);
    } else {
        health.errors.add(1);
    }
}

/// Another device has become the default. macOS moves the stream to it unasked, and Windows ends the stream.
fn is_change_of_device(error: &cpal::Error) -> bool {
    matches!(error.kind(), ErrorKind::DeviceChanged | ErrorKind::StreamInvalidated)
}

pub(super) fn is_fatal(error: &cpal::Error) -> bool {
    is_change_of_device(error) || matches!(error.kind(), ErrorKind::DeviceNotAvailable | ErrorKind::HostUnavailable)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_buffer_grows_past_the_one_size_that_wasapi_lists_but_not_past_a_real_limit() {
        let listed = SupportedBufferSize::Range { min: 480, max: 480 };
        assert_eq!([64, 2048].map(|wanted| buffer_frames(wanted, listed, true)), [(480, 960), (2048, 4096)]);
        assert_eq!(buffer_frames(2048, listed, false), (480, 480));
    }
}
