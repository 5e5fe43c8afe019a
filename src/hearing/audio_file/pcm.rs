//! Uncompressed and G.711 WAV. No library reads all of RIFF, RIFX, RF64, B-format and files whose writer never came back to the header.

use std::io::{Read, Seek, SeekFrom, Take};

use anyhow::{Context, Result, bail, ensure};

use super::{Decoded, Decoder, Layout};

const PCM: u64 = 1;
const FLOAT: u64 = 3;
const A_LAW: u64 = 6;
const MU_LAW: u64 = 7;
const MP3: u64 = 0x55;
const EXTENSIBLE: u64 = 0xfffe;
const READ_FRAMES: usize = 4096;
/// No real file has nearly so many before its samples.
const MAX_CHUNKS: usize = 10_000;
/// A writer that does not know the size yet states about 2 or 4 GiB.
const LEAST_UNKNOWN_BYTES: u64 = 0x7f00_0000;

/// What a WAV file says of its samples, and how many bytes of them it really has.
pub struct Header {
    rate_hz: u32,
    channels: usize,
    sample_bytes: usize,
    /// One of the constants above.
    tag: u64,
    big_endian: bool,
    data_bytes: u64,
    is_cut_short: bool,
}

/// The chunks of a WAV file that say what and where its samples are.
struct Chunks {
    big_endian: bool,
    format: Vec<u8>,
    /// The bytes of samples that the file really has.
    data_bytes: u64,
    stated_bytes: u64,
    left_bytes: u64,
}

fn number(big_endian: bool, bytes: &[u8], at: usize, length: usize) -> Result<u64> {
    let bytes = bytes.get(at..at + length).context("its WAV header is cut short")?;
    let join = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
    Ok(if big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rfold(0, join) })
}

impl Chunks {
    /// Leaves `file` at the first sample. `None` if it is not WAV.
    fn read(file: &mut (impl Read + Seek)) -> Result<Option<Self>> {
        let file_bytes = file.seek(SeekFrom::End(0))?;
        ensure!(file_bytes > 0, "the file is empty");
        file.rewind()?;
        let start = read_up_to(file, 12)?;
        if start.len() < 12 || &start[8..] != b"WAVE" {
            return Ok(None);
        }
        let big_endian = start.starts_with(b"RIFX");
        let mut format = None;
        let mut wide_size = None;
        let mut data = None;
        for _ in 0..MAX_CHUNKS {
            let chunk = read_up_to(file, 8)?;
            if chunk.len() < 8 && data.is_some() {
                break;
            }
            let size = number(big_endian, &chunk, 4, 4)?;
            let body = file.stream_position()?;
            match &chunk[..4] {
                b"data" => data = Some((body, size)),
                b"fmt " => format = Some(read_up_to(file, size.min(64))?),
                b"ds64" => wide_size = Some(number(big_endian, &read_up_to(file, 16)?, 8, 8)?),
                _ => {}
            }
            if data.is_some() && format.is_some() {
                break;
            }
            // A chunk of odd length should be followed by a byte of padding, which some writers leave out.
            file.seek(SeekFrom::Start(body + size))?;
            let is_unpadded = size % 2 == 1 && is_tag(&read_up_to(file, 4)?);
            file.seek(SeekFrom::Start(body + size + if is_unpadded { 0 } else { size % 2 }))?;
        }
        let (format, (body, size)) = format.zip(data).context("its WAV header does not say what the samples are")?;
        file.seek(SeekFrom::Start(body))?;
        // A writer that was cut off, or that wrote to a pipe, leaves a size of zero or one that is too large.
        let left_bytes = file_bytes - body;
        let stated_bytes = if size == u64::from(u32::MAX) { wide_size.unwrap_or(left_bytes) } else { size };
        let is_unfinished = stated_bytes == 0 && number(big_endian, &start, 4, 4)? + 8 != file_bytes;
        // Many write on past 4 GiB, where the size wraps round or sticks.
        let has_outgrown = wide_size.is_none() && left_bytes > u64::from(u32::MAX);
        let data_bytes = if is_unfinished || has_outgrown { left_bytes } else { stated_bytes.min(left_bytes) };
        Ok(Some(Self { big_endian, format, data_bytes, stated_bytes, left_bytes }))
    }

