//! C3D, as the user guide at c3d.org defines it: a header, parameters, and frames of points and analog samples.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::c3d_parameters::{Parameters, Processor};
use super::capture::Capture;
use crate::io::store::track_reader::facts::{Tool, Up};

const BLOCK_BYTES: usize = 512;
/// The parameters begin within 255 blocks, and have at most 255 of their own.
const OPENING_BYTES: u64 = 2 * 255 * BLOCK_BYTES as u64;
/// The second byte of every C3D file.
const KEY: u8 = 0x50;
/// The header counts frames in one word.
const LAST_COUNTED_FRAME: usize = u16::MAX as usize;
/// Lists of the group POINT that name a model's outputs, which are stored as points and are no places.
const NOT_PLACES: [&str; 6] = ["ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS"];

/// The start of a file, with its header and its parameters.
struct Opening {
    bytes: Vec<u8>,
    parameters_at: usize,
    processor: Processor,
}

impl Opening {
    fn of(file: &Path) -> Option<Self> {
        let mut bytes = Vec::new();
        File::open(file).ok()?.take(OPENING_BYTES).read_to_end(&mut bytes).ok()?;
        let &[block @ 2..=255, KEY, ..] = &bytes[..] else { return None };
        let parameters_at = usize::from(block - 1) * BLOCK_BYTES;
        let processor = Processor::of(*bytes.get(parameters_at + 3)?)?;
        // Text and MPEG's transport stream can begin with the same bytes, but have neither zeros there nor this group.
        let has_points = bytes[parameters_at..].windows(5).any(|name| name.eq_ignore_ascii_case(b"POINT"));
        (has_points && bytes[..BLOCK_BYTES].contains(&0)).then_some(Self { bytes, parameters_at, processor })
    }

    /// The header's words are numbered from 1.
    fn word(&self, number: usize) -> usize {
        self.processor.word([0, 1].map(|byte| self.bytes[2 * (number - 1) + byte])).into()
    }

    fn float(&self, first_word: usize) -> f64 {
        self.processor.float([0, 1, 2, 3].map(|byte| self.bytes[2 * (first_word - 1) + byte]))
    }
}

pub fn is_one(file: &Path) -> bool {
    Opening::of(file).is_some()
}

pub fn read(path: &Path) -> Result<Capture> {
    let opening = Opening::of(path).context("it is not a C3D file")?;
    let processor = opening.processor;
    let parameters = Parameters::of(&opening.bytes[opening.parameters_at..], processor);
    // The header and the parameters both state these, and some writers fill in only one.
    let stated = |in_header: f64, name: &str| {
        [Some(in_header), parameters.number("POINT", name)].into_iter().flatten().find(|value| value.is_normal())
    };
    let points = stated(opening.word(2) as f64, "USED").unwrap_or(0.0) as u16 as usize;
    ensure!(points > 0, "it is a C3D file with no markers; analog channels and rotations are not read");
    let scale = stated(opening.float(7), "SCALE").context("it is a damaged C3D file: it states no scale")?;
    let rate_hz = stated(opening.float(11), "RATE").filter(|&rate_hz| rate_hz > 0.0);
    let rate_hz = rate_hz.context("it is a damaged C3D file: it states no frame rate")?;
    let data_block = stated(opening.word(9) as f64, "DATA_START").map_or(0, |block| block as u16);
    ensure!(data_block > 1, "it is a damaged C3D file: it does not say where its frames begin");

    // A negative scale means floats, which are not scaled.
    let value_bytes = if scale < 0.0 { 4 } else { 2 };
    let frame_bytes = value_bytes * (4 * points + opening.word(3));
    let data_at = u64::from(data_block - 1) * BLOCK_BYTES as u64;
    let room = (path.metadata()?.len().saturating_sub(data_at) / frame_bytes as u64) as usize;
    let stated_frames = frame_count(&opening, &parameters, room);
    let frames = stated_frames.unwrap_or(room).min(room);

    let labels = parameters.texts("POINT", "LABELS");
    let label = |point: usize| labels.get(point).cloned().unwrap_or_default();
    let not_places: HashSet<String> = NOT_PLACES.iter().flat_map(|list| parameters.texts("POINT", list)).collect();
    let markers: Vec<usize> =
        (0..points).filter(|&point| label(point).is_empty() || !not_places.contains(&label(point))).collect();
    Capture::check_size(markers.len(), frames)?;
    let up = parameters.text("POINT", "Y_SCREEN").and_then(|axis| up_named(&axis));
    let unit = parameters.text("POINT", "UNITS");
    let mut capture = Capture::new(Tool::C3d, unit.as_deref().unwrap_or("mm"), up.or(Some(Up::Z)));
    // +Y is also what writers put there when nobody has told them.
    capture.facts.is_up_certain = up.is_some_and(|up| up != Up::Y);
    if unit.is_none() {
        capture.told.push("it states no unit, and millimetres are the usual one".into());
    }
    capture.begin_series(markers.iter().map(|&point| label(point)), false)?;

    let mut file = BufReader::new(File::open(path)?);
    file.seek(SeekFrom::Start(data_at))?;
    let mut bytes = vec![0; frame_bytes];
    for frame in 0..frames {
        file.read_exact(&mut bytes)?;
        let is_in_last_block = (frames - frame) * frame_bytes <= BLOCK_BYTES;
        if stated_frames.is_none() && is_in_last_block && bytes.iter().all(|&byte| byte == 0) {
            break;
        }
        let value = |at: usize| match value_bytes {
            4 => processor.float(bytes.as_chunks().0[at]),
            _ => f64::from(processor.word(bytes.as_chunks().0[at]).cast_signed()) * scale,
        };
        // The fourth value is the residual, which is negative for a point that was not seen.
        let place = |&point: &usize| {
            [0, 1, 2].map(|axis| if value(4 * point + 3) < 0.0 { f64::NAN } else { value(4 * point + axis) })
        };
        capture.add_frame(frame as f64 / rate_hz, markers.iter().map(place))?;
    }
    capture.expect_frames(stated_frames.map(|frames| frames as f64));
    Ok(capture)
}

/// `None` if it is too long for its header and no parameter has the count. `room` is how many frames the file could hold.
fn frame_count(opening: &Opening, parameters: &Parameters, room: usize) -> Option<usize> {
    let [first, last] = [opening.word(4), opening.word(5)];
    let field = |name: &str| match parameters.numbers("TRIAL", name)[..] {
        [low, high, ..] => Some(low + 65_536.0 * high),
        _ => None,
    };
    let of_trial = field("ACTUAL_START_FIELD").zip(field("ACTUAL_END_FIELD")).map(|(start, end)| end - start + 1.0);
    let in_header = (last + 1).saturating_sub(first);
    let has_overflowed = last == LAST_COUNTED_FRAME || in_header == 0 || room > in_header + LAST_COUNTED_FRAME;
    if !has_overflowed {
        return Some(in_header);
    }
    let counts = [of_trial, parameters.number("POINT", "LONG_FRAMES"), parameters.number("POINT", "FRAMES")];
    let is_whole =
        |&count: &usize| count > in_header && count != LAST_COUNTED_FRAME && count + LAST_COUNTED_FRAME >= room;
    counts.into_iter().flatten().map(|count| count as u32 as usize).find(is_whole)
}

/// Such as `+Z`.
fn up_named(name: &str) -> Option<Up> {
    let letter = name.trim_start_matches(['+', '-']);
    let axis = ["X", "Y", "Z"].iter().position(|axis| axis.eq_ignore_ascii_case(letter))?;
    Some(Up { axis, is_positive: !name.starts_with('-') })
}
