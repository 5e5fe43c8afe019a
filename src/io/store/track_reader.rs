//! Reads a track file, ours or another tool's, a frame at a time.

use std::collections::HashMap;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::body_columns::BodyColumns;
use crate::base::body::BodyPart;
use crate::base::mover::{Mover, Movers, motion_of_speed};
use crate::base::text::Decoded;
use crate::base::text::table::Table;

const MAX_TIME_S: f64 = 366.0 * 86_400.0;
const MAX_GAP_S: f64 = 3600.0;
const MAX_MOVERS_A_FRAME: usize = 1024;
/// Rows that are out of order have to be sorted in memory.
const MAX_UNSORTED_ROWS: usize = 20_000_000;
/// Other trackers overshoot the picture a little. Values further out are pixels or per cent.
const OVERSHOOT: f64 = 0.5;
const USUAL_SIZE: f64 = 0.1;
const MIDI_NOTES: std::ops::Range<f64> = 0.0..128.0;

/// By its extension, or else by a header near its top.
pub fn looks_like_track(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let has_header =
        |text: Decoded| text.lines().take(20).map_while(Result::ok).any(|line| line.to_lowercase().contains("time"));
    ["csv", "tsv", "txt"].iter().any(|known| extension == *known)
        || (path.is_file() && Decoded::open(path).is_ok_and(has_header) && Rows::open(path).is_ok())
}

struct Row {
    time_s: f64,
    /// Its `motion` is NaN if the file does not give it.
    mover: Option<Mover>,
    aspect: Option<f32>,
    note: Option<f32>,
}

struct Rows {
    table: Table,
    /// time, id, x, y, w, h, motion, luma, aspect, note
    columns: [Option<usize>; 10],
    /// `None` if it has none, or once they have turned out to be another tool's.
    body_columns: Option<BodyColumns>,
    /// Ids that are not whole numbers, such as "left", and the numbers that stand for them.
    names: HashMap<String, u32>,
}

impl Rows {
    fn open(path: &Path) -> Result<Self> {
        let table = Table::new(Decoded::open(path)?, &["time", "x", "y"])?;
        let columns =
            ["time", "id", "x", "y", "w", "h", "motion", "luma", "aspect", "note"].map(|name| table.column(name));
        Ok(Self { body_columns: BodyColumns::of(&table), table, columns, names: HashMap::new() })
    }

    fn body(&mut self) -> Result<Option<BodyPart>> {
        let Some(columns) = self.body_columns else { return Ok(None) };
        let body = columns.read(&self.table);
        if body.is_err() && !columns.are_all_there() {
            self.body_columns = None;
            return Ok(None);
        }
        body
    }

    fn next(&mut self) -> Result<Option<Row>> {
        if !self.table.advance()? {
            return Ok(None);
        }
        let body = self.body()?;
        let table = &self.table;
        let line = table.line();
        let [time, id, x, y, w, h, motion, luma, aspect, note] = self.columns;
        let within = |column, name: &str, min: f64, max: f64, limits: &str| match table.number(column)? {
            Some(value) if !(min..=max).contains(&value) => {
                bail!("line {line}: {name} is {}, outside the limit of {limits}", table.text(column))
            }
            value => Ok(value),
        };
        let share = |column, name| within(column, name, -OVERSHOOT, 1.0 + OVERSHOOT, "0 to 1");
        let time_s = within(time, "time", 0.0, MAX_TIME_S, "0 to 366 days, in seconds")?
            .with_context(|| format!("line {line}: it has no time"))?;
        let mover = match (share(x, "x")?, share(y, "y")?) {
            (Some(x), Some(y)) => {
                let number = table
                    .number(id)
                    .ok()
                    .map(|id| id.unwrap_or(1.0))
                    .filter(|id| id.fract() == 0.0 && (0.0..2e9).contains(id));
                let unused = u32::MAX / 2 + self.names.len() as u32;
                let id = number
                    .map_or_else(|| *self.names.entry(table.text(id).to_owned()).or_insert(unused), |id| id as u32);
                let [w, h, motion, luma] =
                    [(w, "w", USUAL_SIZE), (h, "h", USUAL_SIZE), (motion, "motion", f64::NAN), (luma, "luma", 0.5)]
                        .map(|(column, name, usual)| share(column, name).map(|value| value.unwrap_or(usual) as f32));
                Some(Mover { id, x: x as f32, y: y as f32, w: w?, h: h?, motion: motion?, luma: luma?, body }.tidied())
            }
            (None, None) => None,
            _ => bail!("line {line}: it has only one of x and y"),
        };
        Ok(Some(Row {
            time_s,
            mover,
            aspect: within(aspect, "aspect", 1e-5, 1e5, "0.00001 to 100000")?.map(|aspect| aspect as f32),
            // Another tool's `note` may be a remark.
            note: table.number(note).ok().flatten().filter(|note| MIDI_NOTES.contains(note)).map(|note| note as f32),
        }))
    }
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
}

impl TrackReader {
    /// The whole file is checked first, so that a fault is found before any work is done.
    pub fn open(path: &Path) -> Result<Self> {
        Self::check_and_open(path).with_context(|| format!("cannot read {}", path.display()))
    }