    fn field(&self, at: usize, length: usize) -> Result<u64> {
        number(self.big_endian, &self.format, at, length)
    }

    fn tag(&self) -> Result<u64> {
        self.field(0, 2).and_then(|tag| if tag == EXTENSIBLE { self.field(24, 4) } else { Ok(tag) })
    }
}

fn is_tag(bytes: &[u8]) -> bool {
    let known: [&[u8]; 9] = [b"fmt ", b"data", b"fact", b"LIST", b"JUNK", b"bext", b"iXML", b"smpl", b"cue "];
    known.contains(&bytes)
}

/// If the data of a WAV file is a whole Ogg, FLAC or MP3 stream, leaves `file` at its start and gives its length.
pub fn wrapped_stream(file: &mut (impl Read + Seek)) -> Option<u64> {
    let chunks = Chunks::read(file).ok()??;
    let start = read_up_to(file, 6).ok()?;
    file.seek_relative(-(start.len() as i64)).ok()?;
    let is_stream = match chunks.tag().ok()? {
        MP3 => true,
        _ => start == b"OggS\0\x02" || (start.starts_with(b"fLaC") && start.ends_with(&[0])),
    };
    is_stream.then_some(chunks.data_bytes)
}

impl Header {
    /// Leaves `file` at the first sample. `None` if it is not WAV, or is compressed.
    pub fn read(file: &mut (impl Read + Seek)) -> Result<Option<Self>> {
        let Some(chunks) = Chunks::read(file)? else { return Ok(None) };
        let tag = chunks.tag()?;
        let channels = chunks.field(2, 2)? as usize;
        let rate_hz = chunks.field(4, 4)? as u32;
        ensure!(channels > 0, "it has no channels");
        // Some writers leave the size of a frame at 0, or give that of one sample. It holds at least the stated bits.
        let least_frame_bytes = channels * chunks.field(14, 2).unwrap_or(0).div_ceil(8) as usize;
        let frame_bytes = (chunks.field(12, 2)? as usize).max(least_frame_bytes);
        let sample_bytes = frame_bytes / channels;
        match (tag, sample_bytes) {
            (PCM, 1..=8) | (FLOAT, 4 | 8) | (A_LAW | MU_LAW, 1) if frame_bytes == channels * sample_bytes => {}
            (PCM | FLOAT, _) => bail!("its WAV header is damaged: {frame_bytes} bytes cannot hold {channels} samples"),
            _ => return Ok(None),
        }
        let Chunks { big_endian, data_bytes, stated_bytes, left_bytes, .. } = chunks;
        let is_cut_short = (left_bytes + frame_bytes as u64..LEAST_UNKNOWN_BYTES).contains(&stated_bytes);
        Ok(Some(Self { rate_hz, channels, sample_bytes, tag, big_endian, data_bytes, is_cut_short }))
    }

    pub fn layout(&self) -> Layout {
        Layout {
            rate_hz: self.rate_hz,
            channels: self.channels,
            frames: Some(self.data_bytes / (self.channels * self.sample_bytes) as u64),
        }
    }

    pub fn decoder<R: Read>(self, file: R) -> Pcm<R> {
        Pcm { data: file.take(self.data_bytes), header: self }
    }
}

