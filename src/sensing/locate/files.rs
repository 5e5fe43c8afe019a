//! Locates the sound in one file of several channels, or in a file for each microphone.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;

use super::array::Array;
use super::locator::{Bearing, Locator, Segment};
use super::set_up::{Method, SetUp};
use crate::base::progress::Progress;
use crate::base::units::rounded;
use crate::hearing::audio_file::AudioFile;

const BATCH_FRAMES: usize = 1 << 14;

/// Where the sound of a whole recording comes from, and that of each segment.
#[derive(Serialize)]
pub struct Location {
    #[serde(flatten)]
    pub bearing: Bearing,
    pub method: Method,
    pub speed_of_sound: f64,
    pub duration: f64,
    pub front_back_ambiguous: bool,
    /// The lowest and the highest that the array can give, in degrees. A line has none.
    #[serde(skip)]
    pub elevations: Option<(f64, f64)>,
    /// What the array cannot tell, and what was wrong with the recording.
    pub notes: Vec<String>,
    pub segments: Vec<Segment>,
}

impl Location {
    pub fn of_files(paths: &[&Path], set_up: &SetUp, segment_s: f64) -> Result<Self> {
        let mut files = open(paths, set_up)?;
        let channels = set_up.channels();
        let rate_hz = files[0].layout.rate_hz;
        let progress = Progress::new();
        let mut locator = Locator::new(set_up, rate_hz, segment_s);
        let mut segments = Vec::new();
        let mut duration_s = 0.0;
        loop {
            crate::base::interrupt::check()?;
            let read = files.iter_mut().map(|file| file.read(BATCH_FRAMES)).collect::<Result<Vec<_>>>()?;
            let frames = read[0][0].len();
            if let Some(other) = read.iter().position(|planes| planes[0].len() != frames) {
                bail!("{} and {} differ in length", paths[0].display(), paths[other].display());
            }
            segments.extend(locator.push(&channels.take_from(read.into_iter().flatten().collect())));
            duration_s += frames as f64 / f64::from(rate_hz);
            progress.show(duration_s, files[0].duration_s());
            if frames < BATCH_FRAMES {
                break;
            }
        }
        let (last, bearing) = locator.finish();
        segments.extend(last);
        let bearing = bearing.with_context(|| format!("{} is silent, so it has no direction", paths[0].display()))?;

        // In B-format a channel is rightly silent when the sound is at right angles to it.
        let is_b_format = matches!(set_up.array, Array::BFormat(_));
        let dead: Vec<usize> = locator
            .dead_channels()
            .into_iter()
            .filter(|&number| !is_b_format || number == 1)
            .map(|number| channels.number_of(number))
            .collect();
        let mut notes: Vec<String> = dead.iter().map(|number| format!("Channel {number} is silent.")).collect();
        if let Some(number) = dead.first()
            && (is_b_format || set_up.array.channels() - dead.len() < 2)
        {
            bail!("channel {number} is silent, so there is no direction");
        }
        notes.extend(set_up.array.caveat());
        Ok(Self {
            bearing,
            method: set_up.method,
            speed_of_sound: rounded(set_up.speed_of_sound, 2),
            duration: rounded(duration_s, 4),
            front_back_ambiguous: set_up.array.blind_side().is_some_and(|side| side.direction.y > 0.5),
            elevations: set_up.array.elevations(),
            notes,
            segments,
        })
    }
}

fn open(paths: &[&Path], set_up: &SetUp) -> Result<Vec<AudioFile>> {
    let files = paths.iter().map(|path| AudioFile::open(path)).collect::<Result<Vec<_>>>()?;
    let channels: usize = files.iter().map(|file| file.layout.channels).sum();
    let holder = if let [path] = paths { format!("{} has", path.display()) } else { "the files have".into() };
    set_up.check_channels(channels, &holder)?;
    for file in &files[1..] {
        let names = format!("{} and {}", files[0].path.display(), file.path.display());
        let first = files[0].layout;
        let own = file.layout;
        ensure!(
            first.rate_hz == own.rate_hz,
            "{names} differ in sample rate: {} and {} Hz",
            first.rate_hz,
            own.rate_hz
        );
        if let Some((first, own)) = first.frames.zip(own.frames) {
            ensure!(first == own, "{names} differ in length: {first} and {own} samples");
        }
    }
    Ok(files)
}
