//! A movement laboratory's files. Each is known by its content, and becomes a `Capture`, or a table if it is a plain one.

mod bvh;
mod c3d;
mod c3d_parameters;
mod capture;
mod excel_xml;
mod kinovea;
mod lines;
mod motive;
mod qualisys;
mod sheets;
mod sleap;
#[cfg(test)]
mod tests;
mod trc;
mod vicon;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::cells::Cells;
use crate::base::piped::Rereadable;
use crate::base::text::{self, Decoded};
pub use capture::Capture;
use lines::Lines;
use sheets::Workbook;

/// Spreadsheets, JSON and HDF5 are parsed in memory, where they grow to many times their size.
const MAX_WHOLE_BYTES: u64 = 256 << 20;
/// Enough of a text's start to hold an XML file's root element.
const OPENING_BYTES: u64 = 4096;
/// Endings, and why a file that has one and was not recognised cannot be read.
const REFUSALS: [(&[&str], &str); 9] = [
    (&["c3d"], "it is not a C3D file, or its header is damaged"),
    (&["bvh"], "it is not a BVH file, which begins with HIERARCHY"),
    (&["trc"], "it is not a TRC file, which begins with PathFileType and has a line that starts with Frame#"),
    (&["xlsx", "xlsm", "xls", "ods"], "it is not a spreadsheet, or its start is damaged"),
    (&["h5", "hdf5", "slp"], "it is not an HDF5 file, or its start is damaged"),
    (&["xml", "kva"], "of XML, only a spreadsheet is read; in Kinovea, choose Export to spreadsheet"),
    (&["mvnx", "qtm"], "this format is not read; export the recording as C3D"),
    (&["mat"], "MATLAB's files are not read; export the places as CSV, TRC or C3D"),
    (&["mot", "sto"], "it has no places with an x and a y, and joint angles are not read; give the markers' TRC file"),
];

pub enum Contents {
    Capture(Capture),
    /// A plain table that was in a spreadsheet, as CSV, and a clause that says which sheet it was.
    Sheet {
        table: Rereadable,
        told: Option<String>,
    },
    /// It may be a plain table.
    Other,
}

type ReadLines = fn(Lines) -> Result<Capture>;

enum Format {
    C3d,
    Hdf5,
    Json,
    Workbook(Workbook),
    Text(ReadLines),
}

fn format_of(file: &Path) -> Option<Format> {
    let mut start = Vec::new();
    File::open(file).ok()?.take(8).read_to_end(&mut start).ok()?;
    match start[..] {
        [b'P', b'K', 3, 4, ..] => return Some(Format::Workbook(Workbook::Zipped)),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => return Some(Format::Workbook(Workbook::Binary)),
        [0x89, b'H', b'D', b'F', ..] => return Some(Format::Hdf5),
        _ if c3d::is_one(file) => return Some(Format::C3d),
        _ => {}
    }
    // Such a file may be one long line, which `Decoded` refuses.
    let mut opening = Vec::new();
    File::open(file).ok()?.take(OPENING_BYTES).read_to_end(&mut opening).ok()?;
    let opening = std::io::read_to_string(Decoded::new(std::io::Cursor::new(opening)).ok()?).unwrap_or_default();
    match opening.trim_start().chars().next() {
        Some('<') if opening.contains("Workbook") => Some(Format::Workbook(Workbook::Xml)),
        Some('{') if opening.trim_start()[1..].trim_start().starts_with('"') => Some(Format::Json),
        _ => reader_of_text(file, false).map(Format::Text),
    }
}

fn reader_of_text(file: &Path, is_a_sheet: bool) -> Option<ReadLines> {
    let head = Lines::head(file)?;
    let readers: [(bool, ReadLines); 6] = [
        (trc::is_one(&head), trc::read),
        (bvh::is_one(&head), bvh::read),
        (vicon::is_one(&head), vicon::read),
        (motive::is_one(&head), motive::read),
        (qualisys::is_one(&head), qualisys::read),
        (kinovea::is_one(&head, is_a_sheet), kinovea::read),
    ];
    readers.into_iter().find_map(|(is_one, read)| is_one.then_some(read))
}

/// It is of a format that holds nothing but movement, or is a spreadsheet.
pub fn is_recognised(file: &Path) -> bool {
    matches!(format_of(file), Some(Format::C3d | Format::Text(_) | Format::Workbook(Workbook::Xml)))
}

/// It is a ZIP archive, HDF5 or the like, which may hold a track, and which no video is.
pub fn is_a_container(file: &Path) -> bool {
    matches!(format_of(file), Some(Format::Hdf5 | Format::Json | Format::Workbook(_)))
}

/// `name` is the file as the user knows it.
pub fn read(file: &Path, name: &Path) -> Result<Contents> {
    let is_a_table = || Cells::open(file, None).is_ok();
    let capture = match format_of(file) {
        Some(Format::C3d) => c3d::read(file)?,
        Some(Format::Hdf5) => sleap::read(whole(file)?)?,
        // A table may have a line of JSON above its header.
        Some(Format::Json) if is_a_table() => return Ok(Contents::Other),
        Some(Format::Json) => kinovea::read_json(&whole(file)?)?,
        Some(Format::Workbook(workbook)) => return first_track_in(workbook, whole(file)?),
        Some(Format::Text(read)) => read(Lines::open(file, Some(name))?)?,
        None => {
            let ending = name.extension().unwrap_or_default().to_ascii_lowercase();
            let refusal = REFUSALS.iter().find(|(endings, _)| endings.iter().any(|known| ending == *known));
            if let Some((_, cause)) = refusal.filter(|_| !is_a_table()) {
                ensure!(file.metadata()?.len() > 0, "it is empty");
                bail!(*cause);
            }
            return Ok(Contents::Other);
        }
    };
    Ok(Contents::Capture(capture.finish()?))
}

fn whole(file: &Path) -> Result<Vec<u8>> {
    ensure!(
        file.metadata()?.len() <= MAX_WHOLE_BYTES,
        "it is larger than the limit of {} MiB for its format; export it as CSV",
        MAX_WHOLE_BYTES >> 20
    );
    Ok(std::fs::read(file)?)
}

fn first_track_in(workbook: Workbook, bytes: Vec<u8>) -> Result<Contents> {
    let mut sheets = workbook.open(bytes)?;
    let names = sheets.likeliest_first();
    for (at, name) in &names {
        let table = sheets.as_csv(*at)?;
        let told = (names.len() > 1).then(|| format!("the sheet {} is taken", text::quoted(name)));
        if let Some(read) = reader_of_text(&table.path, true) {
            let mut capture = read(Lines::open(&table.path, None)?)?.finish()?;
            capture.told.extend(told);
            return Ok(Contents::Capture(capture));
        }
        if Cells::open(&table.path, None).is_ok() && !kinovea::has_only_single_places(&table.path) {
            return Ok(Contents::Sheet { table, told });
        }
    }
    bail!("none of its sheets has a path: a header that names a time, an x and a y, with a row for each frame below")
}