fn read_up_to(file: &mut impl Read, count: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(count as usize);
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// ITU-T G.711: a sign, three bits of segment and four of step, with every other bit inverted.
fn a_law(byte: u8) -> f32 {
    let segment = (byte ^ 0x55) >> 4 & 7;
    let step = u16::from((byte ^ 0x55) & 15);
    let size = if segment == 0 { 2 * step + 1 } else { (2 * step + 33) << (segment - 1) };
    f32::from(size) / if byte < 0x80 { -4096.0 } else { 4096.0 }
}

/// The same, with every bit inverted.
fn mu_law(byte: u8) -> f32 {
    let segment = !byte >> 4 & 7;
    let step = u16::from(!byte & 15);
    f32::from(((2 * step + 33) << segment) - 33) / if byte < 0x80 { -8192.0 } else { 8192.0 }
}

/// Decodes the samples that follow a header.
pub struct Pcm<R> {
    header: Header,
    data: Take<R>,
}

impl<R: Read> Decoder for Pcm<R> {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Decoded> {
        let Header { channels, sample_bytes, tag, big_endian, .. } = self.header;
        let mut bytes = read_up_to(&mut self.data, (READ_FRAMES * channels * sample_bytes) as u64)?;
        if big_endian {
            for sample in bytes.chunks_exact_mut(sample_bytes) {
                sample.reverse();
            }
        }
        let whole = |top: [u8; 4]| i32::from_le_bytes(top) as f32 / 2_147_483_648.0;
        match (tag, sample_bytes) {
            (A_LAW, _) => samples.extend(bytes.iter().map(|&byte| a_law(byte))),
            (MU_LAW, _) => samples.extend(bytes.iter().map(|&byte| mu_law(byte))),
            (FLOAT, 4) => samples.extend(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes))),
            (FLOAT, _) => samples.extend(bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes) as f32)),
            (_, 1) => samples.extend(bytes.iter().map(|&byte| whole([0, 0, 0, byte ^ 0x80]))),
            (_, 2) => samples.extend(bytes.as_chunks().0.iter().map(|&[a, b]| whole([0, 0, a, b]))),
            (_, 3) => samples.extend(bytes.as_chunks().0.iter().map(|&[a, b, c]| whole([0, a, b, c]))),
            _ => samples
                .extend(bytes.chunks_exact(sample_bytes).filter_map(|bytes| bytes.last_chunk().copied()).map(whole)),
        }
        Ok(match bytes.len() {
            0 if self.header.is_cut_short => Decoded::Damaged("its header promises more".into()),
            0 => Decoded::End,
            _ => Decoded::More,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn read(bytes: &[u8]) -> Result<Vec<f32>> {
        let mut file = Cursor::new(bytes);
        let mut decoder = Header::read(&mut file)?.context("not plain WAV")?.decoder(file);
        let mut samples = Vec::new();
        while let Decoded::More = decoder.decode(&mut samples)? {}
        Ok(samples)
    }

    fn written(bits_per_sample: u16) -> Vec<u8> {
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(
            &mut bytes,
            hound::WavSpec { channels: 3, sample_rate: 8000, bits_per_sample, sample_format: hound::SampleFormat::Int },
        )
        .unwrap();
        for quarters in [2, -1, 0] {
            writer.write_sample(quarters << (bits_per_sample - 3)).unwrap();
        }
        writer.finalize().unwrap();
        bytes.into_inner()
    }

    #[test]
    fn every_depth_is_read_also_when_the_sizes_were_never_filled_in() {
        for bits in [8, 16, 24, 32] {
            let mut bytes = written(bits);
            assert_eq!(read(&bytes).unwrap(), [0.5, -0.25, 0.0]);
            let size_at = bytes.windows(4).position(|name| name == b"data").unwrap() + 4;
            for unknown in [0, 0xff] {
                for at in [4, size_at] {
                    bytes[at..at + 4].fill(unknown);
                }
                assert_eq!(read(&bytes).unwrap(), [0.5, -0.25, 0.0]);
            }
        }
    }

    #[test]
    fn a_damaged_file_gives_no_more_samples_than_it_has_bytes() {
        let mut random = fastrand::Rng::with_seed(13);
        for _ in 0..5000 {
            let mut bytes = written(24);
            bytes.truncate(random.usize(40..100));
            for _ in 0..2 {
                bytes[random.usize(..40)] = random.u8(..);
            }
            assert!(read(&bytes).map_or(true, |samples| samples.len() <= bytes.len()));
        }
    }
}
