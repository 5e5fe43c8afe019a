//! Reads a track file, ours or another tool's, a frame at a time.

mod cells;
mod columns;
mod reading;
mod rows;
mod survey;
#[cfg(test)]
mod tests;
mod units;

use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::base::mover::{Movers, motion_of_speed};
use crate::base::piped::Rereadable;
use crate::base::text::{self, Decoded};
use cells::Cells;
use reading::Reading;
use rows::{Row, Rows};
use survey::Survey;
pub use units::Ruler;

const MAX_GAP_S: f64 = 3600.0;
const MAX_MOVERS_A_FRAME: usize = 1024;
/// Rows that are out of order have to be sorted in memory.
const MAX_UNSORTED_ROWS: usize = 20_000_000;

/// What the user has said of an input that does not say so itself.
#[derive(Clone, Default)]
pub struct Hints {
    pub frames_per_s: Option<f64>,
    pub picture_px: Option<[u32; 2]>,
    /// Of a table with several points, or with a column `part` or `id`.
    pub part: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A place outside the picture is brought to its edge.
    Hearing,
    Measuring,
}

/// By its extension, or else by a header near its top.
pub fn looks_like_track(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_text =
        |text: Decoded| text.lines().take(3).all(|line| line.is_ok_and(|line| !line.starts_with("YUV4MPEG2")));
    ["csv", "tsv", "txt"].iter().any(|known| extension == *known) && !path.to_string_lossy().contains("://")
        || (path.is_file() && Decoded::sniff(path).is_ok_and(is_text) && Cells::open(path, None).is_ok())
}

/// Whether the current row is that of this part, id or section.
fn is_of_part(cells: &Cells, part: &str) -> bool {
    let table = &cells.table;
    let names = [table.text(table.column("part")), table.text(table.column("id")), &table.comment];
    names.iter().any(|name| text::fold(name) == text::fold(part))
}

/// Makes out what its numbers mean.
fn rows_of(file: &Path, name: &Path, hints: &Hints, purpose: Purpose) -> Result<Rows> {
    let mut cells = Cells::open(file, Some(name))?;
    let has = |names: &[&str]| names.iter().all(|name| cells.table.column(name).is_some());
    let is_as_we_write = cells.columns.are_ours(&cells.table) && has(&["frame", "motion", "luma", "aspect"]);
    let points = &cells.columns.points;
    let part = hints.part.as_deref();
    let (of_point, of_rows) = if points.len() > 1 || !points[0].name.is_empty() { (part, None) } else { (None, part) };
    if is_as_we_write {
        let reading = Reading::plain(&points[0]);
        return Ok(Rows::new(cells, reading, purpose, of_rows));
    }
    let survey = Survey::of(&mut cells, |cells| of_rows.is_none_or(|part| is_of_part(cells, part)))?;
    let reading = Reading::of(&cells.columns, &survey, hints, of_point, &cells.table)?;
    Ok(Rows::new(Cells::open(file, Some(name))?, reading, purpose, of_rows))
}

fn notices_of(rows: &Rows, name: &Path) -> Vec<String> {
    let tool = rows.cells.columns.tool.map_or(String::new(), |tool| format!(" as from {}", tool.name()));
    let told = &rows.reading.told;
    let units = (!told.is_empty()).then(|| format!("{} is read{tool}: {}", name.display(), told.join("; ")));
    let clamped = rows.outside.map(|(count, line)| {
        format!(
            "{}: {count} rows from line {line} on lie outside the picture's 0 to 1, and are brought to its edge",
            name.display()
        )
    });
    units.into_iter().chain(clamped).collect()
}

enum Supply {
    InOrder(Box<Rows>),
    Sorted(std::vec::IntoIter<Row>),
}

/// A track file that has been checked, and gives its frames in order of time.
pub struct TrackReader {
    supply: Supply,
    path: PathBuf,
    ahead: Option<Row>,
    last: Movers,
    /// The time of the last row.
    pub last_time_s: f64,
    /// It gives no `motion`, so it is a path: the mover travels from each row to the next.
    pub is_path: bool,
    /// For each mover of the frame that was last given, the note that was heard, if the file has it.
    pub notes: Vec<Option<f32>>,
    /// `None` if its lengths are the picture's.
    pub ruler: Option<Ruler>,
    /// What the user is to be told of how it is read.
    pub notices: Vec<String>,
    _file: Rereadable,
}

