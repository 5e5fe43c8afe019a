//! The TSV of Qualisys Track Manager: lines of a key and its values, perhaps a header, and then the frames.

use anyhow::{Context, Result, ensure};

use super::capture::Capture;
use super::lines::{Lines, begins_with, cell};
use crate::base::text::{self, table::is_gap};
use crate::io::store::track_reader::facts::{Tool, Up};

pub fn is_one(head: &[Vec<String>]) -> bool {
    let has = |key: &str| head.iter().any(|row| begins_with(row, key));
    has("FREQUENCY") && (has("NO_OF_FRAMES") || has("MARKER_NAMES"))
}

/// What stands above the frames.
#[derive(Default)]
struct Preamble {
    rate_hz: Option<f64>,
    frames: Option<f64>,
    names: Vec<String>,
    /// Its export is optional.
    header: Vec<String>,
}

pub fn read(mut lines: Lines) -> Result<Capture> {
    lines.splits_at_spaces = true;
    let preamble = read_preamble(&mut lines)?;
    let (names, columns): (Vec<String>, Vec<usize>) = if preamble.header.is_empty() {
        // The frame and the time are optional too, and come first.
        let filled = lines.cells().iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let width = if filled < 3 * preamble.names.len() { lines.width() } else { filled };
        let first = Some(width.saturating_sub(3 * preamble.names.len())).filter(|&extra| extra > 1).unwrap_or(0);
        ensure!(
            first <= 3,
            "line {}: {width} values are too many for {} markers; export it with the column headers",
            lines.number,
            preamble.names.len()
        );
        preamble.names.iter().cloned().zip((first..).step_by(3)).unzip()
    } else {
        markers_in(&preamble).into_iter().unzip()
    };
    ensure!(!columns.is_empty(), "it is an export of Qualisys with no places of markers; export its 3D data");
    let rate_hz = preamble.rate_hz.filter(|&rate_hz| rate_hz > 0.0).context("its FREQUENCY is not a rate")?;
    let has_frame_numbers =
        if preamble.header.is_empty() { columns[0] > 0 } else { begins_with(&preamble.header, "Frame") };

    let mut capture = Capture::new(Tool::Qualisys, "mm", Some(Up::Z));
    capture.facts.is_up_certain = true;
    capture.begin_series(names, false)?;
    let mut first_frame = None;
    for row in 0u32.. {
        // With no frame numbers, a row of empty cells is a frame in which nothing was seen.
        if !lines.is_blank() || (!has_frame_numbers && lines.width() >= 3) {
            let frame = if has_frame_numbers { lines.time(0)? } else { f64::from(row) };
            // A lost marker is written as zeros, unless the user has chosen a word for it.
            let places =
                lines.places(&columns)?.into_iter().map(|place| if place == [0.0; 3] { [f64::NAN; 3] } else { place });
            capture.add_frame((frame - *first_frame.get_or_insert(frame)) / rate_hz, places)?;
        }
        if !advance_to_row(&mut lines)? {
            break;
        }
    }
    capture.expect_frames(preamble.frames);
    Ok(capture)
}

/// Past lines that have not even a delimiter.
fn advance_to_row(lines: &mut Lines) -> Result<bool> {
    while lines.advance_to_any()? {
        if !lines.line.trim_matches([' ', '\n']).is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// It leaves `lines` at the first frame.
fn read_preamble(lines: &mut Lines) -> Result<Preamble> {
    let mut preamble = Preamble::default();
    while lines.advance()? {
        let row = lines.cells();
        match cell(&row, 0) {
            "FREQUENCY" => preamble.rate_hz = text::number(cell(&row, 1)),
            "NO_OF_FRAMES" => preamble.frames = text::number(cell(&row, 1)),
            "MARKER_NAMES" | "BODY_NAMES" => {
                preamble.names = row[1..].iter().filter(|name| !name.is_empty()).cloned().collect();
            }
            first if first.is_empty() || is_gap(first) || text::number(first).is_some() => break,
            first if first == "Frame" || is_axis(first, "X") => preamble.header = row,
            _ => {}
        }
    }
    Ok(preamble)
}

fn is_axis(title: &str, axis: &str) -> bool {
    title.rsplit([' ', '_']).next() == Some(axis)
}

/// Each marker's name and first column. A title is `RWRA X`, or a bare `X` for a body or a segment.
fn markers_in(Preamble { header, names, .. }: &Preamble) -> Vec<(String, usize)> {
    let begins_one = |&x: &usize| ["X", "Y", "Z"].iter().zip(x..).all(|(axis, at)| is_axis(cell(header, at), axis));
    let name_of = |(marker, x): (usize, usize)| {
        let own = header[x].trim_end_matches('X').trim_end_matches([' ', '_']).trim_end_matches(" Pos");
        let name =
            [own, cell(names, marker), cell(header, x.wrapping_sub(1))].into_iter().find(|name| !name.is_empty());
        (name.unwrap_or_default().to_owned(), x)
    };
    (0..header.len()).filter(begins_one).enumerate().map(name_of).collect()
}
