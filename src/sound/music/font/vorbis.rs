//! The samples of an SF3 file, each of which is an Ogg Vorbis stream.

use std::io::{Cursor, ErrorKind};

use anyhow::{Context, Result};
use symphonia::core::audio::SampleBuffer;
use symphonia::core::codecs::Decoder;
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::MediaSourceStream;
use symphonia::default::codecs::VorbisDecoder;
use symphonia::default::formats::OggReader;

/// Its first channel. Decoding stops once there are more than `most_frames`.
pub fn decode(bytes: Vec<u8>, most_frames: usize) -> Result<Vec<i16>> {
    let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
    let mut ogg = OggReader::try_new(stream, &FormatOptions { enable_gapless: true, ..Default::default() })?;
    let about = &ogg.default_track().context("it holds no sound")?.codec_params;
    let mut decoder = VorbisDecoder::try_new(about, &Default::default())?;
    let mut frames = Vec::new();
    while frames.len() <= most_frames {
        let packet = match ogg.next_packet() {
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => break,
            packet => packet?,
        };
        let decoded = decoder.decode(&packet)?;
        let count = decoded.frames();
        let mut planes = SampleBuffer::new(decoded.capacity() as u64, *decoded.spec());
        planes.copy_planar_ref(decoded);
        frames.extend_from_slice(&planes.samples()[..count]);
    }
    Ok(frames)
}
