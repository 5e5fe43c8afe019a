//! Which columns of a table are its time and its points, by the headers of Kinetone and of other tools.

use anyhow::Result;

use super::facts::{Facts, Tool};
use super::units::{LengthUnit, TimeUnit};
use crate::base::text::Decoded;
use crate::base::text::table::{Table, column_name};

const TIMES: [&str; 9] = ["time", "t", "timestamp", "time_stamp", "times", "seconds", "sec", "elapsed", "timecode"];
const FRAMES: [&str; 10] = [
    "frame",
    "frames",
    "frame_number",
    "frame_no",
    "frame_id",
    "frame_index",
    "frame_idx",
    "framenumber",
    "fnum",
    "frame_num",
];
const CERTAINTIES: [&str; 3] = ["likelihood", "confidence", "visibility"];
/// An x and a y of these are no place.
const LETTERS_OF_CHANGE: [&str; 3] = ["vx", "ax", "dx"];
const WORDS_OF_CHANGE: [&str; 8] = ["vel", "velocity", "speed", "acc", "accel", "acceleration", "gyro", "force"];
/// Nor are these, beside others that are.
const WORDS_OF_TURNING: [&str; 7] = ["rot", "rotation", "orientation", "quat", "quaternion", "euler", "q"];
const SEPARATORS: [char; 4] = ['_', '/', '.', ':'];

/// The columns of one thing that was followed.
#[derive(Clone)]
pub struct Point {
    pub name: String,
    pub x: usize,
    pub y: usize,
    pub z: Option<usize>,
    pub certainty: Option<usize>,
}

