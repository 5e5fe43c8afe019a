//! A stream to one of the server's devices.

use std::ffi::CString;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, ChannelMap, ChannelPosition, Command, SinkInfo};

use super::connection::{FLOAT, Line, Message, Server, listed};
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

/// A laptop's loudspeakers and its headphones are two ports of one device.
fn identity(sink: &SinkInfo) -> Listed {
    let Listed { name, id } = listed(&sink.name, &sink.description);
    match sink.ports.get(sink.active_port).filter(|_| sink.ports.len() > 1) {
        Some(port) => {
            let port = listed(&port.name, &port.description).name;
            Listed { name: format!("{name} ({port})"), id: format!("{id} {port}") }
        }
        None => Listed { name, id },
    }
}

/// The ears come first. The device's other channels are named too, so that the server leaves them silent.
fn channels_for(sink: &SinkInfo) -> ChannelMap {
    const EARS: [ChannelPosition; 2] = [ChannelPosition::FrontLeft, ChannelPosition::FrontRight];
    let own: Vec<ChannelPosition> = sink.channel_map.into_iter().collect();
    if !EARS.iter().all(|ear| own.contains(ear)) {
        return sink.channel_map;
    }
    ChannelMap::new(EARS.into_iter().chain(own.into_iter().filter(|position| !EARS.contains(position))))
}

impl Server {
    pub fn rate_hz(&mut self, name: &str) -> Result<u32> {
        Ok(self.find_sink(name, None)?.sample_spec.sample_rate)
    }

    fn find_sink(&mut self, name: &str, moved_to: Option<CString>) -> Result<SinkInfo> {
        let mut sinks = self.sinks()?;
        let all: Vec<Listed> = sinks.iter().map(|sink| listed(&sink.name, &sink.description)).collect();
        let moved_to = sinks.iter().position(|sink| Some(&sink.name) == moved_to.as_ref() && Side::is_default(name));
        Ok(sinks.swap_remove(moved_to.map_or_else(|| self.choose(Side::Output, name, &all), Ok)?))
    }
}

/// It plays at the session's rate, which the server brings to the device's.
pub fn play(
    mut server: Server,
    request: &Request,
    moved_to: &MovedTo,
    health: &Arc<Health>,
    callback: &dyn Fn(usize, u32, u32) -> AudioCallback,
) -> Result<(Line, Listed)> {
    let sink = server.find_sink(&request.name, moved_to.lock().unwrap_or_else(PoisonError::into_inner).take())?;
    let device = identity(&sink);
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
    let created: protocol::CreatePlaybackStreamReply = server
        .ask(&Command::CreatePlaybackStream(parameters))
        .with_context(|| format!("the sound device {} cannot be opened", device.name))?;
    let line = server.line()?;
    let mut stream = Stream {
        server,
        channel: created.channel,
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
        health.has_changed.store(stream.run(created.requested_bytes).unwrap_or(false), Relaxed);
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
                Command::Reply if tag == SINK && identity(&self.server.reply()?).id != self.device.id => {
                    return Ok(true);
                }
                Command::Reply if tag == LATENCY => {
                    let timing: protocol::PlaybackLatency = self.server.reply()?;
                    let queued_s = (timing.write_offset - timing.read_offset).max(0) as f64 / self.bytes_per_s;
                    self.latency = Some(Duration::from_micros(timing.sink_usec) + Duration::from_secs_f64(queued_s));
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

#[cfg(test)]
mod tests {
    use pulseaudio::protocol::port_info::{PortAvailable, PortDirection, PortInfo, PortType};

    use super::*;

    #[test]
    fn pulling_the_plug_out_of_a_laptop_makes_it_another_device() {
        let port = |name: &std::ffi::CStr| PortInfo {
            name: name.into(),
            port_type: PortType::Unknown,
            description: None,
            dir: PortDirection::Output,
            priority: 0,
            available: PortAvailable::Unknown,
            availability_group: None,
        };
        let sink = SinkInfo { ports: vec![port(c"Speakers"), port(c"Headphones")], ..SinkInfo::new_dummy(0) };
        let [speakers, headphones] = [0, 1].map(|active_port| identity(&SinkInfo { active_port, ..sink.clone() }));
        assert!(speakers.id != headphones.id && headphones.name.ends_with("(Headphones)"));
    }
}
