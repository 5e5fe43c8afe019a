//! The rows of a signals file: one for each person in each frame.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::recording_file::RecordingFile;
use crate::base::signal::{Reading, Readings, Signal};
use crate::base::text::Decoded;
use crate::base::text::table::Table;

/// A file of Kinetone's begins with these.
const FIRST_COLUMNS: [&str; 4] = ["time", "frame", "person", "left_arm_elevation"];
/// Its cells hold `name=value` for each withheld signal that the sound has followed, with spaces between.
pub const GUESSES_COLUMN: &str = "guesses";

/// From the name of the track, or of the sound.
pub fn signals_path(session: &Path) -> PathBuf {
    RecordingFile::Signals.beside(session)
}

pub fn are_kinetones_signals(path: &Path) -> bool {
    path.is_file() && Decoded::sniff(path).is_ok_and(|text| Table::new(text, &FIRST_COLUMNS).is_ok())
}

pub fn header(has_guesses: bool) -> String {
    let names: String = Signal::all().map(|signal| format!(",{signal}")).collect();
    format!("time,frame,person{names}{}\n", if has_guesses { format!(",{GUESSES_COLUMN}") } else { String::new() })
}

/// `followed` is given if there is a column for the guesses at those signals.
pub fn rows(time_s: f64, frame: u64, signals: &[Readings], followed: Option<&[Signal]>) -> String {
    let mut rows = String::new();
    for readings in signals {
        let _ = write!(rows, "{time_s:.6},{frame},{}", readings.person.map_or(String::new(), |one| one.to_string()));
        for signal in Signal::all() {
            rows.push(',');
            if let Some(value) = readings[signal].known() {
                let _ = write!(rows, "{value}");
            }
        }
        if let Some(followed) = followed {
            let guess = |signal: Signal| match readings[signal] {
                Reading::Guessed(value, _) if followed.contains(&signal) => Some(format!("{signal}={value}")),
                _ => None,
            };
            let _ = write!(rows, ",{}", Signal::all().filter_map(guess).collect::<Vec<_>>().join(" "));
        }
        rows.push('\n');
    }
    rows
}
