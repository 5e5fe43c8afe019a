//! Whether Kinetone wrote a file. Its contents decide, since anybody's file may have any name.

use std::io::Read;
use std::path::Path;

use crate::base::text::table::Table;
use crate::base::text::{self, Decoded, document};
use crate::io::store::changes::TimedChange;
use crate::io::store::recording_file::RecordingFile;
use crate::io::store::{signal_rows, wav};

/// The marks below all lie within this much of a file's start.
const START_BYTES: u64 = 1024;
/// Every release has written these columns, in this order. A spreadsheet may have changed what lies between them.
const TRACK_COLUMNS: [&str; 13] =
    ["time", "frame", "id", "x", "y", "w", "h", "motion", "luma", "aspect", "azimuth", "elevation", "note"];
const EVENT_COLUMNS: [&str; 8] = ["time", "person", "exercise", "event", "target", "x", "y", "radius"];
const SETTINGS_MARK: &str = "# Kinetone settings.";
const REPORT_MARK: &str = "initial-scale=1\"><title>Movement report";
/// Of a file or a folder that is not yet whole, before six random characters.
const DRAFT_PREFIX: &str = ".kinetone-";

/// Whether the file holds what Kinetone writes into one of this kind.
pub fn is_kinetones(path: &Path, kind: RecordingFile) -> bool {
    match kind {
        RecordingFile::Sound => wav::is_recording(path),
        RecordingFile::Track => has_columns(path, &TRACK_COLUMNS),
        RecordingFile::Signals => signal_rows::are_kinetones_signals(path),
        RecordingFile::Events => has_columns(path, &EVENT_COLUMNS),
        RecordingFile::Settings => start_of(path).contains(SETTINGS_MARK) || name_in_settings(path).is_some(),
        RecordingFile::Report => start_of(path).contains(REPORT_MARK),
        RecordingFile::Changes => {
            let start = start_of(path);
            let first_line = start.lines().next().unwrap_or_default();
            // An exercise makes a line that is longer than what has been read.
            let is_change =
                serde_json::from_str::<TimedChange>(first_line).map_or_else(|error| error.is_eof(), |_| true);
            is_change && first_line.starts_with("{\"time\":") && first_line.contains("\"change\":")
        }
    }
}

/// The value of `session.name`, which is empty for nobody.
pub fn name_in_settings(path: &Path) -> Option<String> {
    let entries = text::read(path).and_then(|toml| document::entries(&toml)).ok()?;
    document::text_of(&entries.iter().find(|entry| entry.key == "session.name")?.value).ok()
}

/// Whether this is the name under which Kinetone writes a report or settings, or under which a release wrote an export.
pub fn is_draft(path: &Path) -> bool {
    let random = path.file_stem().and_then(|stem| stem.to_str()?.strip_prefix(DRAFT_PREFIX));
    random.is_some_and(|random| random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric()))
}

fn has_columns(path: &Path, names: &[&str]) -> bool {
    let table = Decoded::sniff(path).ok().and_then(|text| Table::new(text, names).ok());
    table.is_some_and(|table| names.iter().map(|name| table.column(name)).is_sorted())
}

fn start_of(path: &Path) -> String {
    let mut start = Vec::new();
    // What cannot be read shows no mark.
    let _ = Decoded::sniff(path).and_then(|text| text.take(START_BYTES).read_to_end(&mut start));
    String::from_utf8_lossy(&start).into()
}
