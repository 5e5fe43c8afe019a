//! Kinovea's spreadsheets, in which each track is a table of its own below the last, and its JSON.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value;

use super::capture::{Capture, length_unit};
use super::lines::{Lines, cell};
use crate::base::text;
use crate::base::units::quantile;
use crate::io::store::track_reader::cells::seconds_of;
use crate::io::store::track_reader::facts::Tool;
use crate::io::store::track_reader::units::TimeUnit;

/// Whole times with no unit are frames if their usual step is below the first, and milliseconds below the second.
const LEAST_MILLISECOND_STEP: f64 = 1.5;
const LEAST_MICROSECOND_STEP: f64 = 1000.0;

/// Where one track's table has what.
struct Header {
    time: usize,
    /// Each point's name and the column of its x.
    points: Vec<(String, usize)>,
    /// Up to Kinovea 0.9.4 a header does not state it.
    time_unit: Option<String>,
    length_unit: String,
}

/// The unit in a title such as `X (cm)`.
fn unit_in<'a>(title: &'a str, name: &str) -> Option<&'a str> {
    title.strip_prefix(name)?.trim_start().strip_prefix('(')?.strip_suffix(')')
}

impl Header {
    /// Up to Kinovea 0.9.4: `Label :` and its name, `Coords (x,y:cm; t:time)`, and then `x`, `y` and `t`.
    fn older([label, coords, header]: &[Vec<String>; 3]) -> Option<Self> {
        let coords = coords.join(",");
        let (_, unit) = coords.strip_prefix("Coords")?.split_once(':')?;
        (cell(header, 0) == "x" && cell(header, 1) == "y" && cell(header, 2) == "t").then(|| Self {
            time: 2,
            points: vec![(label.iter().skip(1).find(|name| !name.is_empty()).cloned().unwrap_or_default(), 0)],
            time_unit: None,
            length_unit: unit.split([';', ',', ')']).next().unwrap_or_default().into(),
        })
    }

    /// Later: the track's name, its points' names, and then `Time (s)` with `X (cm)` and `Y (cm)` for each point.
    fn newer([first, second, header]: &[Vec<String>; 3]) -> Option<Self> {
        let time_unit = unit_in(cell(header, 0), "Time")?;
        let length_unit = unit_in(cell(header, 1), "X")?;
        let width = header.iter().take_while(|title| !title.is_empty()).count();
        let columns: Vec<usize> = (1..width).step_by(2).collect();
        let is_pair = |&x: &usize| unit_in(&header[x], "X").and(unit_in(cell(header, x + 1), "Y")).is_some();
        let track = [second, first].into_iter().map(|row| cell(row, 0)).find(|name| !name.is_empty())?;
        let name_of = |x: usize| if columns.len() > 1 { format!("{track}:{}", cell(second, x)) } else { track.into() };
        columns.iter().all(is_pair).then(|| Self {
            time: 0,
            points: columns.iter().map(|&x| (name_of(x), x)).collect(),
            time_unit: Some(time_unit.into()),
            length_unit: length_unit.into(),
        })
    }
}

/// The newer layout is not told from a plain table's, unless it is in a spreadsheet.
pub fn is_one(head: &[Vec<String>], is_a_sheet: bool) -> bool {
    let blank = [Vec::new()];
    let rows = [&blank[..], head].concat();
    rows.array_windows().any(|rows| Header::older(rows).is_some() || (is_a_sheet && Header::newer(rows).is_some()))
}

/// A sheet with only Kinovea's list of crosses has a time, an x and a y, and is no path.
pub fn has_only_single_places(table: &Path) -> bool {
    let is_list = |[title, header]: &[Vec<String>; 2]| {
        ["Points", "Positions"].contains(&cell(title, 0)) && cell(header, 0) == "Name"
    };
    Lines::head(table).is_some_and(|head| head.array_windows().any(is_list))
}

pub fn read(mut lines: Lines) -> Result<Capture> {
    let mut capture = Capture::new(Tool::Kinovea, "", None);
    let mut rows: [Vec<String>; 3] = Default::default();
    lines.advance()?;
    while !lines.is_blank() {
        rows.rotate_left(1);
        rows[2] = lines.cells();
        lines.advance()?;
        if let Some(header) = Header::older(&rows).or_else(|| Header::newer(&rows)) {
            read_track(&mut lines, &mut capture, &header)?;
            rows = Default::default();
        }
    }
    Ok(capture)
}

