//! Puts another name into the text of a session's files, and leaves the rest as it is.

use anyhow::Result;

use crate::base::text::cells::{line, safe_text};
use crate::base::text::fold;
use crate::io::store::changes::{Change, TimedChange};

const KEY: &str = "session.name";

/// Line by line, so that a file gains no setting that it did not have, and a damaged one is no obstacle.
pub fn in_settings(toml: &str, name: &str) -> String {
    let renamed = |line: &str| match line.split_once('=') {
        Some((key, _)) if ["name", KEY].contains(&fold(key).as_str()) => {
            format!("{key}= {}\n", toml::Value::from(name))
        }
        _ => format!("{line}\n"),
    };
    toml.lines().map(renamed).collect()
}

pub fn in_events(table: &str, name: &str) -> Result<String> {
    let header = table.lines().find(|line| fold(line).contains("person")).unwrap_or_default();
    let delimiter = header.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(table.as_bytes());
    let mut column = None;
    let mut renamed = String::new();
    for record in reader.records() {
        let mut cells: Vec<String> = record?.iter().map(str::to_owned).collect();
        match column {
            None => column = cells.iter().position(|cell| fold(cell) == "person"),
            Some(at) if cells.get(at).is_some_and(|cell: &String| !cell.is_empty()) => cells[at] = safe_text(name),
            Some(_) => {}
        }
        renamed += &line(cells);
    }
    Ok(renamed)
}

pub fn in_changes(lines: &str, name: &str) -> Result<String> {
    let mut renamed = String::new();
    for line in lines.split_inclusive('\n') {
        match serde_json::from_str(line) {
            Ok(TimedChange { time, change: Change::Setting { key, from, to } }) if key == KEY => {
                let [from, to] = [from, to].map(|value| if value.as_str() == Some("") { value } else { name.into() });
                renamed += &serde_json::to_string(&TimedChange { time, change: Change::Setting { key, from, to } })?;
                renamed.push('\n');
            }
            _ => renamed += line,
        }
    }
    Ok(renamed)
}
