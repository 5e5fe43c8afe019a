//! FLAC, MP3, Ogg Vorbis, AIFF and compressed WAV, through Symphonia.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use symphonia::core::audio::SampleBuffer;
use symphonia::core::codecs::CODEC_TYPE_MP3;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::MediaSourceStream;

use super::{Decoded, Decoder, Layout};

const UNKNOWN: &str = "it is damaged, or is not WAV, FLAC, MP3, Ogg Vorbis or AIFF";

/// Decodes a file's default track, a packet at a time.
pub struct Compressed {
    container: Box<dyn FormatReader>,
    codec: Box<dyn symphonia::core::codecs::Decoder>,
    track: u32,
    layout: Layout,
    frames_read: u64,
    /// What an MP3's encoder has put before the sound and after it, in samples of all channels.
    delay: usize,
    padding: usize,
    /// The last samples, which may turn out to be that padding.
    held: Vec<f32>,
}

/// By its first bytes. Symphonia would search any other file for something that looks like MP3, and may find it.
pub fn is_known(file: &mut (impl Read + Seek)) -> Result<bool> {
    let mut start = [0; 10];
    let mut at = 0;
    loop {
        file.seek(SeekFrom::Start(at))?;
        if file.read_exact(&mut start).is_err() {
            return Ok(false);
        }
        let [b'I', b'D', b'3', _, _, _, size @ ..] = start else { break };
        at += 10 + size.into_iter().fold(0, |bytes, seven_bits| bytes << 7 | u64::from(seven_bits));
    }
    let is_layer_three = start[0] == 0xff && start[1] & 0xe6 == 0xe2;
    Ok(is_layer_three || [b"fLaC", b"OggS", b"FORM", b"RIFF"].iter().any(|magic| start.starts_with(*magic)))
}

fn container(path: &Path, enable_gapless: bool) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(Box::new(File::open(path)?), Default::default());
    let options = FormatOptions { enable_gapless, ..Default::default() };
    let probed = symphonia::default::get_probe().format(&Default::default(), stream, &options, &Default::default());
    Ok(probed.map_err(|_| anyhow!(UNKNOWN))?.format)
}

pub fn open(path: &Path) -> Result<(Layout, Compressed)> {
    let mut reader = container(path, true)?;
    let is_mp3 = reader.default_track().is_some_and(|track| track.codec_params.codec == CODEC_TYPE_MP3);
    if is_mp3 {
        // Symphonia would end it at a length that is only a guess, or that of the first of several joined files.
        reader = container(path, false)?;
    }
    let track = reader.default_track().context("it holds no sound")?;
    let about = &track.codec_params;
    let codec = symphonia::default::get_codecs().make(about, &Default::default()).map_err(|_| anyhow!(UNKNOWN))?;
    let channels = about.channels.map_or(0, |channels| channels.count());
    let [delay, padding] = [about.delay, about.padding].map(|frames| frames.filter(|_| is_mp3).unwrap_or(0) as usize);
    let frames = about.n_frames.filter(|_| !is_mp3 || about.delay.is_some());
    let layout = Layout {
        rate_hz: about.sample_rate.unwrap_or(0),
        channels,
        frames: frames.map(|frames| frames.saturating_sub((delay + padding) as u64)),
    };
    let decoder = Compressed {
        track: track.id,
        container: reader,
        codec,
        layout,
        frames_read: 0,
        delay: delay * channels,
        padding: padding * channels,
        held: Vec::new(),
    };
    Ok((layout, decoder))
}

impl Decoder for Compressed {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Decoded> {
        let packet = match self.container.next_packet() {
            Ok(packet) if packet.track_id() == self.track => packet,
            Ok(_) => return Ok(Decoded::More),
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                let slack = u64::from(self.layout.rate_hz) / 10;
                let is_whole = self.layout.frames.is_none_or(|frames| self.frames_read + slack >= frames);
                return Ok(if is_whole { Decoded::End } else { Decoded::Damaged("its header promises more".into()) });
            }
            Err(error) => return Err(error.into()),
        };
        let decoded = self.codec.decode(&packet)?;
        let spec = *decoded.spec();
        ensure!(
            (spec.rate, spec.channels.count()) == (self.layout.rate_hz, self.layout.channels),
            "its rate or its channels change"
        );
        self.frames_read += decoded.frames() as u64;
        let mut interleaved = SampleBuffer::new(decoded.capacity() as u64, spec);
        interleaved.copy_interleaved_ref(decoded);
        let skipped = self.delay.min(interleaved.len());
        self.delay -= skipped;
        self.held.extend_from_slice(&interleaved.samples()[skipped..]);
        samples.extend(self.held.drain(..self.held.len().saturating_sub(self.padding)));
        Ok(Decoded::More)
    }
}
