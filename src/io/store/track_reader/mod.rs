//! Reads a track file, ours or another tool's, a frame at a time.

mod cells;
mod choice;
mod columns;
mod facts;
mod labels;
mod laboratory;
mod reading;
mod recognise;
mod rows;
mod spread;
mod survey;
#[cfg(test)]
mod tests;
mod units;
mod view;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::base::mover::{Movers, motion_of_speed};
use crate::base::piped::Rereadable;
use crate::base::text;
use cells::Cells;
use facts::Facts;
use labels::Labels;
use laboratory::{Capture, Contents};
use reading::Reading;
pub use recognise::looks_like_track;
use rows::{MAX_TIME_S, Row, Rows};
use spread::{Place, Spread};
use survey::{Survey, Times};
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
    /// Of a file with several markers, joints or animals.
    pub part: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A place outside the picture is brought to its edge.
    Hearing,
    Measuring,
}

/// Makes out what its numbers mean.
fn rows_of(file: &Path, name: &Path, hints: &Hints, purpose: Purpose) -> Result<Rows> {
    let open = || Cells::open(file, Some(name));
    let mut cells = open()?;
    let has = |names: &[&str]| names.iter().all(|name| cells.table.column(name).is_some());
    let part = hints.part.as_deref();
    if cells.columns.are_ours(&cells.table) && has(&["frame", "motion", "luma", "aspect"]) {
        let (point, labels) = (cells.columns.points[0].clone(), Labels::plain(&cells, part));
        return Ok(Rows::new(cells, Reading::plain(purpose), purpose, point, labels));
    }
    let labels = Labels::of(open()?, part)?;
    let survey = Survey::of(&mut cells, |cells| labels.include(cells))?;
    let facts = &cells.columns.facts;
    let (at, choice) = choice::choose(&survey.spreads, labels.point.as_deref(), facts.length_unit.is_some())?;
    let point = cells.columns.points[at].clone();
    let mut reading = Reading::of(facts, &survey, at, hints, purpose)?;
    let gaps = survey.spreads[at].gaps;
    if gaps > 0 && point.certainty.is_some() {
        reading.told.push(format!("{gaps} rows with no place or an unlikely one are gaps"));
    }
    reading.told.extend(choice.into_iter().chain(labels.told.iter().cloned()));
    Ok(Rows::new(open()?, reading, purpose, point, labels))
}

/// `None` if there is nothing to tell.
fn notice_of(name: &Path, facts: &Facts, told: &[String]) -> Option<String> {
    let tool = facts.tool.map_or(String::new(), |tool| format!(" as {}", tool.name()));
    (!told.is_empty()).then(|| format!("{} is read{tool}: {}", name.display(), told.join("; ")))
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
    /// For each of those movers, how far it is in front of the picture or behind it, in picture widths.
    pub depths: Vec<f32>,
    /// Whether it has a third axis that is measured. If not, all depths are 0.
    pub has_depth: bool,
    /// `None` if its lengths are the picture's.
    pub ruler: Option<Ruler>,
    /// What the user is to be told of how it is read.
    pub notices: Vec<String>,
    _file: Option<Rereadable>,
}

impl TrackReader {
    /// By what the file holds, whatever its name.
    #[cfg(feature = "window")]
    pub fn recognises(path: &Path) -> bool {
        recognise::holds_a_track(path)
    }

    /// The whole file is checked first, so that a fault is found before any work is done.
    pub fn open(path: &Path, hints: &Hints, purpose: Purpose) -> Result<Self> {
        Self::check_and_open(path, hints, purpose).with_context(|| format!("cannot read {}", path.display()))
    }

    fn check_and_open(path: &Path, hints: &Hints, purpose: Purpose) -> Result<Self> {
        let file = Rereadable::of(path)?;
        let mut reader = match laboratory::read(&file.path, path)? {
            Contents::Capture(capture) => Self::of_capture(&capture, path, hints, purpose)?,
            Contents::Sheet { table, told } => Self::of_table(table, told, path, hints, purpose)?,
            Contents::Other => Self::of_table(file, None, path, hints, purpose)?,
        };
        reader.ahead = reader.next_row()?;
        Ok(reader)
    }

