//! A stream to one of the server's devices.

use std::ffi::CString;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, bail};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, ChannelMap, ChannelPosition, Command};

use super::connection::{FLOAT, Line, Message, SENSELESS, Server};
use super::device::Device;
use super::fields::Field;
use crate::io::speakers::callback::{AudioCallback, Health};
use crate::io::speakers::finding::{Listed, Side};
use crate::io::speakers::priority::PriorityRequest;
use crate::io::speakers::supervisor::Request;

const ASK_LATENCY_EVERY: Duration = Duration::from_millis(250);
/// The tags of the questions that are asked while it plays.
const LATENCY: u32 = 1;
const SINK: u32 = 2;
const UNANSWERED: u32 = 3;

/// The device to which the server has just moved the stream, by the user's wish or because another has gone.
pub type MovedTo = Arc<Mutex<Option<CString>>>;

/// The ears come first. The device's other channels are named too, so that the server leaves them silent.
fn channels_for(sink: &Device) -> ChannelMap {
    const EARS: [ChannelPosition; 2] = [ChannelPosition::FrontLeft, ChannelPosition::FrontRight];
    let own: Vec<ChannelPosition> = sink.channel_map.into_iter().collect();
    if !EARS.iter().all(|ear| own.contains(ear)) {
        return sink.channel_map;
    }
    ChannelMap::new(EARS.into_iter().chain(own.into_iter().filter(|position| !EARS.contains(position))))
}

/// It plays at the session's rate, which the server brings to the device's.
pub fn play(
    mut server: Server,
    sinks: Vec<Device>,
    request: &Request,
    moved_to: &MovedTo,
    health: &Arc<Health>,
    callback: &dyn Fn(usize, u32, u32) -> AudioCallback,
) -> Result<(Line, Listed)> {
    let moved = moved_to.lock().unwrap_or_else(PoisonError::into_inner).take();
    let sink = match sinks.iter().find(|sink| Some(&sink.name) == moved.as_ref() && Side::is_default(&request.name)) {
        Some(sink) => sink.clone(),
        None => server.choose(Side::Output, &request.name, sinks)?,
    };
    let device = sink.identity();
    let channel_map = channels_for(&sink);
    let channels = channel_map.num_channels();
    let frame_bytes = 4 * u32::from(channels);
    let buffer_bytes = request.buffer_frames * frame_bytes;
    let parameters = protocol::PlaybackStreamParams {
        sample_spec: protocol::SampleSpec { format: FLOAT, channels, sample_rate: request.rate_hz },
        channel_map,
        sink_index: Some(sink.index),
        buffer_attr: BufferAttr {
            max_length: 2 * buffer_bytes,
            target_length: 2 * buffer_bytes,
            minimum_request_length: buffer_bytes,
            ..Default::default()
        },
        // When a device that was asked for goes, its sound must not come from another.
        flags: StreamFlags {
            start_corked: true,
            adjust_latency: true,
            no_move: !Side::is_default(&request.name),
            ..Default::default()
        },
        ..Default::default()
    };
    let created = server
        .ask(&Command::CreatePlaybackStream(parameters))
        .with_context(|| format!("the sound device {} cannot be opened", device.name))?;
    let [Field::Number(channel), _, Field::Number(requested_bytes), ..] = created[..] else { bail!(SENSELESS) };
    let line = server.line()?;
    let mut stream = Stream {
        server,
        channel,
        sink_index: sink.index,
        device: device.clone(),
        channels: channels.into(),
        bytes_per_s: f64::from(frame_bytes * request.rate_hz),
        callback: callback(channels.into(), request.rate_hz, request.buffer_frames),
        samples: Vec::with_capacity(buffer_bytes as usize),
        owed_bytes: 0,
        latency: None,
        moved_to: moved_to.clone(),
    };
    let mut priority = PriorityRequest::new(request.buffer_frames, request.rate_hz);
    let health = health.clone();
    std::thread::Builder::new().name("audio".into()).spawn(move || {
        priority.make_once();
        health.has_changed.store(stream.run(requested_bytes).unwrap_or(false), Relaxed);
        health.over.store(true, std::sync::atomic::Ordering::Release);
    })?;
    Ok((line, device))
}

/// What the stream's thread has.
struct Stream {
    server: Server,
    channel: u32,
    sink_index: u32,
    device: Listed,
    channels: usize,
    bytes_per_s: f64,
    callback: AudioCallback,
    samples: Vec<f32>,
    /// What has been asked for beyond the last whole frame.
    owed_bytes: usize,
    latency: Option<Duration>,
    moved_to: MovedTo,
}

impl Stream {
    /// Returns whether it has ended because the sound now goes to another device.
    fn run(&mut self, first_bytes: u32) -> Result<bool> {
        self.server.send(UNANSWERED, &Command::Subscribe(protocol::SubscriptionMask::SINK))?;
        self.fill(first_bytes)?;
        // An idle device has seconds of silence in hand, which it gives up only for a stream that is uncorked.
        self.server.send(
            UNANSWERED,
            &Command::CorkPlaybackStream(protocol::CorkStreamParams { channel: self.channel, cork: false }),
        )?;
        let mut latency_asked = Instant::now();
        loop {
            let Message::Command(tag, command) = self.server.next()? else { continue };
            match command {
                Command::Request(request) => self.fill(request.length)?,
                Command::PlaybackStreamKilled(_) => return Ok(false),
                Command::PlaybackStreamMoved(moved) => {
                    *self.moved_to.lock().unwrap_or_else(PoisonError::into_inner) = Some(moved.device_name);
                    return Ok(true);
                }
                Command::SubscribeEvent(event) if event.index == Some(self.sink_index) => {
                    self.server
                        .send(SINK, &Command::GetSinkInfo(protocol::GetSinkInfo { index: event.index, name: None }))?;
                }
                Command::Reply if tag == SINK && self.has_another_port() => return Ok(true),
                Command::Reply if tag == LATENCY => {
                    if let Ok(timing) = self.server.reply::<protocol::PlaybackLatency>() {
                        let queued_s =
                            timing.write_offset.saturating_sub(timing.read_offset).max(0) as f64 / self.bytes_per_s;
                        self.latency =
                            Some(Duration::from_micros(timing.sink_usec) + Duration::from_secs_f64(queued_s));
                    }
                }
                _ => {}
            }
            if latency_asked.elapsed() > ASK_LATENCY_EVERY {
                latency_asked = Instant::now();
                let question = protocol::LatencyParams { channel: self.channel, now: SystemTime::now() };
                self.server.send(LATENCY, &Command::GetPlaybackLatency(question))?;
            }
        }
    }

    /// By the server's last reply, which tells of the device.
    fn has_another_port(&self) -> bool {
        Device::all_in(&self.server.reply_fields()).iter().any(|sink| sink.identity().id != self.device.id)
    }

    fn fill(&mut self, bytes: u32) -> Result<()> {
        self.owed_bytes += bytes as usize;
        self.samples.resize(self.owed_bytes / (4 * self.channels) * self.channels, 0.0);
        self.owed_bytes -= 4 * self.samples.len();
        if self.samples.is_empty() {
            return Ok(());
        }
        self.callback.fill(&mut self.samples, Instant::now(), self.latency, |sample| sample);
        self.server.send_sound(self.channel, &self.samples)
    }
}
