//! Reads `NAME.signals.csv` in step with the track beside it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::recording_file::MAX_TIME_S;
use super::signal_rows::{GUESSES_COLUMN, signals_path};
use crate::base::mover::Movers;
use crate::base::signal::{Hindrance, Reading, Readings, Signal};
use crate::base::text::table::{Table, is_gap};
use crate::base::text::{self, Decoded, quoted};

const MAX_PEOPLE_A_FRAME: usize = 64;
/// Far beyond any signal.
const MAX_VALUE: f64 = 1e6;
/// Rows that are out of order have to be sorted in memory, which takes about 500 MB for this many.
const MAX_UNSORTED_ROWS: usize = 1_000_000;
/// A spreadsheet may have rounded the times by this much.
const TIME_ERROR_S: f64 = 0.005;
/// A frame's signals stand until the next, but for no more than this many of the file's mean steps, or this long.
const HELD_STEPS: f64 = 10.0;
const LEAST_HELD_S: f64 = 0.25;

type Row = (f64, Readings);

/// The rows of the file, in its own order.
struct Rows {
    table: Table,
    columns: Vec<(Signal, usize)>,
    /// Of `time`, `person` and the guesses.
    others: [Option<usize>; 3],
}

impl Rows {
    fn open(text: Decoded) -> Result<Self> {
        let table = Table::new(text, &["time"])?;
        let columns: Vec<_> =
            Signal::all().filter_map(|signal| Some((signal, table.column(&signal.to_string())?))).collect();
        Ok(Self { others: ["time", "person", GUESSES_COLUMN].map(|name| table.column(name)), columns, table })
    }

    /// What is to be said of each column that is no signal.
    fn strange_columns(&self) -> Vec<String> {
        let is_strange = |name: &&String| !["", "time", "frame", "person", GUESSES_COLUMN].contains(&name.as_str());
        let errors = self.table.header.iter().filter(is_strange).filter_map(|name| Signal::named(name).err());
        errors.map(|error| error.to_string()).collect()
    }

    fn number(&self, column: Option<usize>, name: impl std::fmt::Display, limit: f64) -> Result<Option<f64>> {
        let number = if is_gap(self.table.text(column)) { None } else { self.table.number(column)? };
        ensure!(
            number.is_none_or(|number| number.abs() <= limit),
            "line {}: {name} is {}, beyond the limit of {limit}",
            self.table.line(),
            quoted(self.table.text(column))
        );
        Ok(number)
    }

    fn next(&mut self) -> Result<Option<Row>> {
        if !self.table.advance()? {
            return Ok(None);
        }
        let [time, person, guesses] = self.others;
        let line = self.table.line();
        let time_s = self.number(time, "time", MAX_TIME_S)?.with_context(|| format!("line {line} has no time"))?;
        let number = self.number(person, "person", u32::MAX.into())?;
        ensure!(
            number.is_none_or(|number| number.fract() == 0.0 && number >= 1.0),
            "line {line}: person is {}, which is not a whole number from 1",
            quoted(self.table.text(person))
        );
        let mut readings = Readings::unknown(number.map(|number| number as u32));
        for &(signal, column) in &self.columns {
            if let Some(value) = self.number(Some(column), signal, MAX_VALUE)? {
                readings[signal] = Reading::Known(value as f32);
            }
        }
        let cell = self.table.text(guesses);
        for guess in cell.split_whitespace().filter(|_| !is_gap(cell)) {
            let parts = guess.split_once('=').and_then(|(name, value)| Some((name, text::number(value)?)));
            let (name, value) = parts
                .filter(|(_, value)| value.abs() <= MAX_VALUE)
                .with_context(|| format!("line {line}: the guess {} is not NAME=NUMBER", quoted(guess)))?;
            let signal = Signal::named(name).with_context(|| format!("line {line}"))?;
            readings[signal] = Reading::Guessed(value as f32, Hindrance::NeedsSideView);
        }
        Ok(Some((time_s, readings)))
    }
}

