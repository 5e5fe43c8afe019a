//! Reads sound files of any length, a piece at a time.

mod compressed;
mod pcm;

use std::fs::File;
use std::io::{BufReader, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::base::guard::guarded;

const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;
const MAX_CHANNELS: usize = 64;
/// 120 dB over full scale. Beyond it a floating-point file is not sound.
const MAX_SAMPLE: f32 = 1e6;

/// What a file's header says of its sound.
#[derive(Clone, Copy)]
pub struct Layout {
    pub rate_hz: u32,
    pub channels: usize,
    /// If the file says.
    pub frames: Option<u64>,
}

trait Decoder {
    /// Appends some interleaved frames. Returns false at the end.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<bool>;
}

/// An open sound file of any format, read from its start to its end.
pub struct AudioFile {
    pub layout: Layout,
    pub path: PathBuf,
    decoder: Box<dyn Decoder>,
    waiting: Vec<f32>,
}

impl AudioFile {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            ensure!(!path.is_dir(), "it is a folder");
            let mut file = BufReader::new(File::open(path)?);
            let (layout, decoder): (Layout, Box<dyn Decoder>) = match pcm::Header::read(&mut file)? {
                Some(header) => (header.layout(), Box::new(header.decoder(file))),
                None => {
                    file.rewind()?;
                    compressed::open(file.into_inner()).map(|(layout, decoder)| (layout, Box::new(decoder) as _))?
                }
            };
            ensure!(
                RATES_HZ.contains(&layout.rate_hz),
                "its rate of {} Hz is outside the limit of {} to {} Hz",
                layout.rate_hz,
                RATES_HZ.start(),
                RATES_HZ.end()
            );
            ensure!(
                (1..=MAX_CHANNELS).contains(&layout.channels),
                "it has {} channels, outside the limit of 1 to {MAX_CHANNELS}",
                layout.channels
            );
            Ok(Self { layout, path: path.into(), decoder, waiting: Vec::new() })
        };
        guarded("it is damaged", open).with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn duration_s(&self) -> Option<f64> {
        self.layout.frames.map(|frames| frames as f64 / f64::from(self.layout.rate_hz))
    }

    /// The next `frames` of each channel, or fewer at the end.
    pub fn read(&mut self, frames: usize) -> Result<Vec<Vec<f32>>> {
        let channels = self.layout.channels;
        let fill = || {
            while self.waiting.len() < frames * channels && self.decoder.decode(&mut self.waiting)? {}
            ensure!(
                self.waiting.iter().fold(true, |sound, sample| sound & (sample.abs() <= MAX_SAMPLE)),
                "it holds samples that are not numbers, or are over a million times full scale"
            );
            Ok(())
        };
        guarded("it is damaged", fill).with_context(|| format!("cannot read {}", self.path.display()))?;
        let taken = (self.waiting.len() / channels).min(frames) * channels;
        let planes = (0..channels)
            .map(|channel| self.waiting[..taken].chunks_exact(channels).map(|frame| frame[channel]).collect())
            .collect();
        self.waiting.drain(..taken);
        Ok(planes)
    }

    /// The whole of it, as the mean of its channels.
    pub fn read_mono(mut self, limit_s: u32) -> Result<Vec<f32>> {
        let mut mono = Vec::new();
        let limit = limit_s as usize * self.layout.rate_hz as usize;
        loop {
            let planes = self.read(1 << 16)?;
            mono.extend(
                (0..planes[0].len()).map(|at| planes.iter().map(|plane| plane[at]).sum::<f32>() / planes.len() as f32),
            );
            ensure!(mono.len() <= limit, "{} is longer than the limit of {limit_s} seconds", self.path.display());
            if planes[0].is_empty() {
                ensure!(!mono.is_empty(), "{} holds no sound", self.path.display());
                return Ok(mono);
            }
        }
    }
}