    fn check_and_open(path: &Path) -> Result<Self> {
        let mut rows = Rows::open(path)?;
        let mut count = 0;
        let mut latest_s = 0.0;
        let mut in_order = true;
        let mut is_path = true;
        let mut gap_line = None;
        while let Some(row) = rows.next()? {
            in_order &= row.time_s >= latest_s;
            is_path &= row.mover.is_none_or(|mover| mover.motion.is_nan());
            if gap_line.is_none() && row.time_s - latest_s > MAX_GAP_S {
                gap_line = Some(rows.table.line());
            }
            count += 1;
            latest_s = row.time_s.max(latest_s);
        }
        ensure!(count > 0, "it has a header but no rows");
        if let Some(line) = gap_line {
            bail!(
                "line {line}: time jumps by more than the limit of {MAX_GAP_S} seconds; it counts seconds from the first frame"
            );
        }
        let mut rows = Rows { body_columns: rows.body_columns, ..Rows::open(path)? };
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::{Part, Posture};
    use crate::base::units::rounded;
    use crate::io::store::TrackWriter;
    use crate::sound::mapping::Cue;

    fn read(text: impl AsRef<[u8]>) -> Result<Vec<Movers>> {
        let file = tempfile::NamedTempFile::new()?;
        std::fs::write(&file, text)?;
        let mut reader = TrackReader::open(file.path())?;
        std::iter::from_fn(|| reader.next_frame().transpose()).collect()
    }

    #[test]
    fn any_track_comes_back_exactly() {
        let mut random = fastrand::Rng::with_seed(10);
        let mut frames = Vec::new();
        let mut writer = TrackWriter::new(Vec::new());
        for frame in 0..200 {
            let count = random.u32(1..4) * u32::from(frame % 7 != 3);
            let list = (0..count).map(|id| {
                let [x, y, w, h, motion, luma] = std::array::from_fn(|_| random.f32());
                let mut measure = |most: f64, decimals| {
                    Some(rounded(0.01 + most * random.f64(), decimals) as f32).filter(|_| random.u8(..4) > 0)
                };
                let posture = Posture {
                    body_size: measure(2.0, 5),
                    arm_elevation_deg: measure(180.0, 2),
                    elbow_bend_deg: measure(180.0, 2),
                    trunk_lean_deg: measure(90.0, 2),
                    shoulder_lift_deg: measure(-90.0, 2),
                };
                let part = Part::NAMED[random.usize(..Part::NAMED.len())].1;
                let body = Some(BodyPart { part, person: random.u32(1..9), posture }).filter(|_| random.bool());
                Mover { id, x, y, w, h, motion, luma, body }.tidied()
            });
            let movers =
                frames.push_mut(Movers { aspect: 1.75, list: list.collect(), ..Movers::none(f64::from(frame) / 32.0) });
            writer.write(movers, &[Cue::default(); 3]).unwrap();
        }
        assert_eq!(read(writer.flush().unwrap()).unwrap(), frames);
    }

    #[test]
    fn a_bare_path_gets_its_motion_from_its_speed() {
        let frames = read("time,x,y\n0,0.25,0.5\n1,0.75,0.5\n2,0.75,0.5\n").unwrap();
        let motions: Vec<f32> = frames.iter().map(|frame| (frame.list[0].motion * 100.0).round()).collect();
        assert_eq!(motions, [0.0, 50.0, 0.0]);
    }

    #[test]
    fn rows_sorted_by_a_named_mover_are_put_in_order() {
        let frames = read("id,time,x,y\nleft,0,0.1,0.5\nleft,1,0.2,0.5\nright,0,0.9,0.5\nright,1,0.8,0.5\n").unwrap();
        assert_eq!(
            frames.iter().map(|frame| frame.list.iter().map(|m| m.x).collect()).collect::<Vec<Vec<f32>>>(),
            [[0.1, 0.9], [0.2, 0.8]]
        );
    }

    #[test]
    fn impossible_values_are_refused_with_their_line_and_limit() {
        for (row, message) in [
            ("1e12,0.5,0.5", "line 3: time is 1e12, outside the limit"),
            ("90000,0.5,0.5", "line 3: time jumps by more than the limit"),
            ("1,320,240", "line 3: x is 320, outside the limit of 0 to 1"),
            ("1,NaN,0.5", "line 3: x is \"NaN\""),
            ("1,0.5,", "line 3: it has only one of x and y"),
        ] {
            let error = format!("{:#}", read(format!("time,x,y\n0,0.5,0.5\n{row}\n")).unwrap_err());
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn another_tools_part_and_person_are_passed_over_in_the_whole_file() {
        let plain = read("time,x,y\n0,0.25,0.5\n1,0.75,0.5\n").unwrap();
        for (columns, first, second) in [
            ("part", "head", "head"),
            ("person", "1", "1"),
            ("part,person", "head,1", "tail,1"),
            ("part,person", "head,Ann", "head,Ann"),
            ("part,person", "head,1", "head,0"),
            ("part,person,body_size", "head,1,large", "head,1,small"),
        ] {
            let text = format!("time,x,y,{columns}\n0,0.25,0.5,{first}\n1,0.75,0.5,{second}\n");
            assert_eq!(read(&text).unwrap(), plain, "{text}");
        }
        let ours = read("time,x,y,part,person\n0,0.25,0.5,Left hand,2\n").unwrap();
        assert_eq!(
            ours[0].list[0].body,
            Some(BodyPart { part: Part::LeftHand, person: 2, posture: Posture::default() })
        );
    }

    #[test]
    fn a_fault_in_a_bodys_track_is_refused_with_its_line() {
        let header = "time,x,y,part,person,body_size,arm_elevation,elbow_bend,trunk_lean,shoulder_lift";
        for (cells, message) in [
            ("tail,1,,,,,", "line 2: part is \"tail\", which is not one of left_hand"),
            ("head,1.5,,,,,", "line 2: person is \"1.5\""),
            ("head,1,-1,,,,", "line 2: body_size is -1, outside the limit"),
            ("head,1,,,1e40,,", "line 2: elbow_bend is 1e40, outside the limit"),
        ] {
            let error = format!("{:#}", read(format!("{header}\n0,0.5,0.5,{cells}\n")).unwrap_err());
            assert!(error.contains(message), "{error}");
        }
    }
}
