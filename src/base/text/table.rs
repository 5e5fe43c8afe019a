//! Tables as spreadsheets save them: any delimiter, decimal commas, a title above the header, blank rows.

use std::io::BufRead;

use anyhow::{Result, bail, ensure};

use super::grouping::Numbers;
use super::{Decoded, fold, quoted};

const DELIMITERS: [u8; 5] = *b",;\t| ";
const MAX_LINES_ABOVE_HEADER: u64 = 100;
/// How programs write that they have no value.
const GAPS: [&str; 21] = [
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "-nan",
    "+nan",
    "nan(ind)",
    "-nan(ind)",
    "#num!",
    "#div/0!",
    "#value!",
    "null",
    "none",
    "nil",
    "missing",
    "undefined",
    "-",
    "--",
    "?",
    ".",
];

/// A table that is read a row at a time.
pub struct Table {
    reader: csv::Reader<Decoded>,
    /// The columns' names, in lower case.
    pub header: Vec<String>,
    header_line: u64,
    delimiter: u8,
    row: csv::StringRecord,
    numbers: Numbers,
    /// The last one before the current row, and whether it came just before.
    pub comment: String,
    pub follows_a_comment: bool,
    /// How many rows that have only delimiters have been passed over.
    pub empty_rows: u64,
}

impl Table {
    /// Finds the header, which is the first line that names all the `required` columns.
    pub fn new(mut text: Decoded, required: &[&str]) -> Result<Self> {
        let mut closest: Option<(u64, Vec<&str>)> = None;
        for header_line in 1..=MAX_LINES_ABOVE_HEADER {
            let mut line = String::new();
            if text.read_line(&mut line)? == 0 {
                ensure!(header_line > 1, "it is empty");
                break;
            }
            for delimiter in DELIMITERS {
                let header = column_names(&line, delimiter);
                let missing: Vec<&str> =
                    required.iter().copied().filter(|&name| !header.iter().any(|h| h == name)).collect();
                // A title may well mention the columns, so spaces only delimit a line that starts with one.
                let plausible =
                    delimiter != b' ' || header.first().is_some_and(|first| required.contains(&first.as_str()));
                if missing.is_empty() && plausible && (delimiter != b' ' || !line.contains(',')) {
                    if let Some(twice) = required.iter().find(|&name| header.iter().filter(|h| h == name).count() > 1) {
                        bail!("line {header_line}: two columns are called {twice}");
                    }
                    return Ok(Self::under(header, header_line, delimiter, text));
                }
                if !missing.is_empty() && missing.len() < closest.as_ref().map_or(required.len(), |(_, m)| m.len()) {
                    closest = Some((header_line, missing));
                }
            }
        }
        match closest {
            Some((line, missing)) => bail!("line {line}: the header has no column called {}", missing.join(" or ")),
            None => bail!("it has no header that names the columns {}", required.join(", ")),
        }
    }

    /// Finds the first line that `recognise` takes for a header. It is given the rows above, and that line's cells.
    pub fn search<T>(
        mut text: Decoded,
        recognise: impl Fn(&[Vec<String>], &[String]) -> Option<T>,
    ) -> Result<Option<(Self, T)>> {
        let mut above = DELIMITERS.map(|_| Vec::new());
        for header_line in 1..=MAX_LINES_ABOVE_HEADER {
            let mut line = String::new();
            if text.read_line(&mut line)? == 0 {
                break;
            }
            for (delimiter, above) in DELIMITERS.into_iter().zip(&mut above) {
                let cells = cells_of(&line, delimiter);
                // A title may well mention the columns, so spaces only delimit a line that starts like a header.
                let starts_so =
                    |first: &String| ["time", "t", "frame", "x", "y"].contains(&column_name(first).as_str());
                let plausible = delimiter != b' ' || (cells.first().is_some_and(starts_so) && !line.contains(','));
                if let Some(found) = recognise(above, &cells).filter(|_| plausible) {
                    return Ok(Some((
                        Self::under(column_names(&line, delimiter), header_line, delimiter, text),
                        found,
                    )));
                }
                above.push(cells);
            }
        }
        Ok(None)
    }

