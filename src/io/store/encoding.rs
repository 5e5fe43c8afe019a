//! The formats of sound other than WAV. A file's name chooses one, and ffmpeg encodes it from a finished WAV.

use std::io::Cursor;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::output::Output;
use crate::base::ffmpeg::{Process, local};
use crate::base::interrupt;

/// How soon an encoding notices that it has been interrupted.
const POLL: Duration = Duration::from_millis(10);

/// A format, and how ffmpeg writes it. It takes the nearest rate that the format has.
#[derive(Clone, Copy)]
pub struct Encoding {
    extension: &'static str,
    muxer: &'static str,
    encoder: &'static str,
    /// The lossy ones get about 200 kbit/s.
    quality: [&'static str; 2],
}

const ENCODINGS: [Encoding; 4] = [
    Encoding { extension: "flac", muxer: "flac", encoder: "flac", quality: ["-compression_level", "5"] },
    Encoding { extension: "mp3", muxer: "mp3", encoder: "libmp3lame", quality: ["-b:a", "192k"] },
    // Vorbis refuses a bit rate that is too high for a low sample rate, and takes a quality at any.
    Encoding { extension: "ogg", muxer: "ogg", encoder: "libvorbis", quality: ["-q:a", "6"] },
    Encoding { extension: "m4a", muxer: "ipod", encoder: "aac", quality: ["-b:a", "192k"] },
];

impl Encoding {
    /// `None` for a name that gets WAV.
    pub fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        ENCODINGS.into_iter().find(|encoding| extension.eq_ignore_ascii_case(encoding.extension))
    }

    /// Refuses a name whose format cannot be written on this machine, by trying a moment of silence.
    pub fn check(path: &Path) -> Result<()> {
        let Some(Self { encoder, .. }) = Self::of(path) else { return Ok(()) };
        let try_silence = || {
            let mut command = Process::command();
            command
                .args(["-f", "s16le", "-ar", "48000", "-ac", "2", "-i", "pipe:0", "-c:a", encoder, "-f", "null", "-"]);
            let mut process = Process::start(command.stdin(Stdio::piped()))?;
            process.feed(Cursor::new([0u8; 4096]))?;
            process.finish().with_context(|| format!("it needs an ffmpeg with the encoder {encoder}"))
        };
        try_silence().map(drop).with_context(|| format!("cannot write {}", path.display()))
    }

    /// Writes the sound of `wav` into `output`'s draft. It gives up when `is_interrupted`.
    pub fn encode(self, wav: &Path, output: &Output, is_interrupted: impl Fn() -> bool) -> Result<()> {
        let encode = || {
            let mut command = Process::command();
            command.args(["-f", "wav"]).args(Process::reading(wav)).args(["-c:a", self.encoder]).args(self.quality);
            command.args(["-f", self.muxer, "-y"]).arg(local(output.draft_path()));
            let mut process = Process::start(&mut command)?;
            while process.child.try_wait()?.is_none() {
                ensure!(!is_interrupted(), "interrupted");
                std::thread::sleep(POLL);
            }
            // Some versions report a full disk, and still end with success.
            if let Some(fault) = process.finish()? {
                bail!("ffmpeg says: {fault}");
            }
            Ok(())
        };
        encode().with_context(|| output.fault())
    }
}

/// A sound that a command is writing, in the format that its name asks for.
pub struct SoundOutput {
    /// Its draft takes the sound as WAV.
    pub wav: Output,
    encoded: Option<(Encoding, Output)>,
}

impl SoundOutput {
    pub fn create(path: &Path) -> Result<Self> {
        let encoded = Encoding::of(path).map(|encoding| Output::create(path).map(|output| (encoding, output)));
        Ok(Self { encoded: encoded.transpose()?, wav: Output::create(path)? })
    }

    /// Once the WAV is complete. Gives what is to be committed.
    pub fn finish(self) -> Result<Output> {
        let Some((encoding, output)) = self.encoded else { return Ok(self.wav) };
        let encoded = encoding.encode(self.wav.draft_path(), &output, interrupt::requested);
        interrupt::check().and(encoded).map(|()| output)
    }
}
