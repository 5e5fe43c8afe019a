//! SLEAP's analysis file, which is HDF5: the places of each animal's nodes in each frame, in pixels.

use anyhow::{Context, Result, anyhow, bail, ensure};
use hdf5_reader::{Datatype, Hdf5File, OpenOptions};

use super::capture::Capture;
use crate::base::guard::guarded;
use crate::io::store::track_reader::facts::Tool;
use crate::io::store::track_reader::units::TimeUnit;

const MAX_ARRAY_BYTES: usize = 2 << 30;
const DAMAGED: &str = "it is a damaged HDF5 file, or uses a part of HDF5 that Kinetone cannot read";

pub fn read(bytes: Vec<u8>) -> Result<Capture> {
    guarded(DAMAGED, || {
        let options = OpenOptions::default().with_max_read_bytes(MAX_ARRAY_BYTES);
        read_tracks(&Hdf5File::from_vec_with_options(bytes, options).map_err(|error| anyhow!("{DAMAGED} ({error})"))?)
    })
}

fn read_tracks(file: &Hdf5File) -> Result<Capture> {
    let names = |name: &str| file.dataset(name).and_then(|names| names.read_strings()).ok();
    let (nodes, tracks) = names("node_names").zip(file.dataset("tracks").ok()).context(
        "of HDF5, only SLEAP's analysis file is read, and this is not one; export it as Analysis HDF5 or as CSV",
    )?;
    let shape: Vec<usize> = tracks.shape().iter().map(|&side| side as u32 as usize).collect();
    let (frames, animals) = match shape[..] {
        [animals, 2, count, frames] | [frames, animals, count, 2] if count == nodes.len() => (frames, animals),
        _ => bail!("its tracks do not have an x and a y for each of its {} nodes", nodes.len()),
    };
    Capture::check_size(animals.saturating_mul(nodes.len().max(1)), frames)?;
    let count = nodes.len();
    // The steps in the array from one frame, animal, node and axis to the next. MATLAB's order is the usual one.
    let steps = if shape == [animals, 2, count, frames] {
        [1, 2 * count * frames, frames, count * frames]
    } else {
        [2 * count * animals, 2 * count, 2, 1]
    };
    let bytes = tracks.read_native_bytes().map_err(|error| anyhow!("{DAMAGED} ({error})"))?;
    let value_bytes = match tracks.dtype() {
        Datatype::FloatingPoint { size: size @ (4 | 8), .. } => usize::from(*size),
        _ => bail!("its tracks do not hold numbers with fractions"),
    };
    ensure!(bytes.len() == value_bytes * 2 * count * animals * frames, DAMAGED);
    let value = |at: usize| match value_bytes {
        4 => f32::from_ne_bytes(bytes.as_chunks().0[at]).into(),
        _ => f64::from_ne_bytes(bytes.as_chunks().0[at]),
    };

    let mut capture = Capture::new(Tool::Sleap, "px", None);
    capture.facts.time_unit = Some(TimeUnit::Frames);
    let animal_names = names("track_names").unwrap_or_default();
    for animal in 0..animals {
        let own = animal_names.get(animal).cloned().unwrap_or_else(|| format!("track_{animal}"));
        capture.begin_series(
            nodes.iter().map(|node| if animals > 1 { format!("{own}:{node}") } else { node.clone() }),
            false,
        )?;
        for frame in 0..frames {
            let firsts = (0..count).map(|node| frame * steps[0] + animal * steps[1] + node * steps[2]);
            capture.add_frame(frame as f64, firsts.map(|x| [value(x), value(x + steps[3]), f64::NAN]))?;
        }
    }
    Ok(capture)
}
