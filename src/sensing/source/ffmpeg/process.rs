//! A running ffmpeg, and what is read from its log.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow, bail};
use crossbeam_channel::{Receiver, Sender, unbounded};

/// With this prefix no name can be taken for an option or a protocol.
pub fn local(path: &Path) -> OsString {
    let mut name = OsString::from("file:");
    name.push(path);
    name
}

/// A running ffmpeg. It is killed when dropped.
pub struct Process {
    pub child: Child,
    log: Option<JoinHandle<Log>>,
}

#[derive(Default)]
struct Log {
    first_error: Option<String>,
    last_error: Option<String>,
}

/// What the log says of the video: its length, or the next frame's timestamp, in seconds.
pub enum Logged {
    Duration(f64),
    Frame(Option<f64>),
}

impl Process {
    pub fn command() -> Command {
        let mut command = Command::new("ffmpeg");
        command.args(["-hide_banner", "-nostdin", "-nostats", "-loglevel", "level+info"]);
        command.env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::piped());
        // Ctrl-C is for us: ffmpeg would take it for the end of the video.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        command
    }

    pub fn start(command: &mut Command) -> Result<(Self, Receiver<Logged>)> {
        let mut child = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => anyhow!("video other than Y4M needs ffmpeg, which is not installed"),
            _ => anyhow!("ffmpeg does not start: {error}"),
        })?;
        let (sender, logged) = unbounded();
        let log = child.stderr.take().map(|stderr| thread::spawn(move || read_log(stderr, &sender)));
        Ok((Self { child, log }, logged))
    }

    /// Waits for the end. Gives the first fault that ffmpeg got past, if there was one.
    pub fn finish(&mut self) -> Result<Option<String>> {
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
            if let Ok(seconds) = seconds {
                let _ = sender.send(Logged::Duration(seconds));
            }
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
