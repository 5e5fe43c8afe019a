//! Which columns of a table are its time and its points, by the headers of Kinetone and of other tools.

use anyhow::Result;

use super::units::{LengthUnit, TimeUnit};
use crate::base::text::Decoded;
use crate::base::text::table::{Table, column_name};

const TIMES: [&str; 9] = ["time", "t", "timestamp", "time_stamp", "times", "seconds", "sec", "elapsed", "timecode"];
const FRAMES: [&str; 8] =
    ["frame", "frames", "frame_number", "frame_no", "frame_id", "frame_index", "frame_idx", "framenumber"];
const CERTAINTIES: [&str; 3] = ["likelihood", "confidence", "visibility"];
/// An x and a y of these are no place.
const LETTERS_OF_CHANGE: [&str; 3] = ["vx", "ax", "dx"];
const WORDS_OF_CHANGE: [&str; 8] = ["vel", "velocity", "speed", "acc", "accel", "acceleration", "gyro", "force"];
const SEPARATORS: [char; 4] = ['_', '/', '.', ':'];

/// A program whose exports are known by their look.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Tracker,
    Kinovea,
    DeepLabCut,
    Toolbox,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Tracker => "Tracker",
            Self::Kinovea => "Kinovea",
            Self::DeepLabCut => "DeepLabCut",
            Self::Toolbox => "the Musical Gestures Toolbox",
        }
    }
}

/// The columns of one thing that was followed.
#[derive(Clone)]
pub struct Point {
    pub name: String,
    pub x: usize,
    pub y: usize,
    pub certainty: Option<usize>,
}

#[derive(Clone)]
pub struct Columns {
    pub tool: Option<Tool>,
    pub time: usize,
    /// As far as the header or the tool says.
    pub time_unit: Option<TimeUnit>,
    pub length_unit: Option<LengthUnit>,
    /// There is at least one.
    pub points: Vec<Point>,
}

/// A column's name, and the unit that it ends in: `x (m)`, `x[mm]`, `time_ms`.
fn split_unit(cell: &str) -> (String, String) {
    let name = column_name(cell);
    if let Some((name, unit)) = name.strip_suffix([')', ']']).and_then(|name| name.rsplit_once(['(', '['])) {
        return (name.trim_end_matches('_').into(), unit.into());
    }
    let is_unit = |unit: &str| TimeUnit::named(unit).is_some() || LengthUnit::named(unit).is_some();
    match name.rsplit_once(['_', '/']).filter(|(_, unit)| is_unit(unit)) {
        Some((name, unit)) => (name.trim_end_matches("_in").trim_end_matches('_').into(), unit.into()),
        None if cell.trim_end().ends_with("(s)") || cell.trim_end().ends_with("[s]") => (name, "s".into()),
        None => (name, String::new()),
    }
}

/// Each x with its y. `hand_x`, `Nose X`, `ComX`, `x_hand` and `x1` are all such an x.
fn points_among(names: &[String], cells: &[String]) -> Vec<Point> {
    let point_at = |x: usize| {
        let (before, after) =
            names[x].strip_suffix('x').map(|stem| (stem, "")).or(names[x].strip_prefix('x').map(|stem| ("", stem)))?;
        // Tracker has the same names for each of its points, so the nearest to the right is the one.
        let find = |part: &str| (x..names.len()).chain(0..x).find(|&at| names[at] == format!("{before}{part}{after}"));
        let stem = [before, after].concat();
        let written = cells[x].trim().rsplit_once("/0/").map(|(name, _)| name.to_owned());
        let name = written.unwrap_or(stem.trim_matches(SEPARATORS).into());
        Some(Point { name, x, y: find("y")?, certainty: CERTAINTIES.into_iter().find_map(find) })
    };
    let mut points: Vec<Point> = (0..names.len()).filter_map(point_at).collect();
    points.retain(|point| {
        !LETTERS_OF_CHANGE.contains(&names[point.x].as_str())
            && !point.name.split(SEPARATORS).any(|word| WORDS_OF_CHANGE.contains(&word))
    });
    if points.iter().any(|point| point.name.is_empty()) {
        points.retain(|point| point.name.is_empty());
    }
    points
}

impl Columns {
    /// If no header is known, the error says what one of `time`, `x` and `y` lacks.
    pub fn find(open: impl Fn() -> Result<Decoded>) -> Result<(Table, Self)> {
        if let Some(found) = Table::search(open()?, Self::of)? {
            let repeats_a_name = found.1.points.len() > 1 && found.1.points[1].name.is_empty();
            if !repeats_a_name {
                return Ok(found);
            }
        }
        Table::new(open()?, &["time", "x", "y"])?;
        anyhow::bail!("two of its points have the same name")
    }

