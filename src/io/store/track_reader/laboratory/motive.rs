//! The CSV of OptiTrack Motive: a line of settings, then rows that give each column's type, name and quantity.

use anyhow::{Context, Result, bail, ensure};

use super::capture::Capture;
use super::lines::{Lines, cell, name_above, triples};
use crate::base::text;
use crate::io::store::track_reader::facts::{Tool, Up};

/// Between the settings and the header there are rows of types, names, ids, parents and quantities.
const MAX_LABEL_ROWS: usize = 20;

fn is_settings(row: &[String]) -> bool {
    cell(row, 0).eq_ignore_ascii_case("Format Version")
}

pub fn is_one(head: &[Vec<String>]) -> bool {
    let is_its_own = |cell: &String| ["Length Units", "Export Frame Rate", "Position"].contains(&cell.as_str());
    head.iter().any(|row| is_settings(row)) && head.iter().flatten().any(is_its_own)
}

pub fn read(mut lines: Lines) -> Result<Capture> {
    while lines.advance()? && !is_settings(&lines.cells()) {}
    let settings = lines.cells();
    let stated = |key: &str| settings.iter().position(|known| known == key).map(|at| cell(&settings, at + 1));
    let mut labels = Vec::new();
    while !lines.cell(0).eq_ignore_ascii_case("Frame") {
        ensure!(
            labels.len() < MAX_LABEL_ROWS && lines.advance()?,
            "it is an export of Motive with no header that starts with Frame"
        );
        labels.push(lines.cells());
    }
    let [types, names, .., header] = &labels[..] else {
        bail!("it is an export of Motive with no rows of types and names above its header");
    };
    let names = labels.iter().find(|row| row.iter().take(2).any(|title| title == "Name")).unwrap_or(names);
    let quantities = &labels[labels.len() - 2];
    let has_quantities = quantities.iter().any(|quantity| quantity == "Position" || quantity == "Rotation");
    let mut columns = triples(header, ["X", "Y", "Z"]);
    columns.retain(|&x| !has_quantities || name_above(quantities, x) == "Position");

    let mut capture = Capture::new(Tool::Motive, stated("Length Units").unwrap_or("m"), Some(Up::Y));
    if stated("Coordinate Space") == Some("Local") && columns.iter().any(|&x| name_above(types, x) == "Bone") {
        columns.retain(|&x| name_above(types, x) != "Bone");
        ensure!(!columns.is_empty(), "its bones are relative to one another; export it with global coordinates");
        capture.told.push("its bones are relative to one another, and are left out".into());
    }
    // A marker may be there twice: as it was seen, and where its rigid body or bone would have it.
    let is_solved = |x: usize| name_above(types, x).ends_with(" Marker");
    columns.sort_by_key(|&x| is_solved(x));
    capture.begin_series(columns.iter().map(|&x| name_above(names, x).to_owned()), false)?;

    let time = header.iter().position(|name| name == "Time" || name.starts_with("Time ("));
    let rate_hz = stated("Export Frame Rate").or(stated("Capture Frame Rate")).and_then(text::number);
    while lines.advance()? {
        let time_s = match time {
            Some(at) => lines.time(at)?,
            None => lines.time(0)? / rate_hz.filter(|&rate_hz| rate_hz > 0.0).context("it has no times and no rate")?,
        };
        capture.add_frame(time_s, lines.places(&columns)?)?;
    }
    capture.expect_frames(stated("Total Exported Frames").and_then(text::number));
    Ok(capture)
}
