//! An exercise, as its TOML file describes it.

use std::f32::consts::TAU;

use anyhow::{Context, Result, bail, ensure};
use toml::Value;

use crate::base::body::Part;
use crate::base::text::document::{self, list_of, number_within, shown, text_of, whole_within};
use crate::settings::{self, SettingValue, choice};
use crate::sound::mapping::Ladder;
use crate::sound::mapping::scale::NOTE_LIMITS;

pub const BUILT_IN: &[(&str, &str)] = &[
    ("reach", include_str!("../../assets/exercises/reach.toml")),
    ("trace", include_str!("../../assets/exercises/trace.toml")),
    ("melody", include_str!("../../assets/exercises/melody.toml")),
    ("raise", include_str!("../../assets/exercises/raise.toml")),
    ("both", include_str!("../../assets/exercises/both.toml")),
    ("paced", include_str!("../../assets/exercises/paced.toml")),
];

const KEYS: [&str; 14] = [
    "kind",
    "title",
    "radius",
    "hold_s",
    "timeout_s",
    "repeats",
    "targets",
    "shape",
    "notes",
    "height",
    "elevation",
    "goal_share",
    "speed_up",
    "instruction",
];
const MAX_TARGETS: usize = 1000;
const CIRCLE_TARGETS: u8 = 12;
/// A traced line has a target at least this often.
const LONGEST_LEG: f32 = 0.2;

choice!(Kind { Reach = "reach", Trace = "trace", Melody = "melody", Raise = "raise", Both = "both", Paced = "paced" });
choice!(Shape { Line = "line", Circle = "circle" });

/// A place within the person's range, 0 to 1 from its top left.
pub type Spot = [f32; 2];

/// What a person is asked to do.
#[derive(Clone, Debug, PartialEq)]
pub struct Exercise {
    pub kind: Kind,
    pub title: String,
    /// A share of the range's mean side.
    pub radius: f32,
    pub hold_s: f64,
    pub timeout_s: f64,
    pub repeats: u32,
    /// For a raise: a share of the range from its bottom, and the arm's angle, which overrules that when it is seen.
    pub height: f32,
    pub elevation_deg: Option<f32>,
    /// For a raise with no such angle: the goal's share of the way from the person's rest to their best.
    pub goal_share: Option<f32>,
    /// For a paced exercise: the share by which its last beat is faster than its first.
    pub speed_up: f64,
    instruction: String,
    /// The TOML that it was read from.
    pub source: String,
    targets: Vec<Spot>,
    notes: Vec<f32>,
}

impl Exercise {
    /// A built-in name, or a file.
    pub fn load(name: &str) -> Result<Self> {
        document::load(name, "exercise", BUILT_IN, Self::parse)
    }

    pub fn parse(toml: &str) -> Result<Self> {
        let mut exercise = Self {
            kind: Kind::Reach,
            title: String::new(),
            radius: 0.1,
            hold_s: 0.5,
            timeout_s: 20.0,
            repeats: 1,
            height: 0.8,
            elevation_deg: None,
            goal_share: None,
            speed_up: 0.1,
            instruction: String::new(),
            source: toml.into(),
            targets: Vec::new(),
            notes: Vec::new(),
        };
        document::read_keys(toml, &KEYS, |key, value| exercise.set(key, value))?;
        match exercise.kind {
            Kind::Reach => ensure!(!exercise.targets.is_empty(), "a reach needs targets"),
            Kind::Trace => {
                ensure!(exercise.targets.len() >= 2, "a trace needs shape = \"circle\", or at least two targets");
            }
            Kind::Paced => ensure!(exercise.targets.len() >= 2, "a paced exercise needs at least two targets"),
            Kind::Raise | Kind::Both => {}
            Kind::Melody => ensure!(!exercise.notes.is_empty(), "a melody needs notes"),
        }
        if exercise.title.is_empty() {
            exercise.title = exercise.kind.name().into();
        }
        Ok(exercise)
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        let each = |read: fn(&Value) -> Result<Spot>| {
            list_of(value, MAX_TARGETS)?.iter().map(read).collect::<Result<Vec<_>>>()
        };
        match key {
            "kind" => self.kind = Kind::read(value, Kind::KIND)?,
            "title" => self.title = text_of(value)?,
            "radius" => self.radius = number_within(value, 0.01, 0.5)? as f32,
            "hold_s" => self.hold_s = number_within(value, 0.0, 60.0)?,
            "timeout_s" => self.timeout_s = number_within(value, 1.0, 3600.0)?,
            "repeats" => self.repeats = whole_within(value, 1.0, 100.0)?,
            "height" => self.height = number_within(value, 0.1, 1.0)? as f32,
            "elevation" => self.elevation_deg = Some(number_within(value, 30.0, 180.0)? as f32),
            "goal_share" => self.goal_share = Some(number_within(value, 0.1, 1.0)? as f32),
            "speed_up" => self.speed_up = number_within(value, 0.0, 50.0)? / 100.0,
            "instruction" => self.instruction = text_of(value)?,
            "targets" => self.targets = each(spot)?,
            "shape" if Shape::read(value, Shape::KIND)? == Shape::Circle => {
                let on_circle =
                    |step: u8| (TAU * f32::from(step % CIRCLE_TARGETS) / f32::from(CIRCLE_TARGETS)).sin_cos();
                self.targets = (0..=CIRCLE_TARGETS)
                    .map(on_circle)
                    .map(|(sin, cos)| [0.5 - 0.33 * sin, 0.5 + 0.33 * cos])
                    .collect();
            }
            "notes" => {
                let note = |item: &Value| {
                    number_within(item, NOTE_LIMITS.0.into(), NOTE_LIMITS.1.into()).map(|note| note as f32)
                };
                self.notes = list_of(value, MAX_TARGETS)?.iter().map(note).collect::<Result<_>>()?;
            }
            _ => {}
        }
        Ok(())
    }

