//! From movers to cues: height is pitch, left and right are direction, motion is amplitude and
//! rhythm, luminance is brightness. The method is P. Erbes's (Czech Technical University, 2014).

mod cue;
mod scala;
pub mod scale;
mod voicing;

use std::sync::Arc;

use anyhow::Result;

pub use cue::{Cue, Place, Spectrum};
pub use scale::Ladder;
use voicing::Voicing;

use crate::settings::Settings;
use crate::units::lerp;
use crate::vision::{Mover, Movers};

/// The rules of one set of settings. Building it may read a file, so it is built once and shared.
pub struct Mapping {
    pub settings: Settings,
    pub ladder: Ladder,
    voicing: Voicing,
}

impl Mapping {
    pub fn new(settings: &Settings) -> Result<Arc<Self>> {
        settings.check()?;
        let ladder = Ladder::new(&settings.pitch)?;
        Ok(Arc::new(Self { settings: settings.clone(), voicing: Voicing::new(settings), ladder }))
    }

    /// `held_rung` is the rung that this mover was last on.
    fn cue(&self, mover: &Mover, held_rung: Option<f32>) -> Cue {
        let Settings { pitch, voices, .. } = &self.settings;
        let height = 1.0 - mover.y;
        let rung = self.ladder.rung(height, held_rung, pitch.hysteresis);
        let note = self.ladder.note(rung);
        Cue {
            id: mover.id,
            height,
            rung,
            note,
            amplitude: mover.motion,
            pluck_period_s: lerp(voices.pluck_slow_ms, voices.pluck_fast_ms, mover.motion) / 1000.0,
            spectrum: self.voicing.spectrum(note, mover.luma),
            place: Place { azimuth_deg: (mover.x - 0.5) * 180.0, elevation_deg: (0.5 - mover.y) * 180.0 },
        }
    }
}

/// Applies a mapping to one frame after another, remembering which note each mover is on.
pub struct Mapper {
    mapping: Arc<Mapping>,
    cues: Vec<Cue>,
}

impl Mapper {
    pub fn new(mapping: Arc<Mapping>) -> Self {
        Self { mapping, cues: Vec::new() }
    }

    pub fn set_mapping(&mut self, mapping: Arc<Mapping>) {
        if mapping.ladder != self.mapping.ladder {
            self.cues.clear();
        }
        self.mapping = mapping;
    }

    /// One cue for each mover, in the movers' order.
    pub fn map(&mut self, movers: &Movers) -> &[Cue] {
        let held = |id| self.cues.iter().find(|cue| cue.id == id).map(|cue| cue.rung);
        self.cues = movers.list.iter().map(|mover| self.mapping.cue(mover, held(mover.id))).collect();
        &self.cues
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notes(preset: &str, heights: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut mapper = Mapper::new(Mapping::new(&Settings::of(preset, &[])).unwrap());
        heights.map(|y| mapper.map(&Movers::of(0.0, &[Mover::at(0.5, y)]))[0].note).collect()
    }

    #[test]
    fn classic_spans_c_major_from_36_to_84() {
        let found = notes("classic", (0..=28).map(|step| 1.0 - step as f32 / 28.0));
        let white_keys: Vec<f32> =
            (36..=84).filter(|n| [0, 2, 4, 5, 7, 9, 11].contains(&(n % 12))).map(|n| n as f32).collect();
        assert_eq!(found, white_keys);
    }

    #[test]
    fn a_hand_on_the_border_of_two_notes_trills_only_in_classic() {
        let trembling = || (0..10).map(|frame| 1.0 - (14.4 + 0.25 * (frame % 2) as f32) / 28.0);
        assert_eq!(notes("default", trembling()), [60.0; 10]);
        assert_eq!(notes("classic", trembling())[..3], [60.0, 62.0, 60.0]);
    }

    #[test]
    fn the_theremin_has_no_steps() {
        assert_eq!(notes("theremin", [1.0, 0.875, 0.0].into_iter()), [48.0, 52.5, 84.0]);
    }
}