#[derive(Clone)]
pub struct Columns {
    pub facts: Facts,
    /// `None` if each row is a frame.
    pub time: Option<usize>,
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

fn length_unit_of(unit: &str) -> Option<LengthUnit> {
    (!unit.is_empty()).then(|| LengthUnit::named(unit).unwrap_or(LengthUnit::Unknown))
}

/// Each x with its y, and with its z if that is in the same unit. `hand_x`, `Nose X`, `ComX`, `x_hand` and `x1` are all such an x.
fn points_among(names: &[String], units: &[String], cells: &[String]) -> Vec<Point> {
    let point_at = |x: usize| {
        let (before, after) =
            names[x].strip_suffix('x').map(|stem| (stem, "")).or(names[x].strip_prefix('x').map(|stem| ("", stem)))?;
        // Tracker has the same names for each of its points, so the nearest to the right is the one.
        let find = |part: &str| (x..names.len()).chain(0..x).find(|&at| names[at] == format!("{before}{part}{after}"));
        let stem = [before, after].concat();
        let written = cells[x].trim().rsplit_once("/0/").map(|(name, _)| name.to_owned());
        let name = written.unwrap_or(stem.trim_matches(SEPARATORS).into());
        let z = find("z").filter(|&z| units[z] == units[x]);
        Some(Point { name, x, y: find("y")?, z, certainty: CERTAINTIES.into_iter().find_map(find) })
    };
    let mut points: Vec<Point> = (0..names.len()).filter_map(point_at).collect();
    points.retain(|point| {
        !LETTERS_OF_CHANGE.contains(&names[point.x].as_str())
            && !point.name.split(SEPARATORS).any(|word| WORDS_OF_CHANGE.contains(&word))
    });
    let turns = |point: &Point| point.name.split(SEPARATORS).any(|word| WORDS_OF_TURNING.contains(&word));
    if !points.iter().all(turns) {
        points.retain(|point| !turns(point));
    }
    if points.iter().any(|point| point.name.is_empty()) {
        points.retain(|point| point.name.is_empty());
    }
    points
}

/// Points whose columns are a bare x and y take their names from the row above the header.
fn name_from_above(points: &mut [Point], title: &[String]) {
    for point in points.iter_mut().filter(|point| point.name.is_empty()) {
        let before = &title[..title.len().min(point.y + 1)];
        point.name = before.iter().map(|cell| cell.trim()).rfind(|cell| !cell.is_empty()).unwrap_or_default().into();
    }
}

impl Columns {
    /// If no header is known, the error says what one of `time`, `x` and `y` lacks.
    pub fn find(open: impl Fn() -> Result<Decoded>) -> Result<(Table, Self)> {
        let found = match Table::search(open()?, Self::of)? {
            None => Table::search(open()?, |_, cells| Self::without_times(cells))?,
            found => found,
        };
        if let Some(found) = found {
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
        let mut points = points_among(&names, &units, cells);
        let first = points.first()?.x;
        let length_unit = length_unit_of(&units[first]);

        let title =
            above.last().filter(|title| title.iter().any(|cell| !cell.trim().is_empty() && !cell.starts_with('#')));
        let filled_cells = |row: &[String]| row.iter().filter(|cell| !cell.trim().is_empty()).count();
        let tool = if above.iter().flatten().any(|cell| cell.contains("Kinovea")) || names[first].ends_with("/0/x") {
            Some(Tool::Kinovea)
        } else if points.iter().any(|point| point.name == "com") {
            points.retain(|point| point.name == "com");
            Some(Tool::Toolbox)
        } else if let Some(title) = title.filter(|_| names[time] == "t") {
            name_from_above(&mut points, title);
            Some(Tool::Tracker)
        } else {
            if let Some(title) = title.filter(|title| points.len() > 1 && filled_cells(title) >= points.len()) {
                name_from_above(&mut points, title);
            }
            None
        };
        let usual_time = (tool == Some(Tool::Tracker)).then_some(TimeUnit::Seconds);
        let usual_length = matches!(tool, Some(Tool::Tracker | Tool::Kinovea)).then_some(LengthUnit::Unknown);
        let facts = Facts {
            tool,
            time_unit: time_unit.or(usual_time),
            length_unit: length_unit.or(usual_length),
            ..Facts::default()
        };
        Some(Self { facts, time: Some(time), points })
    }

    /// FreeMoCap and others write named points in space, with a row for each frame and no column that counts them.
    fn without_times(cells: &[String]) -> Option<Self> {
        let (names, units): (Vec<String>, Vec<String>) = cells.iter().map(|cell| split_unit(cell)).unzip();
        let points = points_among(&names, &units, cells);
        let first = points.first().filter(|point| point.z.is_some() && !point.name.is_empty())?;
        let length_unit = length_unit_of(&units[first.x]);
        let facts = Facts { time_unit: Some(TimeUnit::Frames), length_unit, ..Facts::default() };
        (!names.iter().any(|name| TIMES.contains(&name.as_str()))).then_some(Self { facts, time: None, points })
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
            z: Some(x + 2).filter(|&at| is(at, "z")),
            certainty: Some(x + 2).filter(|&at| is(at, "likelihood")),
        };
        let points: Vec<Point> = (0..cells.len()).filter(|&at| is(at, "x") && is(at + 1, "y")).map(point_at).collect();
        let unit = if points.first()?.z.is_some() { LengthUnit::Unknown } else { LengthUnit::Pixels };
        let facts = Facts {
            tool: Some(Tool::DeepLabCut),
            time_unit: Some(TimeUnit::Frames),
            length_unit: Some(unit),
            ..Facts::default()
        };
        Some(Self { facts, time: Some(0), points })
    }

    pub fn are_ours(&self, table: &Table) -> bool {
        self.facts.tool.is_none() && ["time", "x", "y"].iter().all(|name| table.column(name).is_some())
    }

    /// Returns whether the table's current row is one of units, which are then taken.
    pub fn take_units_from(&mut self, table: &Table) -> bool {
        let unit_of = |column: usize| table.text(Some(column)).trim_matches(['(', ')', '[', ']']).to_lowercase();
        let Some(time_unit) = self.time.and_then(|time| TimeUnit::named(&unit_of(time))) else { return false };
        self.facts.time_unit = Some(time_unit);
        self.facts.length_unit = LengthUnit::named(&unit_of(self.points[0].x)).or(self.facts.length_unit);
        for point in &mut self.points {
            point.z = point.z.filter(|&z| unit_of(z) == unit_of(point.x));
        }
        true
    }

    /// Some programs leave their column of times empty. If the current row has a place and only a frame, frames are counted.
    pub fn prefer_frames_if_untimed(&mut self, table: &Table) {
        let is_filled = |column: Option<usize>| matches!(table.number(column), Ok(Some(_)));
        let frame = FRAMES.iter().find_map(|name| table.column(name));
        let is_untimed = matches!(table.number(self.time), Ok(None));
        if is_untimed && is_filled(frame) && self.points.iter().any(|point| is_filled(Some(point.x))) {
            self.time = frame;
            self.facts.time_unit = Some(TimeUnit::Frames);
        }
    }
}
