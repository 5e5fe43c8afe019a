//! A stream from one of the server's inputs.

use std::time::Duration;

use anyhow::Result;
use pulseaudio::protocol::stream::{BufferAttr, StreamFlags};
use pulseaudio::protocol::{self, Command};

use super::connection::{FLOAT, Line, Message, Server};
use super::device::Device;

/// The input's own channels at its own rate, since the delays between any others would mean nothing.
/// `take` is given whole frames, about a `piece` at a time, and is dropped when the input goes.
pub fn record(
    mut server: Server,
    source: &Device,
    piece: Duration,
    mut take: impl FnMut(&[f32]) + Send + 'static,
) -> Result<Line> {
    let sample_spec = protocol::SampleSpec {
        format: FLOAT,
        channels: source.channel_map.num_channels(),
        sample_rate: source.rate_hz,
    };
    let frame_bytes = 4 * usize::from(sample_spec.channels);
    let piece_frames = (piece.as_secs_f64() * f64::from(sample_spec.sample_rate)) as usize;
    let parameters = protocol::RecordStreamParams {
        sample_spec,
        channel_map: source.channel_map,
        source_index: Some(source.index),
        buffer_attr: BufferAttr { fragment_size: (piece_frames * frame_bytes) as u32, ..Default::default() },
        flags: StreamFlags { adjust_latency: true, no_move: true, ..Default::default() },
        ..Default::default()
    };
    server.ask(&Command::CreateRecordStream(parameters))?;
    let line = server.line()?;
    std::thread::Builder::new().name("microphones".into()).spawn(move || {
        let mut bytes = Vec::new();
        loop {
            match server.next() {
                Ok(Message::Sound(more)) => bytes.extend_from_slice(more),
                Err(_) | Ok(Message::Command(_, Command::RecordStreamKilled(_))) => return,
                Ok(_) => continue,
            }
            let whole = bytes.len() - bytes.len() % frame_bytes;
            take(&bytes[..whole].as_chunks().0.iter().map(|&bytes| f32::from_ne_bytes(bytes)).collect::<Vec<_>>());
            bytes.drain(..whole);
        }
    })?;
    Ok(line)
}
