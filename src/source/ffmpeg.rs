//! The one place that runs ffmpeg: to decode any video with its real timestamps, and to encode one.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, Sender, unbounded};
use image::RgbaImage;

use super::y4m_file::Y4mStream;
use super::{Frame, Video};

/// Y4M has no timestamps, so `showinfo` logs each frame's, in microseconds.
const FILTERS: &str = "settb=AVTB,showinfo=checksum=0,format=pix_fmts=yuv420p|yuvj420p";
/// A longer gap between two frames is a fault in the file's timestamps.
const LONGEST_GAP_S: f64 = 3600.0;

/// With this prefix no name can be taken for an option or a protocol.
fn local(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// A running ffmpeg. It is killed when dropped.
struct Process {
    child: Child,
    log: Option<JoinHandle<Log>>,
}

#[derive(Default)]
struct Log {
    first_error: Option<String>,
    last_error: Option<String>,
}

enum Logged {
    Duration(f64),
    Frame(Option<f64>),
}

impl Process {
    fn command() -> Command {
        let mut command = Command::new("ffmpeg");
        command.args(["-hide_banner", "-nostdin", "-nostats", "-loglevel", "level+info"]);
        command.env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
        // Ctrl-C is for us: ffmpeg would take it for the end of the video.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command
    }

    fn start(command: &mut Command) -> Result<(Self, Receiver<Logged>)> {
        let mut child = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => anyhow!("video other than Y4M needs ffmpeg, which is not installed"),
            _ => anyhow!("ffmpeg does not start: {error}"),
        })?;
        let (sender, logged) = unbounded();
        let log = child.stderr.take().map(|stderr| thread::spawn(move || read_log(stderr, &sender)));
        Ok((Self { child, log }, logged))
    }

    /// Waits for the end. Gives the first fault that ffmpeg got past, if there was one.
    fn finish(&mut self) -> Result<Option<String>> {
        let status = self.child.wait()?;
        let log = self.log.take().and_then(|log| log.join().ok()).unwrap_or_default();
        match (log.first_error, log.last_error) {
            (first, _) if status.success() => Ok(first),
            (Some(first), _) if first.contains("matches no streams") => bail!("it holds no video"),
            (Some(first), Some(last)) if first != last => bail!("ffmpeg says: {first} ({last})"),
            (first, _) => bail!("ffmpeg says: {}", first.unwrap_or(status.to_string())),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read_log(stderr: ChildStderr, sender: &Sender<Logged>) -> Log {
    let mut log = Log::default();
    for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        let word_after = |label: &str| {
            line.split_once(label).and_then(|(_, rest)| rest.split([' ', ',']).find(|word| !word.is_empty()))
        };
        if line.starts_with("[Parsed_showinfo") && line.contains(" n:") {
            let _ = sender
                .send(Logged::Frame(word_after(" pts:").and_then(|pts| pts.parse::<f64>().ok()).map(|us| us / 1e6)));
        } else if let Some(clock) = word_after("[info]   Duration:") {
            let seconds = clock.split(':').try_fold(0.0, |sum, part| part.parse::<f64>().map(|part| 60.0 * sum + part));
            let _ = seconds.map(|seconds| sender.send(Logged::Duration(seconds)));
        } else if let Some((_, error)) = line.split_once("[error] ").or(line.split_once("[fatal] ")) {
            // The pipe's own timestamps are not used.
            if !error.contains("monotonically increasing dts") {
                let error = error
                    .strip_prefix("file:")
                    .and_then(|rest| rest.rsplit_once(": "))
                    .map_or(error, |(_, cause)| cause);
                log.first_error.get_or_insert_with(|| error.trim().to_owned());
                log.last_error = Some(error.trim().to_owned());
            }
        }
    }
    log
}

/// ffmpeg turns the picture upright by itself.
pub struct Decoder {
    stream: Y4mStream<BufReader<ChildStdout>>,
    process: Process,
    logged: Receiver<Logged>,
    path: PathBuf,
    duration_s: Option<f64>,
    /// What to take from the file's times for ours, and our last one.
    clock: Option<(f64, f64)>,
    warning: Option<String>,
}

impl Decoder {
    pub fn open(path: &Path) -> Result<Self> {
        // The option was renamed in ffmpeg 5.1.
        Self::start(path, "-fps_mode").or_else(|error| match error.to_string().contains("fps_mode") {
            true => Self::start(path, "-vsync"),
            false => Err(error),
        })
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
            let cause = process.finish().map_err(|error| match error.to_string().starts_with("ffmpeg") {
                true => anyhow!("it is damaged, or is not a video; {error}"),
                false => error,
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
            (Some((origin_s, last_s)), Some(stamp)) if stamp - origin_s > last_s - 1.0 => {
                ensure!(
                    stamp - origin_s - last_s <= LONGEST_GAP_S,
                    "two frames are further apart than the limit of an hour"
                );
                (origin_s, (stamp - origin_s).max(last_s + 1e-4))
            }
            // No timestamp, or clips joined end to end that each start from zero.
            (Some((origin_s, last_s)), _) => {
                (stamp.map_or(origin_s, |stamp| stamp - last_s - usual_step_s), last_s + usual_step_s)
            }
        };
        self.clock = Some((origin_s, time_s));
        Ok(Some(time_s))
    }

    /// ffmpeg reports success for a file that is cut short, so the length is checked too.
    fn finish(&mut self) -> Result<()> {
        let Some(fault) = self.process.finish()? else { return Ok(()) };
        let end_s = self.clock.map_or(0.0, |(_, last_s)| last_s + 1.0 / self.frames_per_s());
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
        command.args(["-i", "pipe:0", "-pix_fmt", "yuv420p", "-preset", "veryfast", "-y"]).arg(local(path));
        Ok(Self(Process::start(command.stdin(Stdio::piped()))?.0))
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
    Process::start(&mut command)?.0.finish().map(drop)
}
