//! What follows from the settings of the whole picture.

use anyhow::{Result, ensure};

use super::{Music, PictureMode, Settings, WholePicture, World};

const GREY_SCAN_S: f64 = 1.05;
const COLOUR_SCAN_S: f64 = 2.0;

impl WholePicture {
    pub fn is_heard(&self) -> bool {
        self.mode != PictureMode::None
    }

    /// It is played on sines, and has no notes.
    pub fn is_on_sines(&self) -> bool {
        matches!(self.mode, PictureMode::Scan | PictureMode::Motiongram)
    }

    pub fn scan_s(&self) -> f64 {
        (if self.colour { COLOUR_SCAN_S } else { GREY_SCAN_S }) / f64::from(self.speed)
    }

    /// An error if the whole picture is heard, since `what` then has nothing to work on.
    pub fn refuse(&self, what: &str) -> Result<()> {
        ensure!(
            !self.is_heard(),
            "{what} needs movers, and {} hears the whole picture and finds none; choose a preset such as hands",
            self.mode.name()
        );
        Ok(())
    }
}

impl Settings {
    /// The whole picture overrules a world. A journey has the piano's instruments.
    pub fn music_in_force(&self) -> Music {
        let world = match self.picture.mode {
            PictureMode::None => self.music.world,
            PictureMode::Journey => World::Piano,
            PictureMode::Scan | PictureMode::Motiongram => World::None,
        };
        let players = if self.picture.is_heard() { Vec::new() } else { self.music.players.clone() };
        Music { world, players, ..self.music.clone() }
    }
}
