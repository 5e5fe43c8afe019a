//! FLAC, MP3, Ogg Vorbis, AIFF and compressed WAV, through Symphonia.

use std::fs::File;
use std::io::ErrorKind;

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::audio::SampleBuffer;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::MediaSourceStream;

use super::{Decoder, Layout};

/// Decodes a file's default track, a packet at a time.
pub struct Compressed {
    container: Box<dyn FormatReader>,
    codec: Box<dyn symphonia::core::codecs::Decoder>,
    track: u32,
    layout: Layout,
    frames_read: u64,
}

pub fn open(file: File) -> Result<(Layout, Compressed)> {
    let unknown = |_| anyhow!("it is damaged, or is not WAV, FLAC, MP3, Ogg Vorbis or AIFF");
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let options = FormatOptions { enable_gapless: true, ..Default::default() };
    let container = symphonia::default::get_probe()
        .format(&Default::default(), stream, &options, &Default::default())
        .map_err(unknown)?
        .format;
    let track = container.default_track().context("it holds no sound")?;
    let about = &track.codec_params;
    let codec = symphonia::default::get_codecs().make(about, &Default::default()).map_err(unknown)?;
    let layout = Layout {
        rate_hz: about.sample_rate.unwrap_or(0),
        channels: about.channels.map_or(0, |channels| channels.count()),
        frames: about.n_frames,
    };
    Ok((layout, Compressed { track: track.id, container, codec, layout, frames_read: 0 }))
}

impl Decoder for Compressed {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<bool> {
        let at_s = self.frames_read as f64 / f64::from(self.layout.rate_hz);
        let packet = match self.container.next_packet() {
            Ok(packet) if packet.track_id() == self.track => packet,
            Ok(_) => return Ok(true),
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                // An MP3 without a header only estimates its length.
                let exact = self
                    .layout
                    .frames
                    .filter(|_| self.codec.codec_params().codec != symphonia::core::codecs::CODEC_TYPE_MP3);
                ensure!(
                    exact.is_none_or(|frames| self.frames_read + u64::from(self.layout.rate_hz) / 10 >= frames),
                    "it is cut short at {at_s:.1} s"
                );
                return Ok(false);
            }
            Err(error) => bail!("it is damaged at {at_s:.1} s: {error}"),
        };
        let decoded = self.codec.decode(&packet).with_context(|| format!("it is damaged at {at_s:.1} s"))?;
        let spec = *decoded.spec();
        ensure!(
            (spec.rate, spec.channels.count()) == (self.layout.rate_hz, self.layout.channels),
            "its rate or its channels change at {at_s:.1} s"
        );
        self.frames_read += decoded.frames() as u64;
        let mut interleaved = SampleBuffer::new(decoded.capacity() as u64, spec);
        interleaved.copy_interleaved_ref(decoded);
        samples.extend_from_slice(interleaved.samples());
        Ok(true)
    }
}
