//! When a session was recorded.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use jiff::Zoned;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

const LINE_START: &str = "# Recorded ";
const LINE_FORMAT: &str = "%Y-%m-%d %H:%M:%S";
/// In the name of a recording that a key, a button or an exercise has started.
pub const NAME_FORMAT: &str = "%Y-%m-%d-%H%M%S";
const NAME_LENGTH: usize = "2026-01-01-000000".len();

/// The first line of a recording's settings. It is a comment, so that they stay a preset.
pub fn date_line(now: &Zoned) -> String {
    format!("{LINE_START}{}\n", now.strftime(LINE_FORMAT))
}

/// In local time: from its settings, or else its name, or else the time at which its track was last written.
pub fn session_date(track: &Path) -> Option<DateTime> {
    in_settings(track).or_else(|| in_name(track)).or_else(|| {
        let modified = jiff::Timestamp::try_from(track.metadata().ok()?.modified().ok()?).ok()?;
        Some(modified.to_zoned(TimeZone::system()).datetime())
    })
}

/// Whether the settings beside this track were written by a recording.
pub fn has_recorded_settings(track: &Path) -> bool {
    in_settings(track).is_some()
}

pub(super) fn in_settings(track: &Path) -> Option<DateTime> {
    let line = BufReader::new(File::open(track.with_extension("toml")).ok()?.take(100)).lines().next()?.ok()?;
    DateTime::strptime(LINE_FORMAT, line.strip_prefix(LINE_START)?.trim()).ok()
}

fn in_name(track: &Path) -> Option<DateTime> {
    let name = track.file_stem()?.to_str()?;
    (0..name.len()).rev().find_map(|at| DateTime::strptime(NAME_FORMAT, name.get(at..at + NAME_LENGTH)?).ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_settings_come_before_the_name_and_that_before_the_file() {
        let folder = tempfile::tempdir().unwrap();
        let track = folder.path().join("Zo\u{eb} Reach-2026-03-04-091500-2.csv");
        assert_eq!(session_date(&track).unwrap().to_string(), "2026-03-04T09:15:00");
        let then: Zoned = "2025-01-02T03:04:05+00:00[UTC]".parse().unwrap();
        std::fs::write(track.with_extension("toml"), date_line(&then)).unwrap();
        assert_eq!(session_date(&track), Some(then.datetime()));
        assert_eq!(session_date(&folder.path().join("absent.csv")), None);
    }
}
