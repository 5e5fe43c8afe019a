//! Pictures and sound into a video.

use std::io::Write;
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, Result};
use image::RgbaImage;

use crate::base::ffmpeg::{Process, local};

/// Writes pictures at a steady rate, in the format that the file's extension names.
pub struct Encoder(Process);

impl Encoder {
    pub fn create(path: &Path, (width, height): (u32, u32), frames_per_s: f64) -> Result<Self> {
        let mut command = Process::command();
        command.args([
            "-f",
            "rawvideo",
            "-pix_fmt",
            "rgba",
            "-s",
            &format!("{width}x{height}"),
            "-r",
            &frames_per_s.to_string(),
        ]);
        command
            .args(["-i", "pipe:0", "-pix_fmt", "yuv420p", "-preset", "veryfast", "-crf", "19", "-y"])
            .arg(local(path));
        Ok(Self(Process::start(command.stdin(Stdio::piped()))?))
    }

    pub fn write(&mut self, picture: &RgbaImage) -> Result<()> {
        let written = self.0.child.stdin.as_mut().context("ffmpeg has ended")?.write_all(picture);
        // A closed pipe means that ffmpeg gave up, and it knows why.
        written.or_else(|error| self.0.finish().and(Err(error.into())))
    }

    pub fn finish(mut self) -> Result<()> {
        self.0.finish().map(drop)
    }
}

/// Writes `video` to `out` again, with `sound` as its sound track.
pub fn attach_sound(video: &Path, sound: &Path, out: &Path) -> Result<()> {
    let mut command = Process::command();
    command.arg("-i").arg(local(video)).args(["-f", "wav", "-i"]).arg(local(sound));
    command.args(["-c:v", "copy", "-b:a", "192k", "-y"]).arg(local(out));
    Process::start(&mut command)?.finish().map(drop)
}
