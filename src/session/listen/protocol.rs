//! A protocol, as its TOML file describes it.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use toml::Value;

use crate::base::text::document::{self, list_of, number_within, shown, switch_of, text_of, whole_within};
use crate::settings::{SettingValue, Settings, choice, presets};
use crate::sound::mapping::scale::NOTE_LIMITS;

macro_rules! built_in {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../../assets/protocols/", $name, ".toml")))),*] };
}

pub const BUILT_IN: &[(&str, &str)] = built_in!(
    "localise" "localise-feedback" "localise-blind" "localise-pinna" "height" "height-scale" "height-reference"
    "brightness" "speed" "speed-held" "trajectory" "distance" "distance-short" "distance-no-level"
);

const KEYS: [&str; 20] = [
    "task",
    "preset",
    "set",
    "blocks",
    "trials",
    "rest_s",
    "seconds",
    "replay",
    "feedback",
    "blind",
    "notes",
    "reference_every",
    "examples",
    "ratio",
    "hold_position",
    "distances_cm",
    "azimuths",
    "models",
    "source",
    "published",
];

choice!(Task { Localise = "localise", Height = "height", Brightness = "brightness", Speed = "speed", Trajectory = "trajectory", Distance = "distance" });
choice!(Model { Level = "level", NearField = "near-field", Sphere = "sphere", Measured = "measured" });

impl Task {
    /// What is scored for each of its questions.
    pub fn measures(self) -> &'static [&'static str] {
        match self {
            Self::Localise => &["azimuth error", "elevation error"],
            Self::Height => &["height error"],
            Self::Brightness => &["grey error"],
            Self::Speed | Self::Distance => &["right"],
            Self::Trajectory => &["path right", "luminance right"],
        }
    }

    /// How much is right by chance, where an answer is right or wrong.
    #[cfg(feature = "window")]
    pub fn guessed_percent(self) -> Option<f64> {
        match self {
            Self::Speed | Self::Distance => Some(50.0),
            Self::Trajectory => Some(100.0 / 3.0),
            Self::Localise | Self::Height | Self::Brightness => None,
        }
    }

    /// Its answers are numbers, and are more or less wrong.
    pub fn is_graded(self) -> bool {
        matches!(self, Self::Localise | Self::Height | Self::Brightness)
    }
}

/// The design of a listening test: its task, its length and its sound.
#[derive(Clone)]
pub struct Protocol {
    /// The built-in name, or the file's without its folder and extension.
    pub name: String,
    pub task: Task,
    /// The preset with `set` on top.
    pub settings: Settings,
    pub blocks: u32,
    /// In each block.
    pub trials: u32,
    pub rest_s: f64,
    pub seconds: f64,
    pub replay: bool,
    pub feedback: bool,
    pub blind: bool,
    pub notes: Vec<f32>,
    pub reference_every: u32,
    pub examples: u32,
    pub ratio: f32,
    pub hold_position: bool,
    pub distances_cm: Vec<f32>,
    pub azimuths: Vec<f32>,
    pub models: Vec<Model>,
    pub source: String,
    /// A measure, or "MEASURE, block N", and its published value.
    pub published: Vec<(String, f64)>,
}

impl Protocol {
    pub fn load(name: &str) -> Result<Self> {
        let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        document::load(name, "protocol", BUILT_IN, |toml| Self::parse(&stem, toml))
    }

    pub fn parse(name: &str, toml: &str) -> Result<Self> {
        let mut protocol = Self {
            name: name.into(),
            task: Task::Localise,
            settings: Settings::default(),
            blocks: 1,
            trials: 10,
            rest_s: 0.0,
            seconds: 3.0,
            replay: true,
            feedback: false,
            blind: false,
            notes: Vec::new(),
            reference_every: 0,
            examples: 0,
            ratio: 1.8,
            hold_position: false,
            distances_cm: Vec::new(),
            azimuths: vec![90.0],
            models: vec![Model::NearField],
            source: String::new(),
            published: Vec::new(),
        };
        // The preset comes first, wherever its line is.
        for first in [true, false] {
            document::read_keys(toml, &KEYS, |key, value| {
                if (key == "preset") == first { protocol.set(key, value) } else { Ok(()) }
            })?;
        }
        ensure!(
            document::entries(toml)?.iter().any(|entry| entry.key == "task"),
            "it names no task: {}",
            Task::KIND.describe()
        );
        ensure!(
            protocol.task != Task::Distance || protocol.distances_cm.len() >= 2,
            "the distance task needs at least two distances_cm"
        );
        Ok(protocol)
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        let items = || list_of(value, 128);
        let numbers = |min: f32, max: f32| {
            items()?
                .iter()
                .map(|item| number_within(item, min.into(), max.into()).map(|number| number as f32))
                .collect::<Result<Vec<f32>>>()
        };
        match key {
            "task" => self.task = Task::read(value, Task::KIND)?,
            "preset" => presets::apply_built_in(&mut self.settings, &text_of(value)?)?,
            "set" => {
                for item in items()? {
                    self.settings.assign(&text_of(&item)?)?;
                }
            }
            "blocks" => self.blocks = whole_within(value, 1.0, 100.0)?,
            "trials" => self.trials = whole_within(value, 1.0, 1000.0)?,
            "rest_s" => self.rest_s = number_within(value, 0.0, 3600.0)?,
            "seconds" => self.seconds = number_within(value, 0.2, 60.0)?,
            "replay" => self.replay = switch_of(value)?,
            "feedback" => self.feedback = switch_of(value)?,
            "blind" => self.blind = switch_of(value)?,
            "notes" => self.notes = numbers(NOTE_LIMITS.0, NOTE_LIMITS.1)?,
            "reference_every" => self.reference_every = whole_within(value, 0.0, 1000.0)?,
            "examples" => self.examples = whole_within(value, 0.0, 100.0)?,
            "ratio" => self.ratio = number_within(value, 1.01, 10.0)? as f32,
            "hold_position" => self.hold_position = switch_of(value)?,
            "distances_cm" => {
                self.distances_cm = numbers(11.0, 10_000.0)?;
                self.distances_cm.sort_by(f32::total_cmp);
                self.distances_cm.dedup();
            }
            "azimuths" => self.azimuths = numbers(-360.0, 360.0)?,
            "models" => {
                self.models = items()?.iter().map(|item| Model::read(item, Model::KIND)).collect::<Result<_>>()?;
            }
            "source" => self.source = text_of(value)?,
            _ => self.published = items()?.iter().map(published).collect::<Result<_>>()?,
        }
        Ok(())
    }
}

fn published(item: &Value) -> Result<(String, f64)> {
    let [measure, value] = &item.as_array().context("each item is a list")?[..] else {
        bail!("{} is not [\"measure\", value]", shown(item))
    };
    Ok((text_of(measure)?, number_within(value, -1e6, 1e6)?))
}