    /// With what has been set for the person in place of its own values.
    pub fn adjusted(self, wishes: &settings::Exercise) -> Self {
        Self {
            radius: wishes.radius.unwrap_or(self.radius),
            hold_s: wishes.hold_s.map_or(self.hold_s, f64::from),
            repeats: wishes.repeats.unwrap_or(self.repeats),
            elevation_deg: wishes.elevation.or(self.elevation_deg),
            ..self
        }
    }

    /// One sentence that says what to do.
    pub fn instruction(&self, followed: Option<Part>) -> String {
        if !self.instruction.is_empty() {
            return self.instruction.clone();
        }
        let sentence = match self.kind {
            Kind::Reach => "Move your hand into each circle, and hold it there.",
            Kind::Trace => "Follow the line with your hand.",
            Kind::Melody => "Move your hand into each circle, to play the next note of the tune.",
            Kind::Raise => "Raise your arm until the bar is full, and then lower it.",
            Kind::Both => "Raise and lower both hands together, like mirror images.",
            Kind::Paced => "Go from circle to circle at your own pace, and then keep to the beat.",
        };
        let Some(part) = followed.filter(|part| part.hand_side().is_none()) else { return sentence.into() };
        let own = format!("your {}", part.name().replace('_', " "));
        sentence.replace("your hand", &own).replace("your arm", &own)
    }

    /// Every target in turn, repeats included.
    pub fn targets(&self, ladder: &Ladder) -> Vec<Spot> {
        let once: Vec<Spot> = match self.kind {
            Kind::Reach | Kind::Trace | Kind::Paced | Kind::Raise | Kind::Both => self.targets.clone(),
            // From side to side, so that a repeated note is a movement too.
            Kind::Melody => {
                let mean = |notes: &[f32]| notes.iter().sum::<f32>() / notes.len() as f32;
                let octaves = ((mean(ladder.notes()) - mean(&self.notes)) / 12.0).round();
                self.notes
                    .iter()
                    .zip([0.3, 0.7].into_iter().cycle())
                    .map(|(note, x)| [x, 1.0 - ladder.height_of(note + 12.0 * octaves)])
                    .collect()
            }
        };
        let all = once.repeat(self.repeats as usize);
        if self.kind != Kind::Trace {
            return all;
        }
        let leg = |&[from, to]: &[Spot; 2]| {
            let steps = ((to[0] - from[0]).hypot(to[1] - from[1]) / LONGEST_LEG).ceil() as u8;
            (1..=steps).map(move |step| {
                [0, 1].map(|axis| crate::base::units::lerp(from[axis], to[axis], f32::from(step) / f32::from(steps)))
            })
        };
        [all[0]].into_iter().chain(all.array_windows().flat_map(leg)).collect()
    }
}

fn spot(value: &Value) -> Result<Spot> {
    let [x, y] = &list_of(value, 100)?[..] else { bail!("{} is not [x, y]", shown(value)) };
    let share = |value| {
        number_within(value, 0.0, 1.0).map(|share| share as f32).context("a target's x and y are shares of the range")
    };
    Ok([share(x)?, share(y)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broken_exercise_names_its_line_and_cause() {
        for (toml, message) in [
            ("kind = \"reach\"\nradios = 0.1", "line 2: there is no key \"radios\"; the nearest is radius"),
            ("targets = [[320, 240]]", "shares of the range"),
            ("kind = \"jump\"", "not one of reach, trace, melody"),
            ("kind = \"melody\"", "needs notes"),
        ] {
            let error = format!("{:#}", Exercise::parse(toml).unwrap_err());
            assert!(error.contains(message), "{error}");
        }
    }
}
