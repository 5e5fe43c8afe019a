//! A sound input of several channels.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, Device, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};

use super::device::{OPENING, is_fatal};
use super::finding::{Listed, Side};
use crate::base::console::quietly;
use crate::sensing::locate::{Channels, SetUp};

/// Each callback brings about this much, and the reader looks for it twice as often.
const BUFFER: Duration = Duration::from_millis(20);

/// An open sound input, whose samples wait in a ring until they are read.
pub struct Microphones {
    pub name: String,
    pub rate_hz: u32,
    /// All of the input's, and those of the array.
    channels: usize,
    chosen: Channels,
    samples: rtrb::Consumer<f32>,
    lost: Arc<AtomicBool>,
    _stream: Box<dyn Any>,
}

/// An input that is there.
enum Input {
    #[cfg(target_os = "linux")]
    Pulse(super::pulse::Server, Box<super::pulse::Device>),
    Cpal(Device, StreamConfig, SampleFormat),
}

/// With its name, rate and number of channels.
fn find(name: &str, set_up: &SetUp) -> Result<(Input, String, u32, usize)> {
    #[cfg(target_os = "linux")]
    let through_server = |mut server: super::pulse::Server, sources| {
        let source = server.choose(Side::Input, name, sources)?;
        let (name, rate_hz, channels) = (source.listed.name.clone(), source.rate_hz, source.channel_map.num_channels());
        Ok((Input::Pulse(server, source.into()), name, rate_hz, usize::from(channels)))
    };
    #[cfg(target_os = "linux")]
    return super::pulse::or_alsa(Side::Input, name, through_server, || find_through_cpal(name, set_up));
    #[cfg(not(target_os = "linux"))]
    find_through_cpal(name, set_up)
}

fn find_through_cpal(name: &str, set_up: &SetUp) -> Result<(Input, String, u32, usize)> {
    let device = Side::Input.find(name)?;
    let (config, format) = config(&device, set_up)?;
    let name = Listed::of(&device).name;
    Ok((Input::Cpal(device, config, format), name, config.sample_rate, config.channels.into()))
}

/// A piece is taken whole or not at all, so the channels stay in step.
fn put(ring: &mut rtrb::Producer<f32>, samples: impl ExactSizeIterator<Item = f32>) {
    if let Ok(room) = ring.write_chunk_uninit(samples.len()) {
        room.fill_from_iter(samples);
    }
}

impl Microphones {
    /// Fails only if the input is there and can never suit the array. One that is missing may yet come.
    pub fn check(name: &str, set_up: &SetUp) -> Result<()> {
        let Ok((_, name, _, channels)) = quietly(|| find(name, set_up)) else { return Ok(()) };
        set_up.check_channels(channels, &format!("{name} has"))
    }

    pub fn open(name: &str, set_up: &SetUp) -> Result<Self> {
        quietly(|| {
            let (input, name, rate_hz, channels) = find(name, set_up)?;
            set_up.check_channels(channels, &format!("{name} has"))?;
            let (ring, samples) = rtrb::RingBuffer::new(rate_hz as usize * channels);
            let lost = Arc::default();
            let stream = input.start(ring, Arc::clone(&lost)).with_context(|| format!("{name} cannot be opened"))?;
            Ok(Self { name, rate_hz, channels, chosen: set_up.channels(), samples, lost, _stream: stream })
        })
    }

    /// All that has come, for each of the array's channels. `None` if nothing comes in time.
    pub fn read(&mut self, patience: Duration) -> Result<Option<Vec<Vec<f32>>>> {
        let start = Instant::now();
        let samples = &mut self.samples;
        while samples.is_empty() && start.elapsed() < patience {
            ensure!(!self.lost.load(Relaxed) && !samples.is_abandoned(), "it is gone");
            std::thread::sleep(BUFFER / 2);
        }
        let count = samples.slots();
        let mut planes = vec![Vec::new(); self.channels];
        for (sample, channel) in samples.read_chunk(count)?.into_iter().zip((0..self.channels).cycle()) {
            planes[channel].push(if sample.abs() < 100.0 { sample } else { 0.0 });
        }
        Ok((count > 0).then(|| self.chosen.take_from(planes)))
    }
}

impl Input {
    fn start(self, ring: rtrb::Producer<f32>, lost: Arc<AtomicBool>) -> Result<Box<dyn Any>> {
        match self {
            #[cfg(target_os = "linux")]
            Self::Pulse(server, source) => {
                let mut ring = ring;
                let take = move |samples: &[f32]| put(&mut ring, samples.iter().copied());
                Ok(Box::new(super::pulse::record(server, &source, BUFFER, take)?))
            }
            Self::Cpal(device, config, format) => {
                let build = match format {
                    SampleFormat::F32 => build::<f32>,
                    SampleFormat::I16 => build::<i16>,
                    SampleFormat::I24 => build::<cpal::I24>,
                    SampleFormat::I32 => build::<i32>,
                    other => bail!("its sample format, {other}, is not supported"),
                };
                Ok(Box::new(build(&device, config, ring, lost)?))
            }
        }
    }
}

/// One that suits the array, or else the device's usual one.
fn config(device: &Device, set_up: &SetUp) -> Result<(StreamConfig, SampleFormat)> {
    let usual = device.default_input_config()?;
    let others = device.supported_input_configs()?.filter(|range| range.sample_format() == usual.sample_format());
    let mut configs =
        [usual].into_iter().chain(others.filter_map(|range| range.try_with_sample_rate(usual.sample_rate())));
    let chosen = configs.find(|config| set_up.check_channels(config.channels().into(), "").is_ok()).unwrap_or(usual);
    let frames = (BUFFER.as_secs_f64() * f64::from(chosen.sample_rate())) as u32;
    let frames = match *chosen.buffer_size() {
        SupportedBufferSize::Range { min, max } => frames.max(min).min(max),
        SupportedBufferSize::Unknown => frames,
    };
    Ok((StreamConfig { buffer_size: BufferSize::Fixed(frames), ..chosen.config() }, chosen.sample_format()))
}

fn build<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut ring: rtrb::Producer<f32>,
    lost: Arc<AtomicBool>,
) -> Result<cpal::Stream>
where
    f32: FromSample<T>,
{
    let on_samples = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        let whole = &samples[..samples.len() - samples.len() % usize::from(config.channels)];
        put(&mut ring, whole.iter().map(|&sample| sample.to_sample::<f32>()));
    };
    let on_error = move |error: cpal::Error| {
        if is_fatal(&error) {
            lost.store(true, Relaxed);
        }
    };
    let stream = device.build_input_stream(config, on_samples, on_error, Some(OPENING))?;
    stream.play()?;
    Ok(stream)
}
