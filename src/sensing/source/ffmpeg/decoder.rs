//! Any video, with its real timestamps.

use std::io::{BufReader, Read};
use std::process::{ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, RecvTimeoutError, unbounded};

use super::clock::{Clock, Timing};
use super::converter::Converter;
use super::log::{Contents, FrameFacts, LogReader, Logged};
use crate::base::ffmpeg::Process;
use crate::base::interrupt;
use crate::base::piped::Rereadable;
use crate::sensing::source::network::{Address, PATIENCE};
use crate::sensing::source::video::{ASSUMED_FRAMES_PER_S, assumed_rate_notice, unused_rate_notice};
use crate::sensing::source::y4m_file::Y4mStream;
use crate::sensing::source::{Frame, Video};

/// Y4M has no timestamps, so `showinfo` logs each frame's.
const FILTERS: &str = "settb=AVTB,showinfo=checksum=0,format=pix_fmts=yuv420p|yuvj420p";
/// A camera's first picture waits for a key frame, and those may be far apart.
const FIRST_FRAME: Duration = Duration::from_secs(20);
const LOOK_UP_EVERY: Duration = Duration::from_millis(100);
/// ffmpeg would study five seconds of a camera before its first frame, and then hold a frame back for each thread.
const PROMPTLY: [&str; 6] = ["-analyzeduration", "300000", "-fpsprobesize", "0", "-thread_type", "slice"];

/// In microseconds. It ends an ffmpeg that we have left behind. To an old one it would mean: listen for a camera.
const RTSP_PATIENCE: [&str; 2] = ["-timeout", "30000000"];

/// Where ffmpeg gets its bytes.
pub enum Feed {
    File(Rereadable),
    Stream { bytes: Box<dyn Read + Send>, is_endless: bool },
    Rtsp(Address),
}

impl Feed {
    fn is_endless(&self) -> bool {
        matches!(self, Self::Stream { is_endless: true, .. } | Self::Rtsp(_))
    }

    fn add_to(&self, command: &mut Command) {
        if self.is_endless() {
            command.args(PROMPTLY);
        }
        match self {
            Self::File(file) => command.args(Process::reading(&file.path)),
            Self::Stream { .. } => command.args(["-protocol_whitelist", "pipe", "-i", "pipe:0"]).stdin(Stdio::piped()),
            Self::Rtsp(address) => command
                .args(["-protocol_whitelist", "rtp,udp,tcp", "-rtsp_flags", "prefer_tcp"])
                .args(RTSP_PATIENCE.iter().filter(|_| is_recent()))
                .args(["-allowed_media_types", "video", "-i", &address.url_for_ffmpeg()]),
        };
    }

    /// For what ffmpeg says of it.
    fn scrub(&self, text: &str) -> String {
        if let Self::Rtsp(address) = self { address.scrub(text) } else { text.into() }
    }
}

/// Whether it is 5.1 or later, in which `-vsync` has become `-fps_mode`.
fn is_recent() -> bool {
    static IS_RECENT: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *IS_RECENT.get_or_init(|| {
        let help = Process::command().args(["-h", "long"]).stdout(Stdio::piped()).output();
        help.is_ok_and(|help| String::from_utf8_lossy(&help.stdout).contains("-fps_mode"))
    })
}

/// An ffmpeg that has come as far as its first frame.
struct Started {
    process: Process,
    logged: Receiver<Logged>,
    contents: Contents,
}

impl Started {
    /// With no `stream`, ffmpeg chooses one.
    fn new(feed: &mut Feed, stream: Option<u32>, every_frame: &str) -> Result<Self> {
        let mut command = Process::command();
        feed.add_to(&mut command);
        if let Some(index) = stream {
            command.args(["-map", &format!("0:{index}")]);
        }
        command.args(["-an", "-sn", "-dn", "-vf", FILTERS, every_frame, "passthrough"]);
        command.args(["-f", "yuv4mpegpipe", "pipe:1"]).stdout(Stdio::piped());
        let (sender, logged) = unbounded();
        let mut reader = LogReader::new();
        let mut process = Process::watched(&mut command, move |line| {
            if let Some(fact) = reader.read(line) {
                let _ = sender.send(fact);
            }
        })?;
        if let Feed::Stream { bytes, .. } = feed {
            process.feed(std::mem::replace(bytes, Box::new(std::io::empty())))?;
        }
        match wait_for(&logged, feed.is_endless().then_some(FIRST_FRAME))? {
            Some(Logged::Contents(contents)) => Ok(Self { process, logged, contents }),
            _ => bail!(feed.scrub(&process.failure("video").to_string())),
        }
    }
}

/// `None` when ffmpeg has ended.
fn wait_for(logged: &Receiver<Logged>, patience: Option<Duration>) -> Result<Option<Logged>> {
    let start = Instant::now();
    loop {
        match logged.recv_timeout(LOOK_UP_EVERY) {
            Err(RecvTimeoutError::Timeout) => interrupt::check()?,
            received => return Ok(received.ok()),
        }
        ensure!(patience.is_none_or(|patience| start.elapsed() < patience), "it sends no pictures");
    }
}

/// A video that ffmpeg decodes into a pipe. ffmpeg turns the picture upright by itself.
pub struct Decoder {
    stream: Y4mStream<BufReader<ChildStdout>>,
    process: Process,
    logged: Receiver<Logged>,
    feed: Feed,
    name: String,
    duration_s: Option<f64>,
    clock: Clock,
    converter: Converter,
    /// It waits for the second frame, since a still picture needs no rate.
    rate_notice: Option<String>,
    notices: Vec<String>,
}

