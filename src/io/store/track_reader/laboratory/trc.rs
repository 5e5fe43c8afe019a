//! TRC, the table of markers of Motion Analysis's Cortex, which OpenSim, OpenCap and Pose2Sim also write.

use anyhow::{Context, Result, ensure};

use super::capture::Capture;
use super::lines::{Lines, begins_with, cell};
use crate::base::text;
use crate::io::store::track_reader::facts::{Tool, Up};

/// Each row begins with its frame and its time.
const FIRST_MARKER: usize = 2;

pub fn is_one(head: &[Vec<String>]) -> bool {
    let has = |word| head.iter().any(|row| begins_with(row, word));
    has("PathFileType") || (has("DataRate") && has("Frame#"))
}

pub fn read(mut lines: Lines) -> Result<Capture> {
    lines.splits_at_spaces = true;
    let mut keys = Vec::new();
    let mut values = Vec::new();
    let header = loop {
        ensure!(lines.advance()?, "it is a TRC file with no line that starts with Frame# and names the markers");
        let row = lines.cells();
        if cell(&row, 0).to_lowercase().starts_with("frame") {
            break row;
        } else if begins_with(&row, "DataRate") {
            keys = row;
        } else if !keys.is_empty() && values.is_empty() {
            values = row;
        }
    };
    let stated =
        |key: &str| keys.iter().position(|known| known.eq_ignore_ascii_case(key)).map_or("", |at| cell(&values, at));
    let names = marker_names(&header);
    let columns: Vec<usize> = (0..names.len()).map(|marker| FIRST_MARKER + 3 * marker).collect();
    let mut capture = Capture::new(Tool::Trc, stated("Units"), Some(Up::Y));
    capture.begin_series(names, false)?;
    let mut has_begun = false;
    while lines.advance()? {
        // The names of the axes come before the first frame.
        has_begun |= text::number(lines.cell(0)).is_some();
        if has_begun && !lines.cell(1).is_empty() {
            capture.add_frame(lines.time(1)?, lines.places(&columns)?)?;
        }
    }
    capture.expect_frames(text::number(stated("NumFrames")));

    // Some writers leave the times at 0, or round them so that frames share one.
    let times = capture.times_mut();
    if times.array_windows().any(|[earlier, later]| earlier == later) {
        let rate_hz = text::number(stated("DataRate")).filter(|&rate_hz| rate_hz > 0.0);
        let rate_hz = rate_hz.context("its times do not advance, and it states no DataRate")?;
        let start_s = times[0];
        for (frame, time) in times.iter_mut().enumerate() {
            *time = start_s + frame as f64 / rate_hz;
        }
        capture.told.push(format!("its times repeat, so they are taken from its rate of {rate_hz} a second"));
    }
    Ok(capture)
}

/// A name belongs above its marker's x, where a marker may also have none. Some writers just list them.
fn marker_names(header: &[String]) -> Vec<String> {
    let end = header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let cells = header.get(FIRST_MARKER..end).unwrap_or_default();
    if cells.iter().enumerate().all(|(at, name)| at % 3 == 0 || name.is_empty()) {
        cells.iter().step_by(3).cloned().collect()
    } else {
        cells.iter().filter(|name| !name.is_empty()).cloned().collect()
    }
}