enum Supply {
    InOrder(Box<Rows>),
    Sorted(std::vec::IntoIter<Row>),
}

/// A signals file that has been checked.
pub struct SignalsReader {
    path: PathBuf,
    supply: Supply,
    ahead: Option<Row>,
    /// The last frame that has fallen due, and its time.
    frame: Vec<Readings>,
    frame_s: f64,
    held_s: f64,
    /// What the user is to be told of how it is read.
    pub notices: Vec<String>,
}

impl SignalsReader {
    /// `None` if the track has no such file. The whole file is checked first.
    pub fn beside(track: &Path) -> Result<Option<Self>> {
        let path = signals_path(track);
        let open = || Self::open(&path).with_context(|| format!("cannot read {}", path.display()));
        path.is_file().then(open).transpose()
    }

    fn open(path: &Path) -> Result<Self> {
        let mut rows = Rows::open(Decoded::open(path)?)?;
        let strange = rows.strange_columns();
        ensure!(!rows.columns.is_empty(), "{}", strange.first().map_or("it has no signal's column", String::as_str));
        let (mut count, mut steps, mut in_order) = (0, 0, true);
        let mut span_s: Option<[f64; 2]> = None;
        while let Some((time_s, _)) = rows.next()? {
            let [first_s, last_s] = span_s.get_or_insert([time_s; 2]);
            in_order &= time_s >= *last_s;
            steps += usize::from(time_s > *last_s);
            [*first_s, *last_s] = [time_s.min(*first_s), time_s.max(*last_s)];
            count += 1;
        }
        let mut rows = Rows::open(Decoded::sniff(path)?)?;
        let supply = if in_order {
            Supply::InOrder(Box::new(rows))
        } else {
            ensure!(
                count <= MAX_UNSORTED_ROWS,
                "it has more than {MAX_UNSORTED_ROWS} rows, so they must be in order of time"
            );
            let mut all = std::iter::from_fn(|| rows.next().transpose()).collect::<Result<Vec<Row>>>()?;
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            Supply::Sorted(all.into_iter())
        };
        let mean_step_s = span_s.filter(|_| steps > 0).map_or(MAX_TIME_S, |[from, to]| (to - from) / steps as f64);
        let mut reader = Self {
            path: path.into(),
            supply,
            ahead: None,
            frame: Vec::new(),
            frame_s: f64::NEG_INFINITY,
            held_s: (HELD_STEPS * mean_step_s).max(LEAST_HELD_S),
            notices: strange
                .iter()
                .map(|words| format!("a column of {} is left out: {words}", path.display()))
                .collect(),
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

    /// Gives a frame of the track the signals of its time. Frames come in order of time.
    pub fn attach(&mut self, movers: &mut Movers) -> Result<()> {
        self.advance_to(movers.time_s).with_context(|| format!("cannot read {}", self.path.display()))?;
        if movers.time_s - self.frame_s <= self.held_s {
            movers.signals.clone_from(&self.frame);
            movers.take_angles();
        }
        Ok(())
    }

    fn advance_to(&mut self, now_s: f64) -> Result<()> {
        loop {
            let frame_s = self.frame_s;
            let is_due = |row: &mut Row| row.0 - now_s <= TIME_ERROR_S.min((now_s - frame_s).abs());
            let Some((time_s, readings)) = self.ahead.take_if(is_due) else { return Ok(()) };
            // Of two rows for one person at one time, the later stands.
            self.frame.retain(|other| time_s == frame_s && other.person != readings.person);
            self.frame.push(readings);
            self.frame_s = time_s;
            ensure!(
                self.frame.len() <= MAX_PEOPLE_A_FRAME,
                "at {time_s} s it has more than the limit of {MAX_PEOPLE_A_FRAME} people"
            );
            self.ahead = self.next_row()?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::signal::{Measure, Side};
    use crate::io::store::signal_rows::{header, rows};

    fn reader_of(text: impl AsRef<[u8]>) -> (tempfile::TempDir, Result<SignalsReader>) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("t.signals.csv"), text).unwrap();
        let reader = SignalsReader::beside(&folder.path().join("t.csv")).map(Option::unwrap);
        (folder, reader)
    }

    fn at(reader: &mut SignalsReader, time_s: f64) -> Vec<Readings> {
        let mut movers = Movers::none(time_s);
        reader.attach(&mut movers).unwrap();
        movers.signals
    }

    #[test]
    fn any_signals_come_back_exactly_and_of_the_guesses_only_those_that_were_followed() {
        let mut random = fastrand::Rng::with_seed(1);
        let followed = [Measure::ElbowBend.on(Side::Left), Measure::LeanForward.into()];
        let mut text = header(true);
        let mut frames = Vec::new();
        for frame in 0..100 {
            let (mut written, mut expected) = (Vec::new(), Vec::new());
            for person in 1..=random.u32(1..4) {
                let mut readings = Readings::unknown(Some(person));
                for signal in Signal::all() {
                    let value = 300.0 * random.f32() - 100.0;
                    let kinds = [Reading::Known(value), Reading::Guessed(value, Hindrance::NeedsSideView)];
                    readings.set(signal, kinds[random.usize(..2)]);
                }
                written.push(readings.clone());
                for signal in Signal::all().filter(|signal| !followed.contains(signal)) {
                    readings[signal] =
                        readings[signal].known().map_or(Reading::Unknown(Hindrance::NotFollowed), Reading::Known);
                }
                expected.push(readings);
            }
            text += &rows(frame as f64 / 512.0, frame, &written, Some(&followed));
            frames.push((crate::base::units::rounded(frame as f64 / 512.0, 6), expected));
        }
        let (_folder, reader) = reader_of(&text);
        let mut reader = reader.unwrap();
        for (time_s, expected) in frames {
            assert_eq!(at(&mut reader, time_s), expected);
        }
        assert!(at(&mut reader, 1.0).is_empty(), "a file that was cut short does not hold its last row for ever");

        for _ in 0..200 {
            let mut damaged = text.as_bytes()[..random.usize(..3000)].to_vec();
            for _ in 0..damaged.len().min(5) {
                let place = random.usize(..damaged.len());
                damaged[place] = random.u8(..);
            }
            if let (_folder, Ok(mut reader)) = reader_of(damaged) {
                assert!(at(&mut reader, 0.0).len() <= 3);
            }
        }
    }

    #[test]
    fn a_file_made_by_hand_may_be_sparse_unsorted_and_from_a_spreadsheet() {
        let (_folder, reader) = reader_of("\u{feff}Time;Right Grip;mouht\r\n2;1;0\r\n0,033;0,25;0\r\n4;NA;0\r\n");
        let mut reader = reader.unwrap();
        assert!(reader.notices[0].contains("did you mean mouth?"));
        assert!(at(&mut reader, 0.0).is_empty());
        let grips =
            [0.03, 1.9, 2.0, 4.0].map(|time_s| at(&mut reader, time_s)[0][Measure::Grip.on(Side::Right)].known());
        assert_eq!(grips, [Some(0.25), Some(0.25), Some(1.0), None]);
    }

    #[test]
    fn a_fault_names_its_line() {
        for (text, cause) in [
            ("time,mouth\n0,wide\n", "line 2"),
            ("time,mouth\n0,1e9\n", "line 2: mouth is \"1e9\", beyond the limit"),
            ("time,person,mouth\n0,0,1\n", "line 2: person is \"0\""),
            ("time,mouht\n0,1\n", "did you mean mouth?"),
        ] {
            let message = format!("{:#}", reader_of(text).1.err().unwrap());
            assert!(message.contains(cause), "{message}");
        }
    }
}