    fn new(supply: Supply, path: &Path, reading: &Reading, last_time_s: f64, notices: Vec<String>) -> Self {
        Self {
            supply,
            path: path.into(),
            ahead: None,
            last: Movers::none(0.0),
            last_time_s,
            is_path: true,
            notes: Vec::new(),
            depths: Vec::new(),
            has_depth: reading.measures_depth(),
            ruler: reading.ruler,
            notices,
            _file: None,
        }
    }

    fn of_capture(capture: &Capture, path: &Path, hints: &Hints, purpose: Purpose) -> Result<Self> {
        let spreads = capture.spreads();
        let (at, choice) = choice::choose(&spreads, hints.part.as_deref(), true)?;
        let Spread { name, count, gaps, .. } = spreads[at].clone();
        ensure!(count > 0, "it has no place for {} in any frame", text::quoted(&name));
        let mut times = Times::new();
        for (time, _) in capture.path(at) {
            times.add(time);
        }
        let survey = Survey { spreads, times, is_ours: false, has_motion: false };
        let reading = Reading::of(&capture.facts, &survey, at, hints, purpose)?;
        let row_of = |(time, place): (f64, Option<Place>)| {
            Row::of_path(reading.time_s(time), place.and_then(|place| reading.shares(place)), reading.aspect, purpose)
        };
        let mut rows: Vec<Row> = capture.path(at).map(row_of).collect();
        rows.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        let mut latest_s = 0.0;
        for row in &rows {
            ensure!(
                row.time_s - latest_s <= MAX_GAP_S && row.time_s <= MAX_TIME_S,
                "after {latest_s} s its time jumps by more than the limit of {MAX_GAP_S} seconds, or goes beyond 366 days"
            );
            latest_s = row.time_s;
        }
        let missing = (gaps > 0).then(|| format!("{} is missing in {gaps} frames", text::quoted(&name)));
        let told: Vec<String> =
            reading.told.iter().chain(&capture.told).cloned().chain(missing).chain(choice).collect();
        let notices = notice_of(path, &capture.facts, &told).into_iter().collect();
        Ok(Self::new(Supply::Sorted(rows.into_iter()), path, &reading, latest_s, notices))
    }

    /// `told` is a clause for the notice.
    fn of_table(file: Rereadable, told: Option<String>, path: &Path, hints: &Hints, purpose: Purpose) -> Result<Self> {
        let mut rows = rows_of(&file.path, path, hints, purpose)?;
        rows.reading.told.extend(told);
        let mut has_a_mover = false;
        let mut count = 0;
        let mut latest_s = 0.0;
        let mut in_order = true;
        let mut is_path = true;
        let mut gap_line = None;
        let mut last_mover = None;
        let mut overwritten = 0;
        while let Some(row) = rows.next()? {
            in_order &= row.time_s >= latest_s;
            is_path &= row.mover.is_none_or(|mover| mover.motion.is_nan());
            if gap_line.is_none() && row.time_s - latest_s > MAX_GAP_S {
                gap_line = Some(rows.cells.table.line());
            }
            if let Some(mover) = row.mover {
                overwritten += usize::from(last_mover == Some((row.time_s, mover.id)));
                last_mover = Some((row.time_s, mover.id));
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
        if overwritten > 0 && !rows.reading.told.is_empty() {
            rows.reading.told.push(format!(
                "{overwritten} rows have the time of the row before, and replace it (a column id or track tells movers apart)"
            ));
        }
        let clamped = rows.outside.map(|(count, line)| {
            format!(
                "{}: {count} rows from line {line} on lie outside the picture's 0 to 1, and are brought to its edge",
                path.display()
            )
        });
        let notices =
            notice_of(path, &rows.cells.columns.facts, &rows.reading.told).into_iter().chain(clamped).collect();
        let reading = rows.reading.clone();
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
        Ok(Self { is_path, _file: Some(file), ..Self::new(supply, path, &reading, latest_s, notices) })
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
        self.depths.clear();
        while let Some(row) = self.ahead.take_if(|row| row.time_s == time_s) {
            frame.aspect = row.aspect.unwrap_or(frame.aspect);
            frame.company = row.company;
            if let Some(mover) = row.mover {
                // Of two rows for one mover at one time, the later stands.
                if let Some(earlier) = frame.list.iter().position(|other| other.id == mover.id) {
                    frame.list.remove(earlier);
                    self.notes.remove(earlier);
                    self.depths.remove(earlier);
                }
                frame.list.push(mover);
                self.notes.push(row.note);
                self.depths.push(row.depth);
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
