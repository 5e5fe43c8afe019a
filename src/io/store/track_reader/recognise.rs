//! Whether a file is for the track reader, and not a video, a sound or a scale.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use super::cells::Cells;
use super::laboratory;
use crate::base::text::{self, Decoded};

/// Some of these cannot be read, and the track reader is the one to say why.
const ENDINGS: [&str; 21] = [
    "csv", "tsv", "txt", "trc", "c3d", "bvh", "xlsx", "xlsm", "xls", "ods", "xml", "json", "h5", "hdf5", "slp", "kva",
    "mvnx", "mot", "sto", "mat", "qtm",
];
/// So many lines are searched for rows of numbers, and so many such rows make a table.
const LINES_SEARCHED: usize = 200;
const LEAST_ROWS: usize = 2;

/// By its extension, or else by what it holds. A table of any other kind is one too, so that its error is a table's.
pub fn looks_like_track(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_named_so = ENDINGS.iter().any(|known| extension == *known);
    (is_named_so && !path.is_dir() && !path.to_string_lossy().contains("://"))
        || holds_a_track(path)
        || (may_hold_one(path) && (laboratory::is_a_container(path) || has_rows_of_numbers(path)))
}

/// By a laboratory's signature, or a header near its top.
pub fn holds_a_track(path: &Path) -> bool {
    may_hold_one(path) && (laboratory::is_recognised(path) || Cells::open(path, None).is_ok())
}

/// It is an ordinary file, and none of the pictures that would pass for text with very long lines.
fn may_hold_one(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(9).read_to_end(&mut start)).is_ok();
    let is_pnm = matches!(start[..], [b'P', b'1'..=b'7', b'\n' | b'\r' | b' ', ..]);
    is_read && !is_pnm && !start.starts_with(b"YUV4MPEG2")
}

fn has_rows_of_numbers(path: &Path) -> bool {
    let is_row = |line: &&String| line.split([',', ';', '\t', '|', ' ']).filter_map(text::number).count() >= 2;
    let lines: io::Result<Vec<String>> =
        Decoded::sniff(path).and_then(|text| text.lines().take(LINES_SEARCHED).collect());
    lines.is_ok_and(|lines| lines.iter().filter(is_row).count() >= LEAST_ROWS)
}