/// From the line below its header to the first that is not its own.
fn read_track(lines: &mut Lines, capture: &mut Capture, header: &Header) -> Result<()> {
    capture.begin_series(header.points.iter().map(|(name, _)| name.clone()), false)?;
    let mut times: Vec<(String, u64)> = Vec::new();
    loop {
        // The next track's name may be a number too, but it follows a blank row and has nothing beside it.
        let has_places = (0..lines.width()).any(|at| at != header.time && !lines.cell(at).is_empty());
        let follows_on = times.last().is_some_and(|(_, line)| line + 1 == lines.number);
        let has_a_time = lines.cell(header.time).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        if !has_a_time || !(has_places || follows_on) {
            break;
        }
        let place = |(_, x): &(String, usize)| Ok([lines.value(*x)?, lines.value(x + 1)?, f64::NAN]);
        capture.add_frame(0.0, header.points.iter().map(place).collect::<Result<Vec<_>>>()?)?;
        // A time may have its frame behind it, in brackets.
        times.push((lines.cell(header.time).split('(').next().unwrap_or_default().trim().to_owned(), lines.number));
        lines.advance()?;
    }
    ensure!(
        !header.points.iter().any(|(_, x)| [*x, x + 1].iter().all(|&at| text::number(lines.cell(at)).is_some())),
        "line {}: {} is not a time",
        lines.number,
        text::quoted(lines.cell(header.time))
    );

    let has = |marks: &[char]| times.iter().any(|(time, _)| time.contains(marks));
    let [is_a_clock, has_decimals] = [has(&[':']), has(&['.', ','])];
    for (value, (time, line)) in capture.times_mut().iter_mut().zip(&times) {
        let read = match (time.contains(':'), is_a_clock && !has_decimals) {
            (true, _) => seconds_of(time, true),
            // Some versions leave out the seconds while they are 0: 960 comes before 01:000.
            (false, true) => text::number(time)
                .map(|fraction| fraction / 10f64.powi(time.trim_start_matches('-').len().min(9) as i32)),
            (false, false) => text::number(time),
        };
        *value = read.with_context(|| format!("line {line}: {} is not a time", text::quoted(time)))?;
    }
    let usual_step = quantile(capture.times_mut().array_windows().map(|[a, b]| b - a), 0.5);
    if let Some(step) = usual_step {
        capture.facts.time_unit = Some(match &header.time_unit {
            _ if is_a_clock => TimeUnit::Seconds,
            Some(name) => time_unit(name)?,
            None if has_decimals => TimeUnit::Seconds,
            None if step < LEAST_MILLISECOND_STEP => TimeUnit::Frames,
            None if step < LEAST_MICROSECOND_STEP => TimeUnit::Milliseconds,
            None => TimeUnit::Microseconds,
        });
    }
    capture.facts.length_unit = Some(length_unit(&header.length_unit));
    Ok(())
}

fn time_unit(name: &str) -> Result<TimeUnit> {
    TimeUnit::named(&name.to_lowercase()).with_context(|| {
        format!(
            "its times are in {}; choose seconds, milliseconds or frames in Kinovea's preferences",
            text::quoted(name)
        )
    })
}

#[derive(Deserialize)]
struct Export {
    data: Measurements,
}

#[derive(Deserialize)]
struct Measurements {
    timeseries: Vec<Series>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Series {
    name: String,
    time_unit: String,
    data_unit: String,
    time: Vec<f64>,
    /// Each point's x and y at those times. A missing one is the text "NaN".
    data: BTreeMap<String, Vec<[Value; 2]>>,
}

pub fn read_json(bytes: &[u8]) -> Result<Capture> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let export: Export =
        serde_json::from_str(&text).context("of JSON, only Kinovea's export is read, and this is not one")?;
    let mut capture = Capture::new(Tool::Kinovea, "", None);
    for series in export.data.timeseries {
        capture.facts.time_unit = Some(time_unit(&series.time_unit)?);
        capture.facts.length_unit = Some(length_unit(&series.data_unit));
        let name_of =
            |point| if series.data.len() > 1 { format!("{}:{point}", series.name) } else { series.name.clone() };
        capture.begin_series(series.data.keys().map(name_of), false)?;
        for (frame, &time) in series.time.iter().enumerate() {
            let value = |places: &[[Value; 2]], axis: usize| places.get(frame)?[axis].as_f64();
            let places = series.data.values().map(|places| [value(places, 0), value(places, 1), None]);
            capture.add_frame(time, places.map(|place| place.map(|value| value.unwrap_or(f64::NAN))))?;
        }
    }
    Ok(capture)
}
