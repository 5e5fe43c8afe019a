//! A folder to run the program in, and readers for what it writes.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::measure::{self, Signal};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_kinetone");

/// A shell function: `fails COMMAND` succeeds only if the command ends with status 1. `! COMMAND` would stop no script.
pub const FAILS: &str = "fails() { local status=0; \"$@\" || status=$?; [ $status = 1 ]; }; export -f fails";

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

pub const MODEL_FILES: [&str; 6] = [
    "pose_detection.tflite",
    "pose_landmark_full.tflite",
    "palm_detection_lite.tflite",
    "hand_landmark_lite.tflite",
    "hand_recrop.tflite",
    "face_landmark.tflite",
];

/// The real models, where `scripts/test` puts them and the program finds them.
pub fn models_folder() -> PathBuf {
    let named = std::env::var_os("KINETONE_MODELS").filter(|folder| !folder.is_empty());
    let folder = named.map_or_else(|| dirs::data_dir().unwrap().join("kinetone/models"), PathBuf::from);
    assert!(
        MODEL_FILES.iter().all(|name| folder.join(name).is_file()),
        "the body's models are not in {}; run the tests with scripts/test, or set KINETONE_MODELS",
        folder.display()
    );
    folder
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
        command.args(["-euc", &format!("{FAILS}\n{script}")]).current_dir(&self.0).stdin(Stdio::null());
        command
            .env("K", PROGRAM)
            .env("PROJECT", project(""))
            .env("RIGS", project("scripts/rigs"))
            .env("XDG_CONFIG_HOME", self.path("config"));
        command
            .env("PULSE_SERVER", "unix:/nonexistent")
            .env("ALSA_CONFIG_PATH", "/dev/null")
            .env("XDG_RUNTIME_DIR", self.0.path());
        // No test may reach the models' publisher.
        command.env("KINETONE_MODELS_URL", "no address");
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
            for channel in 0..channels {
                writer.write_sample(sample(channel, f64::from(frame) / 48_000.0) as f32).unwrap();
            }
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
        let sound = self.wav(&format!("{name}.wav"));
        let rows = self.csv(&format!("{name}.csv"));
        let duration_s = sound[0].duration_s();
        let last_s = number(rows.last().unwrap(), "time");
        assert!((duration_s - last_s).abs() < slack_s, "{duration_s} s of sound and {last_s} s of track");
        assert!(
            rows.is_sorted_by_key(|row| number(row, "time")) && self.text(&format!("{name}.toml")).contains("[pitch]")
        );
        assert_sounds_as_it_moves(&sound[0], &moving_spans(&rows), skew_s);
        duration_s
    }
}

/// From each frame that has a moving mover to the next that has none, so at any frame rate.
fn moving_spans(rows: &[Row]) -> Vec<Range<f64>> {
    let mut spans = Vec::new();
    let mut start_s = None;
    for frame in rows.chunk_by(|a, b| a["frame"] == b["frame"]) {
        let time_s = number(&frame[0], "time");
        if frame.iter().any(|row| row.contains_key("motion") && number(row, "motion") > 0.0) {
            start_s.get_or_insert(time_s);
        } else if let Some(start_s) = start_s.take() {
            spans.push(start_s..time_s);
        }
    }
    if let Some(start_s) = start_s {
        spans.push(start_s..number(rows.last().unwrap(), "time"));
    }
    spans
}

fn assert_sounds_as_it_moves(sound: &Signal, spans: &[Range<f64>], skew_s: f64) {
    const STEP_S: f64 = 0.1;
    const LONGEST_FADE_S: f64 = 0.7;
    let levels = sound.envelope(STEP_S);
    for (step, &level) in (0..).zip(&levels) {
        let from_s = STEP_S * f64::from(step) - skew_s;
        let to_s = from_s + STEP_S + 2.0 * skew_s;
        let may_sound = spans.iter().any(|span| span.start < to_s && span.end + LONGEST_FADE_S > from_s);
        assert!(level == 0.0 || may_sound, "sound without a mover at step {step}");
        let must_sound = spans.iter().any(|span| span.start <= from_s && span.end >= to_s);
        assert!(level > 0.0 || !must_sound, "a mover without sound at step {step}");
    }
    // Spans that are shorter than the skew escape that. Together they still need their sound, wherever it lies.
    let moving_s: f64 = spans.iter().map(|span| (span.end.min(sound.duration_s()) - span.start).max(0.0)).sum();
    let sounding_s = STEP_S * levels.iter().filter(|&&level| level > 0.0).count() as f64;
    assert!(
        sounding_s + STEP_S >= moving_s - skew_s.min(0.5 * moving_s),
        "a mover without sound: {sounding_s} s of {moving_s}"
    );
}

#[test]
#[should_panic(expected = "a mover without sound")]
fn a_silent_recording_is_not_whole_even_at_a_low_frame_rate_and_a_wide_skew() {
    let folder = Folder::new();
    folder.sound("s.wav", 2, 2.0, |_, _| 0.0);
    folder.write("s.toml", "[pitch]");
    let rows: String = (0..8).map(|frame| format!("{},{frame},0.5,0.5\n", f64::from(frame) / 4.0)).collect();
    folder.write("s.csv", format!("time,frame,x,motion\n{rows}"));
    folder.whole_recording_within("s", 1.5, 1.5);
}

/// Films the corpus's figure as `NAME.mp4`, with `NAME.truth.csv`. `options` are those of `scripts/rigs/make-figure`.
pub fn film_figure(folder: &Folder, name: &str, options: &str) {
    let avatar = corpus("figures/brunette.glb");
    folder.run(&format!("python3 -B \"$RIGS/make-figure\" {name}.mp4 --avatar '{avatar}' {options}"));
}

/// A corpus clip through an ffmpeg filter, under the name `clip.mp4`.
pub fn refilm(folder: &Folder, clip: &str, seconds: u32, filter: &str) -> &'static str {
    let clip = corpus(clip);
    folder.run(&format!("ffmpeg -v error -y -t {seconds} -i '{clip}' -an -vf '{filter}' -preset ultrafast clip.mp4"));
    "clip.mp4"
}

/// The filter of a camera that shakes by up to 1 % of the picture's width.
pub const SHAKEN: &str = "format=yuv444p,crop=iw*0.97:ih-iw*0.03:iw*(0.015+0.01*sin(9*t)):iw*(0.015+0.01*sin(31*t))";
