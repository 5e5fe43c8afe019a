//! The CSV of Vicon Nexus and Tracker. Each section has a title, a rate, and rows of names, axes and units.

use anyhow::{Result, ensure};

use super::capture::{Capture, length_unit};
use super::lines::{Lines, cell, name_above, triples};
use crate::base::text;
use crate::io::store::track_reader::facts::{Tool, Up};
use crate::io::store::track_reader::units::LengthUnit;

fn is_header(row: &[String]) -> bool {
    cell(row, 0).eq_ignore_ascii_case("Frame") && cell(row, 1).replace(' ', "").eq_ignore_ascii_case("SubFrame")
}

/// Of a row that has nothing else.
fn rate_in(row: &[String]) -> Option<f64> {
    text::number(cell(row, 0)).filter(|&rate_hz| rate_hz > 0.0 && row[1..].iter().all(String::is_empty))
}

pub fn is_one(head: &[Vec<String>]) -> bool {
    head.array_windows().any(|[rate, _, header]| rate_in(rate).is_some() && is_header(header))
}

pub fn read(mut lines: Lines) -> Result<Capture> {
    let mut capture = Capture::new(Tool::Vicon, "mm", Some(Up::Z));
    capture.facts.is_up_certain = true;
    let mut has_places = false;
    // The last three rows: a section's title, rate and names, when its header comes.
    let mut above: [Vec<String>; 3] = Default::default();
    lines.advance()?;
    while !lines.is_blank() {
        let row = lines.cells();
        lines.advance()?;
        if let Some(rate_hz) = rate_in(&above[1]).filter(|_| is_header(&row)) {
            has_places |= read_section(&mut lines, &mut capture, &above, &row, rate_hz)?;
        }
        above.rotate_left(1);
        above[2] = row;
    }
    ensure!(has_places, "it is a Vicon export with no places of markers; export it with Trajectories");
    Ok(capture)
}

/// From the line below its `header` to the first that is not its own. Returns whether it has any places.
fn read_section(
    lines: &mut Lines,
    capture: &mut Capture,
    [title, _, names]: &[Vec<String>; 3],
    header: &[String],
    rate_hz: f64,
) -> Result<bool> {
    let is_a_frame = |lines: &Lines| text::number(lines.cell(0)).is_some();
    let mut units = Vec::new();
    if !is_a_frame(lines) {
        units = lines.cells();
        lines.advance()?;
    }
    let title = cell(title, 0).to_lowercase();
    // A model's angles, forces and moments have an X, a Y and a Z too.
    let metres_of = |x: usize| match length_unit(if units.is_empty() { "mm" } else { cell(&units, x) }) {
        LengthUnit::Metric(metres, _) if title != "devices" => Some(metres),
        _ => None,
    };
    let (columns, metres): (Vec<usize>, Vec<f64>) = [["X", "Y", "Z"], ["TX", "TY", "TZ"]]
        .into_iter()
        .flat_map(|axes| triples(header, axes))
        .filter_map(|x| Some((x, metres_of(x)?)))
        .unzip();
    let are_computed = ["model outputs", "segments", "joints"].contains(&title.as_str());
    capture.begin_series(columns.iter().map(|&x| name_above(names, x).to_owned()), are_computed)?;
    let mut first_frame = None;
    while is_a_frame(lines) {
        if !columns.is_empty() {
            let frame = lines.time(0)?;
            let places = lines.places(&columns)?.into_iter().zip(&metres);
            let places_mm = places.map(|(place, metres)| place.map(|value| value * metres * 1000.0));
            capture.add_frame((frame - *first_frame.get_or_insert(frame)) / rate_hz, places_mm)?;
        }
        lines.advance()?;
    }
    ensure!(
        text::number(lines.cell(1)).is_none(),
        "line {}: {} is not the number of a frame",
        lines.number,
        text::quoted(lines.cell(0))
    );
    Ok(!columns.is_empty())
}
