//! From movers to cues: height is pitch, left and right are direction, motion is amplitude and
//! rhythm, luminance is brightness. The method is P. Erbes's (Czech Technical University, 2014).

mod cue;
mod scala;
pub mod scale;
mod steady;
mod voicing;

use std::sync::Arc;

use anyhow::Result;

pub use cue::{Cue, Place, Spectrum};
pub use scale::Ladder;
use steady::Steady;
use voicing::Voicing;

use crate::settings::Settings;
use crate::units::lerp;
use crate::vision::{Mover, Movers, motion_of_speed, speed_of_motion};

/// The rules of one set of settings. Building it may read a file, so it is built once and shared.
#[derive(Clone)]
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

    /// `place` is the mover's in the picture, steadied. `held_rung` is the rung that it was last on.
    fn cue(&self, mover: &Mover, place: [f32; 2], held_rung: Option<f32>) -> Cue {
        let Settings { mapping, pitch, voices, .. } = &self.settings;
        let [x, y] = mapping.range.shares(place);
        let rung = self.ladder.rung(1.0 - y, held_rung, pitch.hysteresis);
        let note = self.ladder.note(rung);
        // Crossing a small range is as loud as crossing the whole picture in the same time.
        let size = mapping.range.width().max(mapping.range.height());
        let motion = if size < 1.0 { motion_of_speed(speed_of_motion(mover.motion) / size) } else { mover.motion };
        Cue {
            id: mover.id,
            steadied: place,
            height: 1.0 - y,
            rung,
            note,
            amplitude: motion,
            pluck_period_s: lerp(voices.pluck_slow_ms, voices.pluck_fast_ms, motion) / 1000.0,
            spectrum: self.voicing.spectrum(note, mover.luma),
            place: Place { azimuth_deg: (x - 0.5) * 180.0, elevation_deg: (0.5 - y) * 180.0 },
        }
    }

    /// A bright voice that is no mover's, at these shares of the range, on their note or on another.
    pub fn signal(&self, id: u32, shares: [f32; 2], note: Option<f32>, amplitude: f32) -> Cue {
        let mover = Mover { id, x: 0.0, y: 0.0, w: 0.0, h: 0.0, motion: 0.0, luma: 1.0 };
        let cue = Cue { amplitude, ..self.cue(&mover, self.settings.mapping.range.place(shares), None) };
        note.map_or(cue, |note| Cue {
            note,
            height: self.ladder.height_of(note),
            spectrum: self.voicing.spectrum(note, 1.0),
            ..cue
        })
    }
}

/// Applies a mapping to one frame after another, remembering where each mover was and which note it is on.
pub struct Mapper {
    mapping: Arc<Mapping>,
    cues: Vec<Cue>,
    /// One for each cue.
    filters: Vec<Steady>,
    time_s: f64,
}

impl Mapper {
    pub fn new(mapping: Arc<Mapping>) -> Self {
        Self { mapping, cues: Vec::new(), filters: Vec::new(), time_s: 0.0 }
    }

    pub fn set_mapping(&mut self, mapping: Arc<Mapping>) {
        if mapping.ladder != self.mapping.ladder {
            self.cues.clear();
        }
        self.mapping = mapping;
    }

    /// One cue for each mover, in the movers' order.
    pub fn map(&mut self, movers: &Movers) -> &[Cue] {
        let elapsed_s = (movers.time_s - std::mem::replace(&mut self.time_s, movers.time_s)) as f32;
        let steady_hz = self.mapping.settings.mapping.steady_hz;
        let map = |mover: &Mover| {
            let (last, place) =
                (self.cues.iter().zip(&self.filters).find(|(cue, _)| cue.id == mover.id), [mover.x, mover.y]);
            let filter = last
                .filter(|_| steady_hz > 0.0)
                .map_or(Steady::at(place), |(_, filter)| filter.next(place, elapsed_s, steady_hz));
            (self.mapping.cue(mover, filter.place, last.map(|(cue, _)| cue.rung)), filter)
        };
        (self.cues, self.filters) = movers.list.iter().map(map).unzip();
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
