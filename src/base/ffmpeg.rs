//! A running ffmpeg, and the faults in its log.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow, bail};

/// ffmpeg only warns of these, though something is missing.
const WARNINGS_OF_LOSS: [&str; 3] = ["corrupt", "Truncating", "truncated"];

/// With this prefix no name can be taken for an option or a protocol.
pub fn local(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// The error of a machine that has no ffmpeg.
#[derive(Debug)]
pub struct NotInstalled;

impl std::fmt::Display for NotInstalled {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        const HOW: &str = if cfg!(windows) {
            "Run `winget install Gyan.FFmpeg` and start Kinetone again, or put ffmpeg.exe beside kinetone.exe"
        } else if cfg!(target_os = "macos") {
            "Get it with Homebrew: `brew install ffmpeg`"
        } else {
            "Install the package, as with `sudo apt-get install ffmpeg`"
        };
        write!(out, "it needs ffmpeg, which is not installed. {HOW}")
    }
}

impl std::error::Error for NotInstalled {}

/// A running ffmpeg. It is killed when dropped.
pub struct Process {
    pub child: Child,
    log: Option<JoinHandle<Faults>>,
    feeder: Option<JoinHandle<io::Result<()>>>,
}

#[derive(Default)]
struct Faults {
    first: Option<String>,
    last: Option<String>,
}

impl Process {
    pub fn command() -> Command {
        let mut command = Command::new("ffmpeg");
        command.args(["-hide_banner", "-nostdin", "-nostats", "-loglevel", "repeat+level+info"]);
        command.env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
        // Ctrl-C is for us: ffmpeg would take it for the end of the video.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NEW_PROCESS_GROUP);
        }
        command
    }

    /// The arguments that read a file. The whitelist keeps a playlist from reaching the network.
    pub fn reading(path: &Path) -> [OsString; 4] {
        ["-protocol_whitelist".into(), "file".into(), "-i".into(), local(path)]
    }

    pub fn start(command: &mut Command) -> Result<Self> {
        Self::watched(command, |_| {})
    }

    /// `watch` is given each line of the log, on another thread.
    pub fn watched(command: &mut Command, watch: impl FnMut(&str) + Send + 'static) -> Result<Self> {
        let mut child = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => NotInstalled.into(),
            _ => anyhow!("ffmpeg does not start: {error}"),
        })?;
        let log = child.stderr.take().map(|stderr| thread::spawn(move || read_log(stderr, watch)));
        Ok(Self { child, log, feeder: None })
    }

    /// Copies `input` to ffmpeg's standard input, which must be a pipe, until either ends.
    pub fn feed(&mut self, mut input: impl Read + Send + 'static) -> Result<()> {
        let mut pipe = self.child.stdin.take().context("ffmpeg has no input")?;
        let copy = move || match io::copy(&mut input, &mut pipe) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            _ => Ok(()),
        };
        self.feeder = Some(thread::Builder::new().name("feeder".into()).spawn(copy)?);
        Ok(())
    }

    /// Waits for the end. Gives the first fault that ffmpeg got past, if there was one.
    pub fn finish(&mut self) -> Result<Option<String>> {
        let status = self.child.wait()?;
        let faults = self.log.take().and_then(|log| log.join().ok()).unwrap_or_default();
        if let Some(Ok(Err(error))) = self.feeder.take().filter(JoinHandle::is_finished).map(JoinHandle::join) {
            bail!("it broke off: {error}");
        }
        match (faults.first, faults.last) {
            (first, _) if status.success() => Ok(first),
            (Some(first), Some(last)) if first != last => bail!("ffmpeg says: {first} ({last})"),
            (first, _) => bail!("ffmpeg says: {}", first.unwrap_or(status.to_string())),
        }
    }

    /// Why it has written nothing. `kind` is "video" or "sound".
    pub fn failure(&mut self, kind: &str) -> anyhow::Error {
        match self.finish().map_err(|error| error.to_string()) {
            Err(cause) if cause.contains("not contain any stream") => anyhow!("it holds no {kind}"),
            Err(cause) if cause.contains("not on whitelist") || cause.contains("not in allowed_segment") => {
                anyhow!("it is a playlist that leads elsewhere; give the address of the {kind} itself")
            }
            Err(cause) if cause.starts_with("ffmpeg") => anyhow!("it is damaged, or is not a {kind}; {cause}"),
            Err(cause) => anyhow!(cause),
            Ok(Some(fault)) => anyhow!("none of its {kind} can be decoded; ffmpeg says: {fault}"),
            Ok(None) => anyhow!("it holds no {kind}"),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read_log(stderr: ChildStderr, mut watch: impl FnMut(&str)) -> Faults {
    let mut faults = Faults::default();
    for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        watch(&line);
        if let Some(fault) = fault_in(&line) {
            faults.first.get_or_insert_with(|| fault.to_owned());
            faults.last = Some(fault.to_owned());
        }
    }
    faults
}

fn fault_in(line: &str) -> Option<&str> {
    let loss =
        line.split_once("[warning] ").filter(|(_, text)| WARNINGS_OF_LOSS.iter().any(|word| text.contains(word)));
    let (_, fault) = line.split_once("[error] ").or(line.split_once("[fatal] ")).or(loss)?;
    let names_the_input = ["file:", "pipe:", "rtsp:"].iter().any(|prefix| fault.starts_with(prefix));
    let fault = fault.rsplit_once(": ").filter(|_| names_the_input).map_or(fault, |(_, cause)| cause);
    // The timestamps of what ffmpeg writes are not used.
    (!fault.contains("monotonically increasing dts")).then_some(fault.trim().trim_end_matches('.'))
}