    fn under(header: Vec<String>, header_line: u64, delimiter: u8, text: Decoded) -> Self {
        let reader = csv_reader(delimiter).from_reader(text);
        let row = csv::StringRecord::new();
        Self {
            numbers: Numbers::new(header.len()),
            reader,
            header,
            header_line,
            delimiter,
            row,
            comment: String::new(),
            follows_a_comment: false,
            empty_rows: 0,
        }
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|column| column == name)
    }

    /// Moves to the next row that holds anything. Comments and repeats of the header are passed over.
    pub fn advance(&mut self) -> Result<bool> {
        self.follows_a_comment = false;
        while self.reader.read_record(&mut self.row)? {
            if self.delimiter == b' ' {
                let position = self.row.position().cloned();
                self.row = self.row.iter().filter(|cell| !cell.is_empty()).collect();
                self.row.set_position(position);
            }
            let first = self.text(Some(0));
            let repeats_header = first.starts_with(char::is_alphabetic)
                && self.row.iter().zip(&self.header).all(|(cell, name)| column_name(cell) == *name);
            if first.starts_with('#') && !is_gap(first) {
                self.comment = self.row.iter().collect::<Vec<_>>().join(" ").trim_matches(['#', ' ']).into();
                self.follows_a_comment = true;
                continue;
            }
            let is_empty = self.row.iter().all(|cell| cell.trim().is_empty());
            if is_empty || repeats_header {
                self.empty_rows += u64::from(is_empty && self.row.len() > 1);
                continue;
            }
            ensure!(
                self.row.iter().skip(self.header.len()).all(|cell| cell.trim().is_empty()),
                "line {}: {} values for {} columns; numbers with decimal commas need semicolons between them",
                self.line(),
                self.row.len(),
                self.header.len()
            );
            return Ok(true);
        }
        Ok(false)
    }

    /// The current row's line in the file, from 1.
    pub fn line(&self) -> u64 {
        // The reader's own position is past the row's line end; the row's is before any blank lines.
        self.header_line + self.reader.position().line() - 1
    }

    pub fn text(&self, column: Option<usize>) -> &str {
        column.and_then(|at| self.row.get(at)).unwrap_or_default().trim()
    }

    /// `None` for an empty cell, a gap or an absent column.
    pub fn number(&self, column: Option<usize>) -> Result<Option<f64>> {
        match (column, self.text(column).trim_matches(['"', '\''])) {
            (None, _) | (_, "") => Ok(None),
            (Some(at), cell) => match self.numbers.read(at, cell) {
                None if !is_gap(cell) => {
                    bail!("line {}: {} is {}, which is not a number", self.line(), self.header[at], quoted(cell))
                }
                value => Ok(value),
            },
        }
    }
}

fn csv_reader(delimiter: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

pub fn is_gap(cell: &str) -> bool {
    GAPS.iter().any(|gap| cell.eq_ignore_ascii_case(gap))
}

pub fn cells_of(line: &str, delimiter: u8) -> Vec<String> {
    let record = csv_reader(delimiter).from_reader(line.as_bytes()).into_records().next().and_then(Result::ok);
    let cells = record.iter().flatten().filter(|cell| delimiter != b' ' || !column_name(cell).is_empty());
    cells.map(str::to_owned).collect()
}

fn column_names(line: &str, delimiter: u8) -> Vec<String> {
    cells_of(line, delimiter).iter().map(|cell| column_name(cell)).collect()
}

/// `# Time (s)` is `time`. Other units stay in the name, so that they are never misread.
pub fn column_name(cell: &str) -> String {
    let name = cell.trim_matches(|c: char| c.is_whitespace() || "#\"'".contains(c)).to_lowercase();
    fold(name.trim_end_matches("(s)").trim_end_matches("[s]"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &'static str) -> Result<Vec<(f64, f64)>> {
        let mut table = Table::new(Decoded::new(text.as_bytes())?, &["time", "x"])?;
        let time = table.column("time");
        let x = table.column("x");
        let mut rows = Vec::new();
        while table.advance()? {
            rows.push((table.number(time)?.unwrap(), table.number(x)?.unwrap()));
        }
        Ok(rows)
    }

    #[test]
    fn spreadsheet_forms_give_the_clean_result() {
        for text in [
            "time,x\n0.5,0.25\n",
            "My time and x\n\nX;Time (s);\n;;\n0,25;0,5;\n",
            "sep=,\n\"time\", \"x\"\n\"0,5\",\"0,25\"\ntime,x\n",
            "time\tx\n0.5\t0.25",
            "# time  x\n0.5   0.25\n",
        ] {
            assert_eq!(rows(text).unwrap(), [(0.5, 0.25)], "{text}");
        }
    }

    #[test]
    fn faults_name_their_line_and_cause() {
        for (text, message) in [
            ("title\ntime,x\n\n\n0,inf\n", "line 5: x is \"inf\""),
            ("time,x\n0,5,0,25\n", "line 2: 4 values for 2 columns"),
            ("time,y\n0,0\n", "no column called x"),
            ("", "empty"),
        ] {
            let error = rows(text).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
