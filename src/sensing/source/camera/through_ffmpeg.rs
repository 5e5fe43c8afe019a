//! A camera that nokhwa refuses on macOS.
//!
//! One format that nokhwa has no name for, such as the BGRA of OBS's camera, fails its whole list and all that uses it.

use std::io::BufReader;
use std::process::Stdio;

use anyhow::{Context, Result, anyhow, ensure};
use nokhwa::Buffer;
use nokhwa::utils::{FrameFormat, Resolution};

use super::portable::{PortableStream, drain};
use super::{Encoding, Mode};
use crate::base::ffmpeg::Process;
use crate::sensing::source::y4m_file::Y4mStream;

/// ffmpeg takes only a rate that the camera lists, and these are tried in turn.
const USUAL_RATES: [u32; 5] = [30, 60, 25, 50, 24];

pub fn is_needed_after(error: &anyhow::Error) -> bool {
    format!("{error:#}").contains("Unknown FourCharCode")
}

pub fn open(name: &str) -> Result<(PortableStream, Mode)> {
    open_input(|rate| ["-f", "avfoundation", "-framerate", &rate.to_string(), "-i", name].map(String::from).into())
}

/// `input` gives ffmpeg's arguments for a rate.
fn open_input(input: impl Fn(u32) -> Vec<String>) -> Result<(PortableStream, Mode)> {
    let mut opened = Err(anyhow!("it has no usual frame rate"));
    for rate in USUAL_RATES {
        opened = opened.or_else(|_| open_at(input(rate), rate));
    }
    opened
}

fn open_at(input: Vec<String>, rate: u32) -> Result<(PortableStream, Mode)> {
    drain(move || {
        let mut command = Process::command();
        command.args(input).args([
            "-an",
            "-r",
            &rate.to_string(),
            "-pix_fmt",
            "yuv420p",
            "-f",
            "yuv4mpegpipe",
            "pipe:1",
        ]);
        let mut process = Process::start(command.stdout(Stdio::piped()))?;
        let pipe = process.child.stdout.take().context("ffmpeg has no output")?;
        let mut stream = Y4mStream::new(BufReader::new(pipe)).map_err(|_| process.failure("video"))?;
        ensure!(stream.advance()?, "it sends no pictures");
        let luma = stream.frame(0.0)?.luma;
        let (width, height) = (luma.width as u32, luma.height as u32);
        let next_frame = move || {
            ensure!(stream.advance().unwrap_or(false), process.failure("video"));
            // Only the mode says how the bytes lie.
            Ok(Buffer::new(Resolution::new(width, height), &stream.planes().0.concat(), FrameFormat::NV12))
        };
        Ok((next_frame, Mode { width, height, encoding: Encoding::Yu12, interval: (1, rate) }))
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::sensing::source::MjpegDecoder;
    use crate::sensing::source::camera::Stream;

    #[test]
    fn a_camera_of_bgra_at_sixty_frames_a_second_gives_its_colours() {
        let input = |rate| {
            let source = if rate == 60 { "color=0xc02040:s=64x48:r=60,format=bgra" } else { "no_such_rate" };
            ["-re", "-f", "lavfi", "-i", source].map(String::from).into()
        };
        let (mut stream, mode) = open_input(input).unwrap();
        assert_eq!((mode.width, mode.height, mode.interval), (64, 48, (1, 60)));
        let raw = stream.newest(Duration::from_secs(60)).unwrap().unwrap();
        let picture = raw.frame(&mut MjpegDecoder::default(), 0.0).unwrap().to_rgba(1, 1, false);
        assert!(picture.iter().zip([0xc0, 0x20, 0x40]).all(|(seen, true_level)| seen.abs_diff(true_level) < 4));
    }
}
