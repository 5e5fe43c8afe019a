//! A text export, a line at a time. Unlike a table, it may have several headers, and lines of any length.

use std::io::BufRead;
use std::path::Path;

use anyhow::{Result, bail};

use crate::base::text::table::{cells_of, is_gap};
use crate::base::text::{self, Decoded};

/// A format's signature is looked for in so many lines. Lists of events or key images may come before it.
const HEAD_LINES: usize = 400;
/// Of two that are on as many lines, the later is taken: the commas beside semicolons are decimal.
const DELIMITERS: [char; 3] = [',', ';', '\t'];

pub struct Lines {
    text: Decoded,
    delimiter: char,
    /// A line that lacks the delimiter is split at its spaces.
    pub splits_at_spaces: bool,
    /// The current line, and its number from 1.
    pub line: String,
    pub number: u64,
    cells: csv::StringRecord,
}

impl Lines {
    /// `name` is what the user is told of, if the file's letters are in doubt.
    pub fn open(path: &Path, name: Option<&Path>) -> Result<Self> {
        let head: Vec<String> = Decoded::sniff(path)?.lines().take(HEAD_LINES).map_while(Result::ok).collect();
        let lines_with = |delimiter: &char| head.iter().filter(|line| line.contains(*delimiter)).count();
        let text = Decoded::sniff(path)?;
        Ok(Self {
            text: if let Some(name) = name { text.named(name) } else { text },
            delimiter: DELIMITERS.into_iter().max_by_key(lines_with).unwrap_or('\t'),
            splits_at_spaces: false,
            line: String::new(),
            number: 0,
            cells: csv::StringRecord::new(),
        })
    }

    /// The cells of the first lines that hold anything.
    pub fn head(path: &Path) -> Option<Vec<Vec<String>>> {
        let mut lines = Self::open(path, None).ok()?;
        Some(std::iter::from_fn(|| lines.advance().ok()?.then(|| lines.cells())).take(HEAD_LINES).collect())
    }

    /// To the next line that holds anything. Returns whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        while self.advance_to_any()? {
            if !self.is_blank() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// To the next line, which may be blank.
    pub fn advance_to_any(&mut self) -> Result<bool> {
        self.line.clear();
        self.cells.clear();
        if self.text.read_line(&mut self.line)? == 0 {
            return Ok(false);
        }
        self.number += 1;
        if self.splits_at_spaces && !self.line.contains(self.delimiter) {
            self.cells.extend(self.line.split_whitespace());
        } else if self.line.contains('"') {
            self.cells.extend(cells_of(&self.line, self.delimiter as u8));
        } else {
            self.cells.extend(self.line.split(self.delimiter));
        }
        Ok(true)
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(|cell| cell.trim().is_empty())
    }

    /// How many cells it has, empty ones too.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// Empty beyond the line's end.
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).unwrap_or_default().trim()
    }

    pub fn cells(&self) -> Vec<String> {
        self.cells.iter().map(|cell| cell.trim().to_owned()).collect()
    }

    /// NaN for a gap.
    pub fn value(&self, at: usize) -> Result<f64> {
        let cell = self.cell(at);
        match text::number(cell) {
            Some(value) => Ok(value),
            // Microsoft's C library writes NaN as 1.#QNAN or -1.#IND.
            None if cell.is_empty() || is_gap(cell) || cell.contains(".#") => Ok(f64::NAN),
            None => bail!("line {}: column {} is {}, which is not a number", self.number, at + 1, text::quoted(cell)),
        }
    }

    /// For a time or a frame, which no row may lack.
    pub fn time(&self, at: usize) -> Result<f64> {
        match self.value(at)? {
            value if value.is_nan() => bail!("line {}: it has no time", self.number),
            value => Ok(value),
        }
    }

    /// The x, y and z that begin at each of these columns.
    pub fn places(&self, columns: &[usize]) -> Result<Vec<[f64; 3]>> {
        columns.iter().map(|&x| Ok([self.value(x)?, self.value(x + 1)?, self.value(x + 2)?])).collect()
    }
}

/// Empty beyond the row's end.
pub fn cell(row: &[String], at: usize) -> &str {
    row.get(at).map_or("", String::as_str)
}

/// Whether a row's first word is this one, in any letter case.
pub fn begins_with(row: &[String], word: &str) -> bool {
    cell(row, 0).split_whitespace().next().is_some_and(|first| first.eq_ignore_ascii_case(word))
}

/// The columns from which three cells are these names, in any letter case.
pub fn triples(header: &[String], names: [&str; 3]) -> Vec<usize> {
    let begins_one = |&x: &usize| (0..3).all(|axis| cell(header, x + axis).eq_ignore_ascii_case(names[axis]));
    (0..header.len()).filter(begins_one).collect()
}

/// A name that stands above several columns is in the first of them.
pub fn name_above(row: &[String], column: usize) -> &str {
    row.iter().take(column + 1).rfind(|name| !name.is_empty()).map_or("", String::as_str)
}
