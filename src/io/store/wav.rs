//! Stereo WAV files that are valid at every moment, and become RF64 (EBU Tech 3306) past 4 GiB.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::settings::SampleFormat;
use crate::sound::engine::SoundFrame;

/// An INFO chunk that names the software. It marks a live recording, which no command overwrites.
const RECORDING_MARK: &[u8] = b"LIST\x20\0\0\0INFOISFT\x14\0\0\0Kinetone recording\0\0";
const WRITE_BYTES: usize = 1 << 16;

pub fn is_recording(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = path.is_file() && File::open(path).and_then(|file| file.take(256).read_to_end(&mut start)).is_ok();
    read && start.windows(RECORDING_MARK.len()).any(|bytes| bytes == RECORDING_MARK)
}

/// Writes stereo frames as a WAV file, and keeps its header up to date.
pub struct WavWriter<W: Write + Seek> {
    out: W,
    rate_hz: u32,
    format: SampleFormat,
    recording: bool,
    /// Bytes of sound that `out` has taken.
    data_bytes: u64,
    pending: Vec<u8>,
}

impl<W: Write + Seek> WavWriter<W> {
    pub fn new(out: W, rate_hz: u32, format: SampleFormat, recording: bool) -> io::Result<Self> {
        let mut writer = Self { out, rate_hz, format, recording, data_bytes: 0, pending: Vec::new() };
        writer.write_header()?;
        Ok(writer)
    }

    fn frame_bytes(&self) -> u64 {
        match self.format {
            SampleFormat::Int16 => 4,
            SampleFormat::Int24 => 6,
            SampleFormat::Float32 => 8,
        }
    }

    pub fn frames(&self) -> u64 {
        (self.data_bytes + self.pending.len() as u64) / self.frame_bytes()
    }

    pub fn write(&mut self, frames: &[SoundFrame]) -> io::Result<()> {
        let samples = frames.as_flattened();
        let start = self.pending.len();
        self.pending.resize(start + frames.len() * self.frame_bytes() as usize, 0);
        let bytes = &mut self.pending[start..];
        let whole = |sample: f32, full: f32| (sample.clamp(-1.0, 1.0) * full + 0.5f32.copysign(sample)) as i32;
        match self.format {
            SampleFormat::Int16 => encode::<2>(samples, bytes, |sample| whole(sample, 32_767.0).to_le_bytes()),
            SampleFormat::Int24 => {
                encode::<3>(samples, bytes, |sample| whole(sample, 8_388_607.0).min(8_388_607).to_le_bytes());
            }
            SampleFormat::Float32 => encode::<4>(samples, bytes, f32::to_le_bytes),
        }
        if self.pending.len() >= WRITE_BYTES { self.write_pending() } else { Ok(()) }
    }

