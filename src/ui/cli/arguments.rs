//! The command line's grammar.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::hearing::acoustics::SoundField;
use crate::hearing::analysis::{LOUDEST_DB, SHORTEST_SEGMENT_S, USUAL_FULL_SCALE_DB};
use crate::io::store::Hints;
use crate::sensing::locate::{Channels, Method};

/// Turns movement in front of a webcam into sound: height is pitch, left and right are heard
/// between the ears, motion is amplitude and rhythm, luminance is brightness.
#[derive(Parser)]
#[command(name = "kinetone", version, after_help = "With no command, kinetone runs `live`.")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub live: Live,
}

#[derive(Subcommand)]
pub enum Command {
    /// Hear a camera, a video or the demo as it happens
    Live(Live),
    /// Write the sound of a video or a track file
    Render(Render),
    /// Write what moves in a video as a track file
    Track(Track),
    /// Measure the movements in tracks, as an HTML page
    Report(Report),
    /// Play or write one sound from one direction
    Place(Place),
    /// Practise hearing the sound, take a listening test, or summarise results
    Listen(Listen),
    /// Measure how sounds feel: loudness, sharpness, roughness and more
    Analyze(Analyze),
    /// Find the direction of a sound in a recording from several microphones
    Locate(Locate),
    /// List cameras, sound devices and MIDI ports
    Devices(Format),
    /// List the signals: all that is measured of a person, with its unit
    Signals(Format),
    /// List the body's models and the worlds' SoundFont, or fetch the models
    Models(Models),
    /// Print the settings in force, as TOML that --preset reads back
    Settings(Shared),
    /// Write the man pages, and completions for bash, zsh and fish
    Manual(Manual),
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct Format {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

/// What every command that has settings takes.
#[derive(Args, Clone, Default, PartialEq)]
pub struct Shared {
    /// A built-in or saved preset, or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    pub preset: Option<String>,
    /// A person's saved range and settings, laid over the preset. A new name starts a new profile
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,
    /// Change one setting; `kinetone settings` lists them
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    #[command(flatten)]
    pub format: Format,
}

/// What an input may leave unsaid.
#[derive(Args)]
pub struct Unsaid {
    /// Frames a second, for numbered pictures, a bare stream or a table that counts frames
    #[arg(long, value_name = "N", value_parser = frame_rate)]
    pub frame_rate: Option<f64>,
    /// The size of the picture that a track in pixels was taken from
    #[arg(long, value_name = "WxH", value_parser = picture_size)]
    pub picture_size: Option<[u32; 2]>,
    /// The marker, joint or animal to take from a file of several [default: the one that moves most]
    #[arg(long, value_name = "NAME")]
    pub part: Option<String>,
}

impl Unsaid {
    pub fn hints(&self) -> Hints {
        Hints { frames_per_s: self.frame_rate, picture_px: self.picture_size, part: self.part.clone() }
    }
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct Live {
    /// camera, camera:INDEX, camera:NAME, demo, a video file, an http or rtsp address, - for a pipe, a folder or pattern of numbered pictures, a still picture for the preset scan, or microphones[:DEVICE] with --array. Given twice, two are joined side by side
    #[arg(long, value_name = "SOURCE")]
    pub source: Vec<PathBuf>,
    /// Frames a second, for numbered pictures or a bare stream
    #[arg(long, value_name = "N", value_parser = frame_rate)]
    pub frame_rate: Option<f64>,
    /// The sound device, by any part of its name
    #[arg(long, value_name = "DEVICE")]
    pub output: Option<String>,
    /// Record the sound, with its track (.csv) and settings (.toml) beside it. A name that ends in .flac, .mp3, .ogg or .m4a also gets that format at the end
    #[arg(long, value_name = "OUT.wav")]
    pub record: Option<PathBuf>,
    /// Write every landmark of the bodies that are followed. A file of that name is kept, and the next free name is used
    #[arg(long, value_name = "OUT.csv")]
    pub pose: Option<PathBuf>,
    /// Write every signal of the people who are followed. A file of that name is kept, and the next free name is used
    #[arg(long, value_name = "OUT.csv")]
    pub signals: Option<PathBuf>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub duration: Option<f64>,
    /// Show status in the terminal instead of a window
    #[arg(long)]
    pub no_window: bool,
    /// End with an error if there can be no window, instead of carrying on without one
    #[arg(long, conflicts_with = "no_window")]
    pub need_window: bool,
    /// Fill the screen with the picture and hide the controls
    #[arg(long, conflicts_with = "no_window")]
    pub fullscreen: bool,
    /// For visitors: fill the screen with the stage alone, with no pointer, labels or messages, and no key but F2, M and Ctrl+Q
    #[arg(long, conflicts_with_all = ["no_window", "exercise", "fit"])]
    pub kiosk: bool,
    /// Do an exercise, and record it: reach, trace, melody, raise, both, paced or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    pub exercise: Option<String>,
    /// First fit the range to eight seconds of movement
    #[arg(long)]
    pub fit: bool,
    /// Send each mover and each signal as OSC over UDP
    #[arg(long, value_name = "HOST:PORT")]
    pub osc: Option<String>,
    /// Send each mover as TUIO 1.1 over UDP
    #[arg(long, value_name = "HOST:PORT")]
    pub tuio: Option<String>,
    /// Send each mover as MIDI to this port, by any part of its name; "virtual" makes a new port
    #[arg(long, value_name = "PORT")]
    pub midi: Option<String>,
    /// Take settings, presets, mute, record and switches as OSC over UDP. A port alone is only for programs on this machine
    #[arg(long, value_name = "PORT|HOST:PORT")]
    pub osc_in: Option<String>,
    /// Write frame counts and timings as JSON
    #[arg(long, value_name = "OUT.json")]
    pub stats: Option<PathBuf>,
    #[command(flatten)]
    pub microphones: Microphones,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct Render {
    /// A video, a track file, "demo", an http or rtsp address, - for a pipe, a folder or pattern of numbered pictures, or a still picture for the preset scan
    #[arg(value_name = "VIDEO|TRACK.csv")]
    pub input: PathBuf,
    /// The sound: WAV, or by its ending .flac, .mp3, .ogg or .m4a. A name that ends in .mid gets MIDI instead, and one in .png the motiongram or the journey's panorama
    #[arg(short, long, value_name = "OUT.wav", required_unless_present_any = ["video", "midi", "pose", "signals", "picture"])]
    pub output: Option<PathBuf>,
    /// Also write the track
    #[arg(long, value_name = "OUT.csv")]
    pub track: Option<PathBuf>,
    /// Also write the notes as a MIDI file
    #[arg(long, value_name = "OUT.mid")]
    pub midi: Option<PathBuf>,
    /// Also write the motiongram, or the journey's panorama
    #[arg(long, value_name = "OUT.png")]
    pub picture: Option<PathBuf>,
    #[command(flatten)]
    pub extras: Extras,
}

#[derive(Args)]
pub struct Track {
    /// A video, "demo", an http or rtsp address, - for a pipe, or a folder or pattern of numbered pictures
    #[arg(value_name = "VIDEO")]
    pub input: PathBuf,
    /// The track
    #[arg(short, long, value_name = "OUT.csv")]
    pub output: PathBuf,
    #[command(flatten)]
    pub extras: Extras,
}

/// What `render` and `track` have in common.
#[derive(Args)]
pub struct Extras {
    /// Judge the movement as an exercise. Its events are written beside the track
    #[arg(long, value_name = "NAME|FILE")]
    pub exercise: Option<String>,
    /// Also write a film of the stage with its sound, in the look of view.look
    #[arg(long, value_name = "OUT.mp4")]
    pub video: Option<PathBuf>,
    /// The film's size in pixels [default: by the video's shape, or 1280x720 for a track]
    #[arg(long, value_name = "WxH", value_parser = film_size, requires = "video")]
    pub video_size: Option<[u32; 2]>,
    /// Also write every landmark of the bodies that are followed
    #[arg(long, value_name = "OUT.csv")]
    pub pose: Option<PathBuf>,
    /// Also write every signal of the people who are followed. `render` and `report` read NAME.signals.csv with NAME.csv
    #[arg(long, value_name = "OUT.csv")]
    pub signals: Option<PathBuf>,
    /// Write frame counts and timings as JSON
    #[arg(long, value_name = "OUT.json")]
    pub stats: Option<PathBuf>,
    #[command(flatten)]
    pub unsaid: Unsaid,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct Report {
    /// Kinetone's tracks, motion capture (TRC, C3D, BVH, CSV), or the paths of Tracker, Kinovea, DeepLabCut, SLEAP or the Musical Gestures Toolbox. Several give the trend, in this order
    #[arg(value_name = "TRACK.csv", required = true)]
    pub tracks: Vec<PathBuf>,
    /// The page, beside the last track unless it is named. A name that ends in .csv gets the table of movements
    #[arg(short, long, value_name = "OUT.html")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub unsaid: Unsaid,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Place {
    /// 0 is ahead, and positive is to the right
    #[arg(long, value_name = "DEG")]
    pub azimuth: f32,
    /// Positive is upwards
    #[arg(long, value_name = "DEG")]
    pub elevation: f32,
    /// Heard as space.distance says [default: 1.6]
    #[arg(long, value_name = "METRES")]
    pub distance: Option<f32>,
    /// A sound of up to ten minutes, placed once at its own level. Without it, the voices sound for a second
    #[arg(long, value_name = "FILE|ping|noise")]
    pub stimulus: Option<String>,
    /// Write it instead of playing it: WAV, or by its ending .flac, .mp3, .ogg or .m4a
    #[arg(short, long, value_name = "OUT.wav")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
#[command(after_help = format!("The built-in protocols are {}.", crate::base::text::names(crate::session::listen::protocol::BUILT_IN)))]
pub struct Listen {
    /// "explore", a protocol's name or TOML file, or results files to summarise
    #[arg(value_name = "explore|PROTOCOL|FILE", required = true)]
    pub what: Vec<String>,
    /// Who is listening [default: anonymous]
    #[arg(long, value_name = "NAME")]
    pub listener: Option<String>,
    /// Fixes the order of the trials
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,
    /// Ask in lines of text, and read the answers from standard input
    #[arg(long)]
    pub no_window: bool,
    /// The results, which an interrupted test goes on from [default: PROTOCOL-LISTENER.csv]. For a summary, its HTML page
    #[arg(short, long, value_name = "RESULTS.csv")]
    pub output: Option<PathBuf>,
    /// Print a built-in protocol, to copy and change
    #[arg(long)]
    pub print: bool,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Analyze {
    /// Any sound, or a video with one. Several are ranked by pleasantness
    #[arg(value_name = "SOUND", required = true)]
    pub sounds: Vec<PathBuf>,
    /// The recording's overall level, as a sound level meter read it
    #[arg(long, value_name = "DB", value_parser = within(-60.0, LOUDEST_DB), conflicts_with = "full_scale")]
    pub spl: Option<f64>,
    /// The level of a full-scale sine, in dB SPL
    #[arg(long, value_name = "DB", value_parser = within(-60.0, LOUDEST_DB), default_value_t = USUAL_FULL_SCALE_DB)]
    pub full_scale: f64,
    /// The sound field in which it was recorded
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub field: SoundField,
    /// The length of each segment
    #[arg(long, value_name = "SECONDS", value_parser = within(SHORTEST_SEGMENT_S, 86_400.0), default_value_t = 1.0)]
    pub segment: f64,
    /// Also write a page with plots. A name that ends in .csv gets the segments
    #[arg(short, long, value_name = "OUT.html")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub format: Format,
}

/// What `locate` and `live` have in common.
#[derive(Args, Clone, Default, PartialEq)]
pub struct Microphones {
    /// pair:METRES, cross, circle, ambix, fuma, or a file with a line of x,y,z in metres for each channel
    #[arg(long, value_name = "NAME|FILE")]
    pub array: Option<String>,
    /// The channels that are the array's, in its order and counted from 1, such as 2-5 or 1,3 [default: all]
    #[arg(long, value_name = "LIST", value_parser = Channels::parse, requires = "array")]
    pub channels: Option<Channels>,
    /// How the direction is found [default: phat, or intensity for B-format]
    #[arg(long, value_enum, ignore_case = true, requires = "array")]
    pub method: Option<Method>,
    /// Of the air, which sets the speed of sound [default: 20]
    #[arg(long, value_name = "CELSIUS", value_parser = within(-100.0, 100.0), allow_negative_numbers = true, requires = "array")]
    pub temperature: Option<f64>,
    /// Metres a second, in place of --temperature
    #[arg(long, value_name = "M/S", value_parser = within(100.0, 6000.0), conflicts_with = "temperature", requires = "array")]
    pub speed_of_sound: Option<f64>,
}

#[derive(Args)]
#[command(mut_arg("array", |array| array.required(true)))]
pub struct Locate {
    /// One file with a channel for each microphone, or a file for each
    #[arg(value_name = "SOUND", required = true)]
    pub sounds: Vec<PathBuf>,
    #[command(flatten)]
    pub microphones: Microphones,
    /// The length of each segment
    #[arg(long, value_name = "SECONDS", value_parser = within(0.05, 60.0), default_value_t = 0.25)]
    pub segment: f64,
    /// Also write the direction as a track file, which `render` plays
    #[arg(long, value_name = "OUT.csv")]
    pub track: Option<PathBuf>,
    /// Also write a page with plots. A name that ends in .csv gets the segments
    #[arg(short, long, value_name = "OUT.html")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
#[command(
    after_help = "KINETONE_MODELS names the models' folder, and KINETONE_MODELS_URL a mirror to fetch them from."
)]
pub struct Models {
    /// Fetch those that are missing or damaged from their publisher, Google
    #[arg(long)]
    pub get: bool,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub struct Manual {
    /// It is made if it is not there
    #[arg(value_name = "FOLDER")]
    pub folder: PathBuf,
}

fn within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = crate::base::text::number(text).filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("it must be a number from {least} to {most}"))
    }
}

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = crate::base::text::number(text).filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.ok_or_else(|| "it must be a number of seconds above 0, and at most 1000000000".into())
}

/// Also as a fraction, such as 30000/1001.
fn frame_rate(text: &str) -> Result<f64, String> {
    let (over, under) = text.split_once('/').unwrap_or((text, "1"));
    let rate = crate::base::text::number(over).zip(crate::base::text::number(under)).map(|(over, under)| over / under);
    rate.filter(|rate| (0.01..=10_000.0).contains(rate)).ok_or_else(|| "it must be a number from 0.01 to 10000".into())
}

fn picture_size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|pixels| (1..=100_000).contains(pixels));
    let size = text.split_once(['x', 'X', '\u{d7}']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "it must be a width and a height of 1 to 100000 pixels, such as 1280x720".into())
}

fn film_size(text: &str) -> Result<[u32; 2], String> {
    let fits = |size: &[u32; 2]| size.iter().all(|side| (64..=4096).contains(side) && side % 2 == 0);
    let size = picture_size(text).ok().filter(fits);
    size.ok_or_else(|| "it must be an even width and height of 64 to 4096 pixels, such as 1920x1080".into())
}
