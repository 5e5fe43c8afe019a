//! Three ways to hear a whole picture. A scan and a motiongram are played on sines, and a journey on the piano.

mod journey;
mod motiongram;
mod snapshot;

pub use journey::Journey;
pub use motiongram::RowSound;
pub use snapshot::{COLOUR_ROWS, Cell, Ink, Snapshot};

use crate::base::glance::{Glance, SCAN_ROWS};
use crate::settings::{PictureMode, WholePicture};

/// What the sines are to play, until the next frame.
pub enum Sight {
    Scan(Snapshot),
    /// A motiongram's rows, from the bottom up.
    Rows(Box<[RowSound; SCAN_ROWS]>),
}

impl Sight {
    /// `None` in a mode with no sines, and for a glance taken for another mode, as the first after a change may be.
    pub fn of(glance: &Glance, settings: &WholePicture) -> Option<Self> {
        match (glance, settings.mode) {
            (Glance::Whole(picture), PictureMode::Scan) => Some(Self::Scan(Snapshot::of(picture, settings))),
            (Glance::Motion(rows), PictureMode::Motiongram) => Some(Self::Rows(Box::new(motiongram::sounds_of(rows)))),
            _ => None,
        }
    }
}

/// Each row's frequency, from the bottom up, in equal ratios.
pub fn row_frequencies_hz(settings: &WholePicture) -> impl Iterator<Item = f32> {
    let WholePicture { low_hz, high_hz, .. } = *settings;
    (0..SCAN_ROWS).map(move |row| low_hz * (high_hz / low_hz).powf(row as f32 / (SCAN_ROWS - 1) as f32))
}
