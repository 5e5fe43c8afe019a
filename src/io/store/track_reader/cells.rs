//! A track's table, a row at a time, with its times and places as they are written.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::columns::{Columns, Point};
use super::facts::Tool;
use super::spread::{FURTHEST, Place};
use crate::base::text::table::Table;
use crate::base::text::{self, Decoded};

/// DeepLabCut's own threshold, below which it does not draw a point.
const LEAST_CERTAINTY: f64 = 0.6;

pub struct Cells {
    pub table: Table,
    pub columns: Columns,
    /// The first row has been read, to see whether it is one of units, and is still to be given.
    is_ahead: bool,
    rows_given: u64,
}

impl Cells {
    /// `name` is what the user is told of, if the file's letters are in doubt.
    pub fn open(path: &Path, name: Option<&Path>) -> Result<Self> {
        let (mut table, mut columns) = Columns::find(|| {
            let text = Decoded::sniff(path)?;
            Ok(if let Some(name) = name { text.named(name) } else { text })
        })?;
        let is_ahead = table.advance()? && !columns.take_units_from(&table);
        if is_ahead {
            columns.prefer_frames_if_untimed(&table);
        }
        Ok(Self { table, columns, is_ahead, rows_given: 0 })
    }

    /// To the next row that has a time, which it gives. `None` at the end.
    pub fn advance(&mut self) -> Result<Option<f64>> {
        while std::mem::take(&mut self.is_ahead) || self.table.advance()? {
            if let Some(time) = self.time()? {
                self.rows_given += 1;
                return Ok(Some(time));
            }
            for point in &self.columns.points {
                ensure!(self.place(point)?.is_none(), "line {}: it has no time", self.table.line());
            }
        }
        Ok(None)
    }

    /// A time of day or a timecode is in seconds.
    pub fn is_a_clock(&self) -> bool {
        self.table.text(self.columns.time).contains(':')
    }

    fn time(&self) -> Result<Option<f64>> {
        if self.columns.time.is_none() {
            // A frame in which nothing was seen may be an empty row, and still takes its time.
            return Ok(Some((self.rows_given + self.table.empty_rows) as f64));
        }
        if !self.is_a_clock() {
            return self.table.number(self.columns.time);
        }
        let cell = self.table.text(self.columns.time);
        let seconds = seconds_of(cell, self.columns.facts.tool == Some(Tool::Kinovea));
        seconds.map(Some).with_context(|| format!("line {}: {} is not a time", self.table.line(), text::quoted(cell)))
    }

    /// `None` for a gap.
    pub fn place(&self, point: &Point) -> Result<Option<Place>> {
        let (Some(x), Some(y)) = (self.table.number(Some(point.x))?, self.table.number(Some(point.y))?) else {
            return Ok(None);
        };
        for (name, value, column) in [("x", x, point.x), ("y", y, point.y)] {
            if value.abs() > FURTHEST {
                let cell = self.table.text(Some(column));
                bail!("line {}: {name} is {cell}, outside the limit of {FURTHEST} either way", self.table.line());
            }
        }
        let z = self.table.number(point.z).ok().flatten().filter(|z| z.abs() <= FURTHEST).unwrap_or(f64::NAN);
        let certainty = self.table.number(point.certainty).ok().flatten();
        // The toolbox puts the centre of no motion in a corner.
        let is_nowhere = self.columns.facts.tool == Some(Tool::Toolbox) && x == 0.0 && (y == 0.0 || y == 1.0);
        Ok(Some([x, y, z]).filter(|_| !is_nowhere && certainty.is_none_or(|certainty| certainty >= LEAST_CERTAINTY)))
    }
}

/// `1:02.5`, `0:01:02.5` or a date with a time. Kinovea also has a colon before the fraction.
pub fn seconds_of(cell: &str, is_kinovea: bool) -> Option<f64> {
    if let Ok(moment) = cell.trim_end_matches('Z').parse::<jiff::civil::DateTime>() {
        return Some(moment.duration_since(jiff::civil::DateTime::ZERO).as_secs_f64());
    }
    let (sign, cell) = cell.strip_prefix('-').map_or((1.0, cell), |rest| (-1.0, rest));
    let clock = match cell.rsplit_once(':').filter(|_| is_kinovea && !cell.contains(['.', ','])) {
        Some((whole, fraction)) => format!("{whole}.{fraction}"),
        None => cell.into(),
    };
    let seconds = clock.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + text::number(part)?))?;
    (clock.matches(':').count() <= 2).then_some(sign * seconds)
}
