//! A folder to run the program in, and readers for what it writes.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::measure::{self, Signal};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_kinetone");

pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file of the corpus, which is other people's work and is kept outside the project.
pub fn corpus(path: &str) -> String {
    let folder = std::env::var("KINETONE_CORPUS").unwrap_or_else(|_| project("../shared/corpus"));
    let path = Path::new(&folder).join(path).canonicalize();
    path.unwrap_or_else(|_| panic!("the corpus is not at {folder}; set KINETONE_CORPUS")).to_str().unwrap().to_owned()
}

pub fn corpus_files(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = fs::read_dir(corpus(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

/// Waits for something that is bound to happen. It is not a measure of speed.
pub fn eventually(what: &str, mut happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !happened() {
        assert!(start.elapsed() < Duration::from_secs(90), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that is killed if the test fails before it has ended.
pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, name: &str) {
        assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())]).status().unwrap().success());
    }

    pub fn status(&mut self) -> Option<i32> {
        eventually("it ends", || self.0.try_wait().unwrap().is_some());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A row of a CSV file, without its empty cells.
pub type Row = HashMap<String, String>;

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<String> =
            fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|_| panic!("there is no {name} among {:?}", self.files()))
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// A shell script in which `$K` is the program, `$PROJECT` the checkout and `$RIGS` the virtual
    /// devices. It has no screen, no sound device and no remembered set-up, whatever this machine has.
    pub fn command(&self, script: &str) -> Command {
        let mut command = Command::new("bash");
        command.args(["-euc", script]).current_dir(&self.0).stdin(Stdio::null());
        command
            .env("K", PROGRAM)
            .env("PROJECT", project(""))
            .env("RIGS", project("scripts/rigs"))
            .env("XDG_CONFIG_HOME", self.path("config"));
        command
            .env("PULSE_SERVER", "unix:/nonexistent")
            .env("ALSA_CONFIG_PATH", "/dev/null")
            .env("XDG_RUNTIME_DIR", self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("DBUS_SESSION_BUS_ADDRESS");
        command
    }

    /// It must succeed. Gives its standard output and its standard error.
    pub fn run(&self, script: &str) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(script).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(status.success(), "{script}\n{status}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    pub fn json(&self, script: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(script).0).unwrap()
    }

    /// Its messages go to the file `log`.
    pub fn start(&self, script: &str) -> Running {
        Running(self.command(&format!("exec {script} 2>log")).spawn().unwrap())
    }

    /// The program must fail with this status and one line that has `cause` in it, and leave no file behind.
    pub fn refuses(&self, arguments: &str, status: i32, cause: &str) {
        let before = self.files();
        let output = self.command(&format!("$K {arguments}")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(message.contains(cause) && message.lines().count() == 1, "{arguments}: {message}");
        assert_eq!((output.status.code(), self.files()), (Some(status), before), "{arguments}");
    }

    pub fn wav(&self, name: &str) -> Vec<Signal> {
        let mut reader = hound::WavReader::open(self.path(name)).unwrap();
        let spec = reader.spec();
        let samples: Vec<f32> = match spec.sample_format {
            hound::SampleFormat::Float => reader.samples().map(Result::unwrap).collect(),
            hound::SampleFormat::Int => reader
                .samples::<i32>()
                .map(|sample| sample.unwrap() as f32 / (1u32 << (spec.bits_per_sample - 1)) as f32)
                .collect(),
        };
        measure::channels(&samples, spec.channels.into(), spec.sample_rate)
    }

    /// A 48 kHz floating-point WAV file. `sample` is given the channel and the time.
    pub fn sound(&self, name: &str, channels: u16, seconds: f64, mut sample: impl FnMut(u16, f64) -> f64) {
        let spec = hound::WavSpec {
            channels,
            sample_rate: 48_000,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..(48_000.0 * seconds).round() as u32 {
            (0..channels)
                .for_each(|channel| writer.write_sample(sample(channel, f64::from(frame) / 48_000.0) as f32).unwrap());
        }
        writer.finalize().unwrap();
    }

    /// `name` may also be a whole path.
    pub fn csv(&self, name: &str) -> Vec<Row> {
        let rows = csv::Reader::from_path(self.path(name)).unwrap().into_deserialize::<Row>();
        rows.map(|row| row.unwrap().into_iter().filter(|(_, cell)| !cell.is_empty()).collect()).collect()
    }

    /// The rows of a track that hold a mover.
    pub fn movers(&self, name: &str) -> Vec<Row> {
        self.csv(name).into_iter().filter(|row| row.contains_key("x")).collect()
    }

    /// A 320x240 Y4M video at 30 frames a second, of a pale ball before a dark wall.
    pub fn film(&self, name: &str, seconds: f64, ball_at: impl Fn(f64) -> [f64; 2]) {
        let mut file = std::io::BufWriter::new(fs::File::create(self.path(name)).unwrap());
        file.write_all(b"YUV4MPEG2 W320 H240 F30:1 Cmono\n").unwrap();
        for frame in 0..(30.0 * seconds).round() as u32 {
            let [x, y] = ball_at(f64::from(frame) / 30.0);
            let cover = |at: u32| {
                (14.5 - (f64::from(at % 320) + 0.5 - 320.0 * x).hypot(f64::from(at / 320) + 0.5 - 240.0 * y))
                    .clamp(0.0, 1.0)
            };
            file.write_all(b"FRAME\n").unwrap();
            file.write_all(&(0..320 * 240).map(|at| (70.0 + 130.0 * cover(at)) as u8).collect::<Vec<u8>>()).unwrap();
        }
    }

    /// The recording `NAME.wav` opens, is as long as `NAME.csv`, and sounds when and only when its track says so.
    /// Gives its length in seconds.
    pub fn whole_recording(&self, name: &str, slack_s: f64) -> f64 {
        self.whole_recording_within(name, slack_s, 0.3)
    }

    /// The same, with lengths that may differ by `slack_s` and a sound that may be `skew_s` out of step.
    pub fn whole_recording_within(&self, name: &str, slack_s: f64, skew_s: f64) -> f64 {
        let (sound, rows) = (self.wav(&format!("{name}.wav")), self.csv(&format!("{name}.csv")));
        let (duration_s, last_s) = (sound[0].duration_s(), number(rows.last().unwrap(), "time"));
        assert!((duration_s - last_s).abs() < slack_s, "{duration_s} s of sound and {last_s} s of track");
        assert!(
            rows.is_sorted_by_key(|row| number(row, "time")) && self.text(&format!("{name}.toml")).contains("[pitch]")
        );
        let moving: Vec<f64> = rows.iter().filter(|row| row.contains_key("x")).map(|row| number(row, "time")).collect();
        for (step, level) in (0..).zip(sound[0].envelope(0.1)) {
            let rows_within = |from_s: f64, to_s: f64| {
                moving.iter().filter(|&&time_s| (from_s..to_s).contains(&(time_s - 0.1 * f64::from(step)))).count()
            };
            assert!(level == 0.0 || rows_within(-0.7 - skew_s, skew_s) > 0, "sound without a mover at step {step}");
            let moves_throughout = [-skew_s, -0.3, 0.1].iter().all(|&from_s| rows_within(from_s, from_s + 0.3) >= 8);
            assert!(level > 0.0 || !moves_throughout, "a mover without sound at step {step}");
        }
        duration_s
    }
}
