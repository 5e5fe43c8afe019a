//! Excel 2003's XML spreadsheet (SpreadsheetML), which Kinovea wrote up to its version 0.9.4.

use anyhow::{Result, ensure};
use quick_xml::events::{BytesStart, Event};

/// Those of today's Excel.
pub const MAX_ROWS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;

/// Rows and columns are numbered from 1, and rise. Those with no text are left out.
pub struct Sheet {
    pub name: String,
    pub rows: Vec<(usize, Vec<(usize, String)>)>,
}

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>> {
    // A byte-order mark overrides the encoding that is named here.
    let (text, _, is_not_unicode) = encoding_rs::UTF_8.decode(bytes);
    let text = if is_not_unicode { encoding_rs::WINDOWS_1252.decode(bytes).0 } else { text };
    let mut reader = quick_xml::Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut sheets: Vec<Sheet> = Vec::new();
    let mut row = 0;
    let mut column = 0;
    let mut merged_columns = 0;
    // The text of the current cell, while its element `Data` is open.
    let mut data: Option<String> = None;
    let mut is_in_comment = false;
    let mut is_closed = false;
    loop {
        match (reader.read_event()?, &mut data) {
            (Event::Start(element), _) => match element.local_name().as_ref() {
                "Worksheet" => {
                    sheets.push(Sheet { name: attribute(&element, "Name").unwrap_or_default(), rows: Vec::new() });
                    row = 0;
                }
                "Row" => {
                    row = count(&element, "Index").max(row + 1);
                    (column, merged_columns) = (0, 0);
                    ensure!(row <= MAX_ROWS, "it has more than the limit of {MAX_ROWS} rows");
                }
                "Cell" => {
                    column = count(&element, "Index").max(column + merged_columns + 1);
                    merged_columns = count(&element, "MergeAcross");
                    ensure!(column <= MAX_COLUMNS, "it has more than the limit of {MAX_COLUMNS} columns");
                }
                "Comment" => is_in_comment = true,
                "Data" if !is_in_comment => data = Some(String::new()),
                _ => {}
            },
            (Event::Text(text), Some(data)) => data.push_str(&text),
            (Event::CData(text), Some(data)) => data.push_str(&text),
            (Event::GeneralRef(name), Some(data)) => {
                data.push_str(&html_escape::decode_html_entities(&format!("&{};", &*name)));
            }
            (Event::End(element), _) => match element.local_name().as_ref() {
                "Comment" => is_in_comment = false,
                "Workbook" => is_closed = true,
                "Data" => {
                    if let Some((sheet, text)) = sheets.last_mut().zip(data.take()).filter(|_| column > 0) {
                        sheet.add(row, column, text.trim());
                    }
                }
                _ => {}
            },
            (Event::Eof, _) => break,
            _ => {}
        }
    }
    ensure!(is_closed, "its XML is cut short");
    Ok(sheets)
}

impl Sheet {
    fn add(&mut self, row: usize, column: usize, text: &str) {
        match self.rows.last_mut() {
            Some((last, cells)) if *last == row => cells.push((column, text.into())),
            _ => self.rows.push((row, vec![(column, text.into())])),
        }
    }
}

/// With any prefix.
fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found =
        element.attributes().map_while(Result::ok).find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(html_escape::decode_html_entities(&found.value).into_owned())
}

/// 0 if the element lacks it.
fn count(element: &BytesStart, name: &str) -> usize {
    attribute(element, name).and_then(|value| value.trim().parse::<u32>().ok()).unwrap_or(0) as usize
}