    /// Counts what was taken even when the disk fills part of the way through.
    fn write_pending(&mut self) -> io::Result<()> {
        while !self.pending.is_empty() {
            match self.out.write(&self.pending) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => {
                    self.data_bytes += count as u64;
                    self.pending.drain(..count);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Brings the file up to date. `settle` is called between the sound and the header that counts
    /// it, so that a header never promises what a power cut could take away. Even after an error,
    /// the header counts every whole frame that was written.
    pub fn checkpoint(&mut self, settle: impl FnOnce(&mut W) -> io::Result<()>) -> io::Result<()> {
        let written = self.write_pending().and_then(|()| settle(&mut self.out));
        written.and(self.write_header())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.checkpoint(|_| Ok(()))?;
        Ok(self.out)
    }

    /// The output, and how much of it the header counts.
    pub fn into_parts(self) -> (W, u64) {
        let whole_bytes = self.header().len() as u64 + self.data_bytes - self.data_bytes % self.frame_bytes();
        (self.out, whole_bytes)
    }

    fn write_header(&mut self) -> io::Result<()> {
        let header = self.header();
        self.out.rewind()?;
        self.out.write_all(&header)?;
        self.out.seek(SeekFrom::Start(header.len() as u64 + self.data_bytes)).map(drop)
    }

    fn header(&self) -> Vec<u8> {
        let frame_bytes = self.frame_bytes();
        let float = self.format == SampleFormat::Float32;
        let frames = self.data_bytes / frame_bytes;
        let mut chunks = b"fmt ".to_vec();
        chunks.extend(if float { 18u32 } else { 16 }.to_le_bytes());
        chunks.extend([if float { 3u16 } else { 1 }, 2].map(u16::to_le_bytes).as_flattened());
        chunks.extend([self.rate_hz, self.rate_hz * frame_bytes as u32].map(u32::to_le_bytes).as_flattened());
        chunks.extend([frame_bytes as u16, 4 * frame_bytes as u16].map(u16::to_le_bytes).as_flattened());
        if float {
            chunks
                .extend([b"\0\0fact\x04\0\0\0", &u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes()[..]].concat());
        }
        if self.recording {
            chunks.extend(RECORDING_MARK);
        }
        let data_bytes = frames * frame_bytes;
        let riff_bytes = 48 + chunks.len() as u64 + data_bytes;
        // The JUNK chunk keeps room for the 64-bit sizes.
        let (names, riff_size, data_size, wide) = match u32::try_from(riff_bytes) {
            Ok(size) if size < u32::MAX => ([b"RIFF", b"JUNK"], size, data_bytes as u32, [0; 3]),
            _ => ([b"RF64", b"ds64"], u32::MAX, u32::MAX, [riff_bytes, data_bytes, frames]),
        };
        let wide = wide.map(u64::to_le_bytes);
        let parts: [&[u8]; 10] = [
            names[0],
            &riff_size.to_le_bytes(),
            b"WAVE",
            names[1],
            &[28, 0, 0, 0],
            wide.as_flattened(),
            &[0; 4],
            &chunks,
            b"data",
            &data_size.to_le_bytes(),
        ];
        parts.concat()
    }
}

fn encode<const BYTES: usize>(samples: &[f32], bytes: &mut [u8], little_endian: impl Fn(f32) -> [u8; 4]) {
    for (&sample, bytes) in samples.iter().zip(bytes.as_chunks_mut::<BYTES>().0) {
        bytes.copy_from_slice(&little_endian(sample)[..BYTES]);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    #[test]
    fn an_independent_reader_gets_the_samples_back() {
        let frames = [[0.5, -0.25], [1.0, -1.0], [0.0, 0.001]];
        for (format, full) in
            [(SampleFormat::Int16, 32_767.0), (SampleFormat::Int24, 8_388_607.0), (SampleFormat::Float32, 1.0)]
        {
            let mut writer = WavWriter::new(Cursor::new(Vec::new()), 44_100, format, true).unwrap();
            writer.write(&frames).unwrap();
            let mut reader = hound::WavReader::new(Cursor::new(writer.finish().unwrap().into_inner())).unwrap();
            assert_eq!((reader.spec().sample_rate, reader.duration()), (44_100, 3));
            let read: Vec<f32> = match format {
                SampleFormat::Float32 => reader.samples().map(Result::unwrap).collect(),
                _ => reader.samples::<i32>().map(|sample| sample.unwrap() as f32 / full).collect(),
            };
            assert!(read.iter().zip(frames.as_flattened()).all(|(a, b)| (a - b).abs() < 2e-5), "{read:?}");
        }
    }

    #[test]
    fn a_full_disk_leaves_a_header_that_counts_the_whole_frames() {
        let mut disk = [0; 1001];
        let mut writer = WavWriter::new(Cursor::new(&mut disk[..]), 48_000, SampleFormat::Int24, false).unwrap();
        writer.write(&[[0.5; 2]; 1000]).unwrap();
        assert!(writer.checkpoint(|_| Ok(())).is_err());
        let mut reader = hound::WavReader::new(&disk[..]).unwrap();
        assert_eq!(reader.duration(), (1001 - 80) / 6);
        assert!(reader.samples::<i32>().all(|sample| sample.unwrap() == 4_194_304));
    }

    #[test]
    fn past_four_gibibytes_it_becomes_rf64_and_loses_nothing() {
        // The first 4 GiB are a hole in the file, which reads as silence.
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut writer = WavWriter::new(file.reopen().unwrap(), 48_000, SampleFormat::Int24, true).unwrap();
        let silent_frames = (1 << 32) / 6 - 1000;
        writer.data_bytes = 6 * silent_frames;
        writer.checkpoint(|_| Ok(())).unwrap();
        assert_eq!(&writer.header()[..4], b"RIFF");
        writer.write(&[[0.5; 2]; 48_000]).unwrap();
        writer.finish().unwrap();

        let run = |tool: &str, arguments: &str| {
            let mut command = std::process::Command::new(tool);
            command.args(
                arguments.split(' ').map(|word| if word == "FILE" { file.path().as_os_str() } else { word.as_ref() }),
            );
            command.output().expect("this test needs ffmpeg").stdout
        };
        let frames = run("ffprobe", "-v error -show_entries stream=duration_ts -of csv=p=0 FILE");
        assert_eq!(String::from_utf8(frames).unwrap().trim(), (silent_frames + 48_000).to_string());
        let end = run("ffmpeg", "-v error -sseof -2 -i FILE -f s16le -");
        assert_eq!(end.as_chunks().0.iter().filter(|&&bytes| i16::from_le_bytes(bytes) == 16_384).count(), 2 * 48_000);
    }
}
