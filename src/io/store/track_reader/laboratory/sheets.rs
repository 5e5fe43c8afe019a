//! Spreadsheets, a sheet at a time, as the CSV that they would be saved as.

use std::io::{Cursor, Write};

use anyhow::{Result, anyhow, ensure};
use calamine::{Data, Ods, Reader, Xls, Xlsx};

use super::excel_xml::{self, Sheet};
use crate::base::guard::guarded;
use crate::base::piped::Rereadable;

const DAMAGED: &str = "it is a damaged spreadsheet, or is none";
/// As text. One long text may be shared by any number of cells, so the file's own size sets no limit.
const MAX_SHEET_BYTES: usize = 1 << 30;
/// Xsens and others have a sheet for each quantity, all with the same header. Places are in one that is named so.
const WORDS_OF_PLACES: [&str; 3] = ["position", "trajector", "marker"];

/// How a spreadsheet is stored.
#[derive(Clone, Copy)]
pub enum Workbook {
    /// xlsx or ods.
    Zipped,
    /// xls.
    Binary,
    /// Excel 2003's XML.
    Xml,
}

pub enum Sheets {
    Packed(Box<calamine::Sheets<Cursor<Vec<u8>>>>),
    Xml(Vec<Sheet>),
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{DAMAGED} ({})", error.to_string().replace(char::is_control, " "))
}

impl Workbook {
    pub fn open(self, bytes: Vec<u8>) -> Result<Sheets> {
        // A ZIP archive has the names of its files as plain text.
        let is_xlsx = bytes.windows(11).any(|name| name == b"xl/workbook");
        guarded(DAMAGED, || {
            let packed = match self {
                Self::Xml => return Ok(Sheets::Xml(excel_xml::read(&bytes).map_err(damaged)?)),
                Self::Binary => calamine::Sheets::Xls(Xls::new(Cursor::new(bytes)).map_err(damaged)?),
                Self::Zipped if is_xlsx => calamine::Sheets::Xlsx(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?),
                Self::Zipped => calamine::Sheets::Ods(Ods::new(Cursor::new(bytes)).map_err(damaged)?),
            };
            Ok(Sheets::Packed(Box::new(packed)))
        })
    }
}

impl Sheets {
    /// Each one's place in the workbook, and its name.
    pub fn likeliest_first(&self) -> Vec<(usize, String)> {
        let names = match self {
            Self::Packed(sheets) => sheets.sheet_names(),
            Self::Xml(sheets) => sheets.iter().map(|sheet| sheet.name.clone()).collect(),
        };
        let mut names: Vec<(usize, String)> = names.into_iter().enumerate().collect();
        names.sort_by_key(|(_, name)| WORDS_OF_PLACES.map(|word| !name.to_lowercase().contains(word)));
        names
    }

    /// Its lines have the numbers of the sheet's rows, and its first column is the first that is used.
    pub fn as_csv(&mut self, at: usize) -> Result<Rereadable> {
        let mut csv = Vec::new();
        match self {
            Self::Xml(sheets) => {
                let mut lines = 0;
                for (number, cells) in &sheets[at].rows {
                    csv.resize(csv.len() + number.saturating_sub(lines + 1), b'\n');
                    let mut row = vec![String::new(); cells.last().map_or(0, |(column, _)| *column)];
                    for (column, text) in cells {
                        row[column - 1].clone_from(text);
                    }
                    add_row(&mut csv, row)?;
                    lines = *number;
                }
            }
            Self::Packed(sheets) => {
                let range = guarded(DAMAGED, || sheets.worksheet_range_at(at).transpose().map_err(damaged))?;
                let range = range.unwrap_or_default();
                csv.resize(range.start().map_or(0, |(row, _)| (row as usize).min(excel_xml::MAX_ROWS)), b'\n');
                for row in range.rows() {
                    // One stray cell can make every row very wide. An empty row keeps two cells, and so is still a frame.
                    let width = row.iter().rposition(|cell| *cell != Data::Empty).map_or(2, |last| last + 1);
                    add_row(&mut csv, row.iter().take(width).map(text_of))?;
                }
            }
        }
        Rereadable::copy_of(&csv[..])
    }
}

/// Tabs part the cells, so that no comma in a text needs quotes.
fn add_row(csv: &mut Vec<u8>, cells: impl IntoIterator<Item = String>) -> Result<()> {
    for (at, cell) in cells.into_iter().enumerate() {
        write!(csv, "{}{}", if at == 0 { "" } else { "\t" }, cell.replace(char::is_control, " ").replace('"', "'"))?;
        ensure!(csv.len() <= MAX_SHEET_BYTES, "a sheet has more than the limit of 1 GiB of text");
    }
    csv.push(b'\n');
    Ok(())
}

/// What a spreadsheet has taken for a time of day or a duration is given as a clock's minutes and seconds.
fn text_of(cell: &Data) -> String {
    let clock = |seconds: f64| format!("{}0:{:.6}", if seconds < 0.0 { "-" } else { "" }, seconds.abs());
    match cell {
        Data::DateTime(days) => clock(days.as_f64() * 86_400.0),
        Data::DurationIso(text) => {
            text.parse::<jiff::SignedDuration>().map_or(text.clone(), |time| clock(time.as_secs_f64()))
        }
        Data::Error(_) => "NaN".into(),
        // A number such as 1.033 would be taken for a thousand and thirty-three, where that is nearer to the last.
        Data::Float(value) if value.fract() != 0.0 => format!("{value}e0"),
        cell => cell.to_string(),
    }
}
