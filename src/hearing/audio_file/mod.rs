//! Reads sound files of any length, a piece at a time.

mod compressed;
mod mono;
mod pcm;
mod through_ffmpeg;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::base::console::say_once;
use crate::base::ffmpeg::NotInstalled;
use crate::base::guard::guarded;
use crate::base::piped::Rereadable;

const DAMAGED: &str = "it is damaged";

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

/// What follows the samples that a decoder has just given.
enum Decoded {
    More,
    End,
    /// The end of a file of which something is missing, and how that is known.
    Damaged(String),
}

trait Decoder {
    /// Appends some interleaved frames.
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Decoded>;
}

/// An open sound file of any format, read from its start to its end.
pub struct AudioFile {
    pub layout: Layout,
    pub path: PathBuf,
    file: Rereadable,
    /// `None` at the end.
    decoder: Option<Box<dyn Decoder>>,
    /// Until ffmpeg has the file, it can take over from a decoder that fails.
    can_hand_over: bool,
    /// Samples of all channels: those that have been decoded, and those that ffmpeg is giving a second time.
    decoded: u64,
    repeated: u64,
    waiting: Vec<f32>,
}

/// Whether the file begins as WAV, FLAC, MP3, Ogg or AIFF does, whatever its name says.
pub fn has_known_signature(path: &Path) -> bool {
    path.is_file() && File::open(path).is_ok_and(|mut file| compressed::is_known(&mut file).unwrap_or(false))
}

/// The Ogg or MP3 stream that a WAV file wraps, as a file of its own. Any other file is given back.
fn unwrapped(file: Rereadable) -> Result<Rereadable> {
    let mut reader = BufReader::new(File::open(&file.path)?);
    match pcm::wrapped_stream(&mut reader) {
        Some(length) => Rereadable::copy_of(reader.take(length)),
        None => Ok(file),
    }
}

/// The last value says whether Kinetone decodes it itself, so that ffmpeg can still take over.
fn decoder_for(path: &Path) -> Result<(Layout, Box<dyn Decoder>, bool)> {
    let mut file = BufReader::new(File::open(path)?);
    if let Some(header) = pcm::Header::read(&mut file)? {
        return Ok((header.layout(), Box::new(header.decoder(file)), true));
    }
    let own = || guarded(DAMAGED, || compressed::open(path)).ok().filter(|(layout, _)| layout.channels > 0);
    let (layout, decoder) = match compressed::is_known(&mut file)?.then(own).flatten() {
        Some(opened) => opened,
        None => match through_ffmpeg::open(path, None) {
            Ok((layout, decoder)) => return Ok((layout, Box::new(decoder), false)),
            Err(error) if error.is::<NotInstalled>() => own().ok_or(error)?,
            Err(error) => return Err(error),
        },
    };
    Ok((layout, Box::new(decoder), true))
}

impl AudioFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::of(Rereadable::of(path).with_context(|| format!("cannot read {}", path.display()))?, path)
    }

    /// From its start, even if it came through a pipe.
    pub fn again(self) -> Result<Self> {
        Self::of(self.file, &self.path)
    }

    fn of(file: Rereadable, path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            ensure!(!path.is_dir(), "it is a folder");
            let file = unwrapped(file)?;
            let (layout, decoder, can_hand_over) = decoder_for(&file.path)?;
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
            Ok(Self {
                layout,
                path: path.into(),
                file,
                decoder: Some(decoder),
                can_hand_over,
                decoded: 0,
                repeated: 0,
                waiting: Vec::new(),
            })
        };
        guarded(DAMAGED, open).with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn duration_s(&self) -> Option<f64> {
        self.layout.frames.map(|frames| frames as f64 / f64::from(self.layout.rate_hz))
    }

    /// The next `frames` of each channel, or fewer at the end.
    pub fn read(&mut self, frames: usize) -> Result<Vec<Vec<f32>>> {
        let channels = self.layout.channels;
        let mut fill = || {
            while self.waiting.len() < frames * channels && self.decode()? {}
            ensure!(
                self.waiting.iter().fold(true, |sound, sample| sound & (sample.abs() <= MAX_SAMPLE)),
                "it holds samples that are not numbers, or are over a million times full scale"
            );
            Ok(())
        };
        fill().with_context(|| format!("cannot read {}", self.path.display()))?;
        let taken = (self.waiting.len() / channels).min(frames) * channels;
        let planes = (0..channels)
            .map(|channel| self.waiting[..taken].chunks_exact(channels).map(|frame| frame[channel]).collect())
            .collect();
        self.waiting.drain(..taken);
        Ok(planes)
    }

    /// Returns false at the end. Of a damaged file, all that can be decoded is used.
    fn decode(&mut self) -> Result<bool> {
        let Some(decoder) = &mut self.decoder else { return Ok(false) };
        let before = self.waiting.len();
        let result = guarded(DAMAGED, || decoder.decode(&mut self.waiting));
        let repeated = self.repeated.min((self.waiting.len() - before) as u64);
        self.waiting.drain(before..before + repeated as usize);
        self.repeated -= repeated;
        self.decoded += (self.waiting.len() - before) as u64;
        let cause = match result {
            Ok(Decoded::More) => return Ok(true),
            Ok(Decoded::End) => None,
            Ok(Decoded::Damaged(cause)) => Some(cause),
            Err(_) if self.hand_over() => return Ok(true),
            Err(error) => Some(format!("{error:#}")),
        };
        self.decoder = None;
        if let Some(cause) = cause {
            ensure!(self.decoded > 0, "it is damaged or cut short, and none of it can be decoded; {cause}");
            let used_s = self.decoded as f64 / self.layout.channels as f64 / f64::from(self.layout.rate_hz);
            say_once(&format!(
                "{} is damaged or cut short; {cause}. {used_s:.1} s of it are used",
                self.path.display()
            ));
        }
        Ok(false)
    }

    /// ffmpeg gets past damage, and reads joined files whose rate or channels change.
    fn hand_over(&mut self) -> bool {
        if !std::mem::take(&mut self.can_hand_over) {
            return false;
        }
        let Ok((_, decoder)) = through_ffmpeg::open(&self.file.path, Some(self.layout)) else { return false };
        self.decoder = Some(Box::new(decoder));
        self.repeated = self.decoded;
        true
    }
}
