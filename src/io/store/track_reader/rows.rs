//! A track's rows as movers.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use super::cells::Cells;
use super::columns::Tool;
use super::reading::{OVERSHOOT, Reading};
use super::{Purpose, is_of_part};
use crate::base::body::{BodyPart, Company};
use crate::base::mover::Mover;
use crate::base::units::rounded;
use crate::io::store::body_columns::BodyColumns;
use crate::io::store::company_columns::CompanyColumns;

const MAX_TIME_S: f64 = 366.0 * 86_400.0;
const USUAL_SIZE: f64 = 0.1;
const MIDI_NOTES: std::ops::Range<f64> = 0.0..128.0;

pub struct Row {
    pub time_s: f64,
    /// Its `motion` is NaN if the file does not give it.
    pub mover: Option<Mover>,
    pub aspect: Option<f32>,
    pub note: Option<f32>,
    pub company: Option<Company>,
}

pub struct Rows {
    pub cells: Cells,
    pub reading: Reading,
    purpose: Purpose,
    /// Only the rows of this part or id have a mover.
    part: Option<String>,
    /// id, w, h, motion, luma, aspect, note
    columns: [Option<usize>; 7],
    /// `None` if it has none, or once they have turned out to be another tool's.
    body_columns: Option<BodyColumns>,
    company_columns: CompanyColumns,
    /// Ids that are not whole numbers, such as "left", and the numbers that stand for them.
    names: HashMap<String, u32>,
    /// Kinovea writes one path after another, each from its own start. With the last row's time.
    section: (u32, f64),
    /// How many rows have had a value outside 0 to 1, and the line of the first.
    pub outside: Option<(u64, u64)>,
}

impl Rows {
    pub fn new(cells: Cells, reading: Reading, purpose: Purpose, part: Option<&str>) -> Self {
        let table = &cells.table;
        let mut columns = ["id", "w", "h", "motion", "luma", "aspect", "note"].map(|name| table.column(name));
        if !reading.is_in_shares {
            columns[1..6].fill(None);
        }
        Self {
            body_columns: BodyColumns::of(table).filter(|_| reading.is_in_shares),
            company_columns: CompanyColumns::of(table),
            cells,
            reading,
            purpose,
            part: part.map(str::to_owned),
            columns,
            names: HashMap::new(),
            section: (1, f64::MIN),
            outside: None,
        }
    }

    /// To read the same file from its start, with what has been learnt of it.
    pub fn again(self, cells: Cells) -> Self {
        Self { cells, section: (1, f64::MIN), ..self }
    }

    fn body(&mut self) -> Result<Option<BodyPart>> {
        let Some(columns) = self.body_columns else { return Ok(None) };
        let body = columns.read(&self.cells.table);
        if body.is_err() && !columns.are_all_there() {
            self.body_columns = None;
            return Ok(None);
        }
        body
    }

    fn within(&self, column: Option<usize>, name: &str, (min, max): (f64, f64), limits: &str) -> Result<Option<f64>> {
        let table = &self.cells.table;
        match table.number(column)? {
            Some(value) if !(min..=max).contains(&value) => {
                bail!("line {}: {name} is {}, outside the limit of {limits}", table.line(), table.text(column))
            }
            value => Ok(value),
        }
    }

    pub fn next(&mut self) -> Result<Option<Row>> {
        let Some(time) = self.cells.advance()? else { return Ok(None) };
        let time_s = self.reading.time_s(time);
        let table = &self.cells.table;
        ensure!(
            (0.0..=MAX_TIME_S).contains(&time_s),
            "line {}: time is {}, outside the limit of 0 to 366 days",
            table.line(),
            table.text(Some(self.cells.columns.time))
        );
        let (section, last_s) = self.section;
        let begins_a_section =
            self.cells.columns.tool == Some(Tool::Kinovea) && (time_s < last_s || table.follows_a_comment);
        self.section = (section + u32::from(begins_a_section && last_s > f64::MIN), time_s);

        let [.., aspect, note] = self.columns;
        let note = table.number(note).ok().flatten();
        let aspect = self.within(aspect, "aspect", (1e-5, 1e5), "0.00001 to 100000")?;
        let body = self.body()?;
        let place = self.cells.place(&self.reading.point)?;
        let place = place.filter(|&[x, y]| x != y || !self.reading.stand_ins.contains(&x));
        let place = place.filter(|_| self.part.as_ref().is_none_or(|part| is_of_part(&self.cells, part)));
        Ok(Some(Row {
            time_s,
            mover: place.map(|place| self.mover(place, body)).transpose()?,
            aspect: aspect.map(|aspect| aspect as f32).or(self.reading.aspect),
            // Another tool's `note` may be a remark.
            note: note.filter(|note| MIDI_NOTES.contains(note)).map(|note| note as f32),
            company: self.company_columns.read(&self.cells.table),
        }))
    }

    fn mover(&mut self, place: [f64; 2], body: Option<BodyPart>) -> Result<Mover> {
        let [id, w, h, motion, luma, ..] = self.columns;
        let share = |column, name| self.within(column, name, (-OVERSHOOT, 1.0 + OVERSHOOT), "0 to 1");
        let [x, y] = self.reading.shares(place);
        if self.reading.is_in_shares {
            share(Some(self.reading.point.x), "x")?;
            share(Some(self.reading.point.y), "y")?;
        }
        let [w, h] = [share(w, "w")?, share(h, "h")?].map(|size| size.unwrap_or(USUAL_SIZE));
        let motion = share(motion, "motion")?.unwrap_or(f64::NAN);
        let luma = share(luma, "luma")?.unwrap_or(0.5);

        let table = &self.cells.table;
        let is_kept = self.purpose == Purpose::Measuring;
        let clamped = if is_kept { &[w, h, motion, luma][..] } else { &[x, y, w, h, motion, luma] };
        if clamped.iter().any(|value| (value - 0.5).abs() > 0.5 + 1e-5) {
            self.outside.get_or_insert((0, table.line())).0 += 1;
        }
        let number = table.number(id).ok().map(|id| id.unwrap_or(self.section.0.into()));
        let unused = u32::MAX / 2 + self.names.len() as u32;
        let id = match number.filter(|id| id.fract() == 0.0 && (0.0..2e9).contains(id)) {
            Some(id) => id as u32,
            None => *self.names.entry(table.text(id).to_owned()).or_insert(unused),
        };
        let [w, h, motion, luma] = [w, h, motion, luma].map(|value| value as f32);
        let mover = Mover { id, x: x as f32, y: y as f32, w, h, motion, luma, body }.tidied();
        let [x, y] = [x, y].map(|share| rounded(f64::from(share as f32), 5) as f32);
        Ok(if is_kept { Mover { x, y, ..mover } } else { mover })
    }
}