impl Decoder {
    pub fn open(mut feed: Feed, name: &str, given_per_s: Option<f64>) -> Result<Self> {
        // Asking which option it knows takes as long as starting it, so a file is simply tried with each.
        let mut every_frame = if matches!(feed, Feed::File(_)) || is_recent() { "-fps_mode" } else { "-vsync" };
        let mut started = Started::new(&mut feed, None, every_frame);
        if started.as_ref().is_err_and(|error| error.to_string().contains("fps_mode")) {
            every_frame = "-vsync";
            started = Started::new(&mut feed, None, every_frame);
        }
        let mut started = started?;
        ensure!(!started.contents.has_only_covers(), "it holds no video");
        if let (Some(index), Feed::File(_)) = (started.contents.better_stream(), &feed) {
            started = Started::new(&mut feed, Some(index), every_frame)?;
        }
        let Started { mut process, logged, contents } = started;
        let pipe = process.child.stdout.take().context("ffmpeg has no output")?;
        // With room for a frame, ffmpeg decodes the next while this one is followed.
        #[cfg(target_os = "linux")]
        let _ = rustix::pipe::fcntl_setpipe_size(&pipe, 1 << 20);
        let stream = Y4mStream::new(BufReader::new(pipe)).map_err(|_| {
            let _ = process.child.kill();
            anyhow!(feed.scrub(&process.failure("video").to_string()))
        })?;

        let stated_per_s = Some(stream.frames_per_s()).filter(|rate| (0.01..=1000.0).contains(rate)).unwrap_or(30.0);
        // ffmpeg gives its own guess for a bare stream that states no rate, and does not say so.
        let is_unstated = contents.has_no_rate() || (contents.is_bare_stream() && stated_per_s == ASSUMED_FRAMES_PER_S);
        let (timing, rate_notice) = match given_per_s {
            Some(_) if is_unstated || contents.is_bare_stream() => (Timing::Steady, None),
            Some(_) => (Timing::Stamps, Some(unused_rate_notice(name))),
            None if is_unstated && feed.is_endless() => (Timing::Arrival, None),
            None if is_unstated => (Timing::Stamps, Some(assumed_rate_notice(name))),
            None => (Timing::Stamps, None),
        };
        Ok(Self {
            stream,
            process,
            logged,
            feed,
            name: name.into(),
            duration_s: contents.duration_s.filter(|_| !is_unstated),
            clock: Clock::new(timing, given_per_s.filter(|_| timing == Timing::Steady).unwrap_or(stated_per_s)),
            converter: Converter::default(),
            rate_notice,
            notices: Vec::new(),
        })
    }

    /// Reads the next frame into `stream`. `None` when ffmpeg has no more.
    fn advance(&mut self) -> Result<Option<(f64, FrameFacts)>> {
        let facts = match wait_for(&self.logged, self.is_endless().then_some(PATIENCE)) {
            Ok(Some(Logged::Frame(facts))) if self.stream.advance().unwrap_or(false) => facts,
            Ok(_) => return self.finish().map(|()| None),
            Err(error) if self.is_endless() && self.clock.frames > 0 => {
                if !interrupt::requested() {
                    self.notices.push(format!("{} has stopped: {error}", self.name));
                }
                return Ok(None);
            }
            Err(error) => return Err(error),
        };
        if self.clock.frames == 1 {
            self.notices.extend(self.rate_notice.take());
        }
        Ok(Some((self.clock.time_of(&facts)?, facts)))
    }

    fn finish(&mut self) -> Result<()> {
        if self.clock.frames == 0 {
            bail!(self.feed.scrub(&self.process.failure("video").to_string()));
        }
        let cause = match self.process.finish() {
            Ok(None) => return Ok(()),
            Ok(Some(fault)) => format!("ffmpeg says: {fault}"),
            Err(error) => error.to_string(),
        };
        let end_s = self.clock.end_s();
        let used = match self.duration_s.filter(|&duration_s| end_s < duration_s - (0.02 * duration_s).max(0.3)) {
            Some(duration_s) => format!("{end_s:.1} of its {duration_s:.1} s are used"),
            None => "what can be decoded is used".into(),
        };
        self.notices.push(format!("{} is damaged or cut short, and {used}; {}", self.name, self.feed.scrub(&cause)));
        Ok(())
    }
}

impl Video for Decoder {
    fn next_frame(&mut self) -> Result<Option<Frame<'_>>> {
        let Some((time_s, facts)) = self.advance().with_context(|| format!("cannot read {}", self.name))? else {
            return Ok(None);
        };
        let (planes, width, range) = self.stream.planes();
        self.converter.convert(planes, width, range, facts.coding);
        let mut frame = self.stream.frame(time_s)?;
        if let Some(aspect) = facts.aspect.filter(|aspect| (aspect / frame.aspect() - 1.0).abs() > 0.001) {
            frame.pixel_aspect *= aspect / frame.aspect();
        }
        Ok(Some(frame))
    }

    fn duration_s(&self) -> Option<f64> {
        self.duration_s
    }

    fn frames_per_s(&self) -> f64 {
        self.clock.frames_per_s
    }

    fn is_endless(&self) -> bool {
        self.feed.is_endless()
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }
}
