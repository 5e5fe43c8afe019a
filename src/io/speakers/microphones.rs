//! A sound input of several channels, through cpal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, Device, FromSample, SampleFormat, SizedSample, StreamConfig, SupportedBufferSize};

use super::device::{OPENING, is_fatal};
use super::finding::{Side, name_of};
use crate::base::console::quietly;

/// Each callback brings about this much, and the reader looks for it twice as often.
const BUFFER: Duration = Duration::from_millis(20);

/// An open sound input, whose samples wait in a ring until they are read.
pub struct Microphones {
    pub name: String,
    pub rate_hz: u32,
    channels: usize,
    samples: rtrb::Consumer<f32>,
    lost: Arc<AtomicBool>,
    _stream: cpal::Stream,
}

impl Microphones {
    /// Fails only if the input is there and can never suit the array. One that is missing may yet come.
    pub fn check(name: &str, channels: usize) -> Result<()> {
        quietly(|| Side::Input.find(name).map_or(Ok(()), |device| config(&device, channels).map(drop)))
    }

    pub fn open(name: &str, channels: usize) -> Result<Self> {
        quietly(|| {
            let device = Side::Input.find(name)?;
            let name = name_of(&device);
            let (config, format) = config(&device, channels)?;
            let (ring, samples) = rtrb::RingBuffer::new(config.sample_rate as usize * channels);
            let lost = Arc::default();
            let build = match format {
                SampleFormat::F32 => build::<f32>,
                SampleFormat::I16 => build::<i16>,
                SampleFormat::I24 => build::<cpal::I24>,
                SampleFormat::I32 => build::<i32>,
                other => bail!("the sample format of {name}, {other}, is not supported"),
            };
            let stream =
                build(&device, config, ring, Arc::clone(&lost)).with_context(|| format!("{name} cannot be opened"))?;
            Ok(Self { name, rate_hz: config.sample_rate, channels, samples, lost, _stream: stream })
        })
    }

    /// All that has come, for each channel. `None` if nothing comes in time.
    pub fn read(&mut self, patience: Duration) -> Result<Option<Vec<Vec<f32>>>> {
        let start = Instant::now();
        let samples = &mut self.samples;
        while samples.is_empty() && start.elapsed() < patience {
            ensure!(!self.lost.load(Relaxed), "it is gone");
            std::thread::sleep(BUFFER / 2);
        }
        let count = samples.slots();
        let mut planes = vec![Vec::new(); self.channels];
        for (sample, channel) in samples.read_chunk(count)?.into_iter().zip((0..self.channels).cycle()) {
            planes[channel].push(if sample.abs() < 100.0 { sample } else { 0.0 });
        }
        Ok((count > 0).then_some(planes))
    }
}

fn config(device: &Device, channels: usize) -> Result<(StreamConfig, SampleFormat)> {
    let usual = device.default_input_config()?;
    // PulseAudio would make any number of channels out of those that it has, and their delays would mean nothing.
    let is_remixed = cpal::default_host().id().name().eq_ignore_ascii_case("pulseaudio");
    let others =
        device.supported_input_configs()?.filter(|range| !is_remixed && range.sample_format() == usual.sample_format());
    let mut configs =
        [usual].into_iter().chain(others.filter_map(|range| range.try_with_sample_rate(usual.sample_rate())));
    let chosen = configs.find(|config| usize::from(config.channels()) == channels).with_context(|| {
        format!("the array needs {channels} channels, but {} has {}", name_of(device), usual.channels())
    })?;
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
    // A callback is taken whole or not at all, so the channels stay in step.
    let on_samples = move |samples: &[T], _: &cpal::InputCallbackInfo| {
        if let Ok(room) = ring.write_chunk_uninit(samples.len() - samples.len() % usize::from(config.channels)) {
            room.fill_from_iter(samples.iter().map(|&sample| sample.to_sample::<f32>()));
        }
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
