//! Any other sound, and that of a video.

use std::io::{BufReader, Read};
use std::path::Path;
use std::process::{ChildStdout, Stdio};

use anyhow::{Context, Result};

use super::{Decoded, Decoder, Layout};
use crate::base::ffmpeg::Process;

const READ_FRAMES: usize = 4096;
/// Sun's format has six words: its magic, where the samples begin, their size and kind, the rate and the channels.
const HEADER_BYTES: usize = 24;

/// Decodes the stream that a player would play.
pub struct Ffmpeg {
    pipe: BufReader<ChildStdout>,
    process: Process,
    channels: usize,
}

/// With a `wanted` layout, the sound is brought to that rate and those channels.
pub fn open(path: &Path, wanted: Option<Layout>) -> Result<(Layout, Ffmpeg)> {
    let mut command = Process::command();
    command.args(Process::reading(path)).args(["-vn", "-sn", "-dn", "-map_metadata", "-1"]);
    if let Some(Layout { rate_hz, channels, .. }) = wanted {
        command.args(["-ar", &rate_hz.to_string(), "-ac", &channels.to_string()]);
    }
    command.args(["-c:a", "pcm_f32be", "-f", "au", "pipe:1"]);
    let mut process = Process::start(command.stdout(Stdio::piped()))?;
    let mut pipe = BufReader::new(process.child.stdout.take().context("ffmpeg has no output")?);
    let mut header = [[0; 4]; HEADER_BYTES / 4];
    if pipe.read_exact(header.as_flattened_mut()).is_err() {
        return Err(process.failure("sound"));
    }
    let [_, start, _, _, rate_hz, channels] = header.map(u32::from_be_bytes);
    let remarks = u64::from(start).saturating_sub(HEADER_BYTES as u64);
    std::io::copy(&mut pipe.by_ref().take(remarks), &mut std::io::sink())?;
    let channels = channels as usize;
    Ok((Layout { rate_hz, channels, frames: None }, Ffmpeg { pipe, process, channels }))
}

impl Decoder for Ffmpeg {
    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Decoded> {
        let mut bytes = Vec::new();
        self.pipe.by_ref().take((4 * READ_FRAMES * self.channels) as u64).read_to_end(&mut bytes)?;
        samples.extend(bytes.as_chunks().0.iter().map(|&bytes| f32::from_be_bytes(bytes)));
        if !bytes.is_empty() {
            return Ok(Decoded::More);
        }
        Ok(match self.process.finish() {
            Ok(None) => Decoded::End,
            Ok(Some(fault)) => Decoded::Damaged(format!("ffmpeg says: {fault}")),
            Err(error) => Decoded::Damaged(error.to_string()),
        })
    }
}
