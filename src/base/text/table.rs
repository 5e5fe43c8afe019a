//! Tables as spreadsheets save them: any delimiter, decimal commas, a title above the header, blank rows.

use std::io::BufRead;

use anyhow::{Result, anyhow, bail, ensure};

use super::{Decoded, fold, number, quoted};

const DELIMITERS: [u8; 5] = *b",;\t| ";
const MAX_LINES_ABOVE_HEADER: u64 = 100;

/// A table that is read a row at a time.
pub struct Table {
    reader: csv::Reader<Decoded>,
    header: Vec<String>,
    header_line: u64,
    delimiter: u8,
    row: csv::StringRecord,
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
                    let reader = csv_reader(delimiter).from_reader(text);
                    return Ok(Self { reader, header, header_line, delimiter, row: csv::StringRecord::new() });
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

    pub fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|column| column == name)
    }

    /// Moves to the next row that holds anything. Comments and repeats of the header are passed over.
    pub fn advance(&mut self) -> Result<bool> {
        while self.reader.read_record(&mut self.row)? {
            if self.delimiter == b' ' {
                let position = self.row.position().cloned();
                self.row = self.row.iter().filter(|cell| !cell.is_empty()).collect();
                self.row.set_position(position);
            }
            let first = self.text(Some(0));
            let repeats_header = first.starts_with(char::is_alphabetic)
                && self.row.iter().zip(&self.header).all(|(cell, name)| column_name(cell) == *name);
            if self.row.iter().all(|cell| cell.trim().is_empty()) || first.starts_with('#') || repeats_header {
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

    /// `None` for an empty cell or an absent column.
    pub fn number(&self, column: Option<usize>) -> Result<Option<f64>> {
        match (column, self.text(column).trim_matches(['"', '\''])) {
            (None, _) | (_, "" | "NA") => Ok(None),
            (Some(at), cell) => number(cell).map(Some).ok_or_else(|| {
                anyhow!("line {}: {} is {}, which is not a number", self.line(), self.header[at], quoted(cell))
            }),
        }
    }
}

fn csv_reader(delimiter: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

fn column_names(line: &str, delimiter: u8) -> Vec<String> {
    let record = csv_reader(delimiter).from_reader(line.as_bytes()).into_records().next().and_then(Result::ok);
    let names = record.iter().flatten().map(column_name);
    names.filter(|name| delimiter != b' ' || !name.is_empty()).collect()
}

/// `# Time (s)` is `time`. Other units stay in the name, so that they are never misread.
fn column_name(cell: &str) -> String {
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
            ("title\ntime,x\n\n\n0,NaN\n", "line 5: x is \"NaN\""),
            ("time,x\n0,5,0,25\n", "line 2: 4 values for 2 columns"),
            ("time,y\n0,0\n", "no column called x"),
            ("", "empty"),
        ] {
            let error = rows(text).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
