//! Any video, with its real timestamps.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Stdio};

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::Receiver;

use super::process::{Logged, Process, local};
use crate::sensing::source::y4m_file::Y4mStream;
use crate::sensing::source::{Frame, Video};

/// Y4M has no timestamps, so `showinfo` logs each frame's, in microseconds.
const FILTERS: &str = "settb=AVTB,showinfo=checksum=0,format=pix_fmts=yuv420p|yuvj420p";
/// A longer gap between two frames is a fault in the file's timestamps.
const LONGEST_GAP_S: f64 = 3600.0;

/// Ties the file's timestamps to times that start at 0 and rise.
#[derive(Clone, Copy)]
struct Clock {
    /// What to take from the file's times for ours.
    origin_s: f64,
    last_s: f64,
}

/// A video that ffmpeg decodes into a pipe. ffmpeg turns the picture upright by itself.
pub struct Decoder {
    stream: Y4mStream<BufReader<ChildStdout>>,
    process: Process,
    logged: Receiver<Logged>,
    path: PathBuf,
    duration_s: Option<f64>,
    clock: Option<Clock>,
    warning: Option<String>,
}

impl Decoder {
    pub fn open(path: &Path) -> Result<Self> {
        // The option was renamed in ffmpeg 5.1.
        match Self::start(path, "-fps_mode") {
            Err(error) if error.to_string().contains("fps_mode") => Self::start(path, "-vsync"),
            started => started,
        }
    }

    fn start(path: &Path, keep_every_frame: &str) -> Result<Self> {
        let mut command = Process::command();
        // The whitelist keeps a playlist from reaching the network.
        command.args(["-protocol_whitelist", "file", "-i"]).arg(local(path));
        command.args([
            "-map",
            "0:V:0",
            "-vf",
            FILTERS,
            keep_every_frame,
            "passthrough",
            "-f",
            "yuv4mpegpipe",
            "pipe:1",
        ]);
        let (mut process, logged) = Process::start(command.stdout(Stdio::piped()))?;
        let mut pipe = BufReader::new(process.child.stdout.take().context("ffmpeg has no output")?);
        if pipe.fill_buf()?.is_empty() {
            let cause = process.finish().map_err(|error| {
                if error.to_string().starts_with("ffmpeg") {
                    anyhow!("it is damaged, or is not a video; {error}")
                } else {
                    error
                }
            })?;
            bail!("the video has no frames{}", cause.map_or(String::new(), |cause| format!("; ffmpeg says: {cause}")));
        }
        let stream = Y4mStream::new(pipe)?.context("ffmpeg gave an unknown layout")?;
        Ok(Self { stream, process, logged, path: path.into(), duration_s: None, clock: None, warning: None })
    }

    /// `None` when ffmpeg has no more frames.
    fn next_time_s(&mut self) -> Result<Option<f64>> {
        let stamp = loop {
            match self.logged.recv() {
                Ok(Logged::Duration(seconds)) => self.duration_s = self.duration_s.or(Some(seconds)),
                Ok(Logged::Frame(stamp)) => break stamp,
                Err(_) => return Ok(None),
            }
        };
        let usual_step_s = 1.0 / self.frames_per_s();
        let (origin_s, time_s) = match (self.clock, stamp) {
            (None, _) => (stamp.unwrap_or(0.0), 0.0),
            (Some(Clock { origin_s, last_s }), Some(stamp)) if stamp - origin_s > last_s - 1.0 => {
                ensure!(
                    stamp - origin_s - last_s <= LONGEST_GAP_S,
                    "two frames are further apart than the limit of an hour"
                );
                (origin_s, (stamp - origin_s).max(last_s + 1e-4))
            }
            // No timestamp, or clips joined end to end that each start from zero.
            (Some(Clock { origin_s, last_s }), _) => {
                (stamp.map_or(origin_s, |stamp| stamp - last_s - usual_step_s), last_s + usual_step_s)
            }
        };
        self.clock = Some(Clock { origin_s, last_s: time_s });
        Ok(Some(time_s))
    }

    /// ffmpeg reports success for a file that is cut short, so the length is checked too.
    fn finish(&mut self) -> Result<()> {
        let Some(fault) = self.process.finish()? else { return Ok(()) };
        let end_s = self.clock.map_or(0.0, |clock| clock.last_s + 1.0 / self.frames_per_s());
        if let Some(duration_s) =
            self.duration_s.filter(|&duration_s| end_s < duration_s - (0.02 * duration_s).max(0.3))
        {
            bail!("the video is damaged or cut short at {end_s:.1} of {duration_s:.1} s; ffmpeg says: {fault}");
        }
        self.warning = Some(format!("{} is damaged in places; ffmpeg says: {fault}", self.path.display()));
        Ok(())
    }
}

impl Video for Decoder {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let context = format!("cannot read {}", self.path.display());
        let Some(time_s) = self.next_time_s().context(context.clone())? else {
            return self.finish().map(|()| None).context(context);
        };
        self.stream
            .next_frame(time_s)
            .and_then(|frame| frame.context("ffmpeg stopped early"))
            .map(Some)
            .context(context)
    }

    fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    fn frames_per_s(&self) -> f64 {
        Some(self.stream.frames_per_s()).filter(|rate| (0.01..=1000.0).contains(rate)).unwrap_or(30.0)
    }

    fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}