impl TrackReader {
    /// The whole file is checked first, so that a fault is found before any work is done.
    pub fn open(path: &Path, hints: &Hints, purpose: Purpose) -> Result<Self> {
        Self::check_and_open(path, hints, purpose).with_context(|| format!("cannot read {}", path.display()))
    }

    fn check_and_open(path: &Path, hints: &Hints, purpose: Purpose) -> Result<Self> {
        let file = Rereadable::of(path)?;
        let mut rows = rows_of(&file.path, path, hints, purpose)?;
        let mut has_a_mover = false;
        let mut count = 0;
        let mut latest_s = 0.0;
        let mut in_order = true;
        let mut is_path = true;
        let mut gap_line = None;
        while let Some(row) = rows.next()? {
            in_order &= row.time_s >= latest_s;
            is_path &= row.mover.is_none_or(|mover| mover.motion.is_nan());
            if gap_line.is_none() && row.time_s - latest_s > MAX_GAP_S {
                gap_line = Some(rows.cells.table.line());
            }
            has_a_mover |= row.mover.is_some();
            count += 1;
            latest_s = row.time_s.max(latest_s);
        }
        ensure!(count > 0, "it has a header but no rows");
        if let Some(part) = hints.part.as_ref().filter(|_| !has_a_mover) {
            bail!("it has no place for {}, which --part names", text::quoted(part));
        }
        if let Some(line) = gap_line {
            bail!(
                "line {line}: time jumps by more than the limit of {MAX_GAP_S} seconds; it counts seconds from the first frame"
            );
        }
        let notices = notices_of(&rows, path);
        let ruler = rows.reading.ruler;
        let mut rows = rows.again(Cells::open(&file.path, None)?);
        let supply = if in_order {
            Supply::InOrder(Box::new(rows))
        } else {
            ensure!(
                count <= MAX_UNSORTED_ROWS,
                "it has more than {MAX_UNSORTED_ROWS} rows, so they must be in order of time"
            );
            let mut all = std::iter::from_fn(|| rows.next().transpose()).collect::<Result<Vec<Row>>>()?;
            all.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
            Supply::Sorted(all.into_iter())
        };
        let mut reader = Self {
            supply,
            path: path.into(),
            ahead: None,
            last: Movers::none(0.0),
            last_time_s: latest_s,
            is_path,
            notes: Vec::new(),
            ruler,
            notices,
            _file: file,
        };
        reader.ahead = reader.next_row()?;
        Ok(reader)
    }

    fn next_row(&mut self) -> Result<Option<Row>> {
        match &mut self.supply {
            Supply::InOrder(rows) => rows.next(),
            Supply::Sorted(rows) => Ok(rows.next()),
        }
    }

    pub fn next_frame(&mut self) -> Result<Option<Movers>> {
        self.gather().with_context(|| format!("cannot read {}", self.path.display()))
    }

    fn gather(&mut self) -> Result<Option<Movers>> {
        let Some(time_s) = self.ahead.as_ref().map(|row| row.time_s) else { return Ok(None) };
        let mut frame = Movers { aspect: self.last.aspect, ..Movers::none(time_s) };
        self.notes.clear();
        while let Some(row) = self.ahead.take_if(|row| row.time_s == time_s) {
            frame.aspect = row.aspect.unwrap_or(frame.aspect);
            frame.company = row.company;
            if let Some(mover) = row.mover {
                // Of two rows for one mover at one time, the later stands.
                if let Some(earlier) = frame.list.iter().position(|other| other.id == mover.id) {
                    frame.list.remove(earlier);
                    self.notes.remove(earlier);
                }
                frame.list.push(mover);
                self.notes.push(row.note);
            }
            ensure!(
                frame.list.len() <= MAX_MOVERS_A_FRAME,
                "at {time_s} s it has more than the limit of {MAX_MOVERS_A_FRAME} movers"
            );
            self.ahead = self.next_row()?;
        }
        for mover in frame.list.iter_mut().filter(|mover| mover.motion.is_nan()) {
            let before = self.last.list.iter().find(|before| before.id == mover.id);
            let widths = before.map_or(0.0, |before| (mover.x - before.x).hypot((mover.y - before.y) / frame.aspect));
            mover.motion = motion_of_speed(widths / (time_s - self.last.time_s).max(1e-6) as f32);
        }
        self.last.clone_from(&frame);
        Ok(Some(frame))
    }
}