    /// `above` are the rows before this one.
    fn of(above: &[Vec<String>], cells: &[String]) -> Option<Self> {
        if cells.first().is_some_and(|first| column_name(first) == "coords") {
            return Self::of_deeplabcut(above, cells);
        }
        let (names, units): (Vec<String>, Vec<String>) = cells.iter().map(|cell| split_unit(cell)).unzip();
        let count = |wanted: &str| cells.iter().filter(|cell| column_name(cell) == wanted).count();
        if count("time") > 1 || count("y") > count("x") {
            return None;
        }
        let find = |known: &[&str]| known.iter().find_map(|known| names.iter().position(|name| name == known));
        let (time, time_unit) = match find(&TIMES) {
            Some(at) if units[at].is_empty() => (at, (names[at].starts_with("sec")).then_some(TimeUnit::Seconds)),
            Some(at) => (at, Some(TimeUnit::named(&units[at])?)),
            None => match find(&["ms", "millis", "milliseconds"]) {
                Some(at) => (at, Some(TimeUnit::Milliseconds)),
                None => (find(&FRAMES)?, Some(TimeUnit::Frames)),
            },
        };
        let mut points = points_among(&names, cells);
        let first = points.first()?.x;
        let length_unit = if units[first].is_empty() {
            None
        } else {
            Some(LengthUnit::named(&units[first]).unwrap_or(LengthUnit::Unknown))
        };

        let title =
            above.last().filter(|title| title.iter().any(|cell| !cell.trim().is_empty() && !cell.starts_with('#')));
        let tool = if above.iter().flatten().any(|cell| cell.contains("Kinovea")) || names[first].ends_with("/0/x") {
            Some(Tool::Kinovea)
        } else if points.iter().any(|point| point.name == "com") {
            points.retain(|point| point.name == "com");
            Some(Tool::Toolbox)
        } else if let Some(title) = title.filter(|_| names[time] == "t") {
            for point in points.iter_mut().filter(|point| point.name.is_empty()) {
                let before = &title[..title.len().min(point.y + 1)];
                point.name =
                    before.iter().map(|cell| cell.trim()).rfind(|cell| !cell.is_empty()).unwrap_or_default().into();
            }
            Some(Tool::Tracker)
        } else {
            None
        };
        let usual_time = (tool == Some(Tool::Tracker)).then_some(TimeUnit::Seconds);
        let usual_length = matches!(tool, Some(Tool::Tracker | Tool::Kinovea)).then_some(LengthUnit::Unknown);
        Some(Self {
            tool,
            time,
            time_unit: time_unit.or(usual_time),
            length_unit: length_unit.or(usual_length),
            points,
        })
    }

    /// Under a row `scorer`, it has rows that name each column's individual and body part.
    fn of_deeplabcut(above: &[Vec<String>], cells: &[String]) -> Option<Self> {
        let is_named = |row: &&Vec<String>| {
            row.first().is_some_and(|first| ["individuals", "bodyparts"].contains(&column_name(first).as_str()))
        };
        let labels: Vec<&Vec<String>> = above.iter().filter(is_named).collect();
        let is = |at: usize, name: &str| cells.get(at).is_some_and(|cell| column_name(cell) == name);
        let point_at = |x: usize| Point {
            name: labels.iter().filter_map(|row| Some(row.get(x)?.trim())).collect::<Vec<_>>().join(" "),
            x,
            y: x + 1,
            certainty: Some(x + 2).filter(|&at| is(at, "likelihood")),
        };
        let points: Vec<Point> = (0..cells.len()).filter(|&at| is(at, "x") && is(at + 1, "y")).map(point_at).collect();
        let unit = if is(points.first()?.y + 1, "z") { LengthUnit::Unknown } else { LengthUnit::Pixels };
        Some(Self {
            tool: Some(Tool::DeepLabCut),
            time: 0,
            time_unit: Some(TimeUnit::Frames),
            length_unit: Some(unit),
            points,
        })
    }

    pub fn are_ours(&self, table: &Table) -> bool {
        self.tool.is_none() && ["time", "x", "y"].iter().all(|name| table.column(name).is_some())
    }

    /// Returns whether the table's current row is one of units, which are then taken.
    pub fn take_units_from(&mut self, table: &Table) -> bool {
        let unit_of = |column: usize| table.text(Some(column)).trim_matches(['(', ')', '[', ']']).to_lowercase();
        let Some(time_unit) = TimeUnit::named(&unit_of(self.time)) else { return false };
        self.time_unit = Some(time_unit);
        self.length_unit = LengthUnit::named(&unit_of(self.points[0].x)).or(self.length_unit);
        true
    }
}
