//! From movers to cues: height is pitch, left and right are direction, motion is amplitude and
//! rhythm, luminance is brightness. The method is P. Erbes's (Czech Technical University, 2014).

mod cue;
mod even;
mod palette;
mod scala;
pub mod scale;
mod steady;
mod voicing;

use std::sync::Arc;

use anyhow::Result;

pub use cue::{Cue, Place, Spectrum};
pub use even::MIDDLE_DB;
pub use scale::Ladder;
use steady::Steady;
use voicing::Voicing;

use crate::base::mover::{Mover, Movers, motion_of_speed, speed_of_motion};
use crate::base::units::lerp;
use crate::settings::{DistanceModel, ElevationModel, Settings};

/// However large or small a mover looks.
const MOVER_DISTANCES_M: (f32, f32) = (0.15, 10.0);
/// Notes this many semitones apart beat against each other. Nearer ones are a unison.
const CLASHING: std::ops::Range<f32> = 0.2..2.5;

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
    fn cue(&self, mover: &Mover, aspect: f32, place: [f32; 2], held_rung: Option<f32>) -> Cue {
        let Settings { mapping, pitch, voices, space, .. } = &self.settings;
        let [x, y] = mapping.range.shares(place);
        let height = if space.elevation == ElevationModel::Pitch { 1.0 - y } else { 0.5 };
        let rung = self.ladder.rung(height, held_rung, pitch.hysteresis);
        let note = self.ladder.note(rung);
        // Crossing a small range is as loud as crossing the whole picture in the same time.
        let size = mapping.range.width().max(mapping.range.height());
        let motion = if size < 1.0 { motion_of_speed(speed_of_motion(mover.motion) / size) } else { mover.motion };
        let (azimuth_deg, step) = ((x - 0.5) * space.azimuth_span, space.azimuth_step as f32);
        let apparent_m = space.size_at_1m / (mover.w * aspect * mover.h).sqrt();
        Cue {
            id: mover.id,
            steadied: place,
            height,
            rung,
            note,
            amplitude: motion,
            pluck_period_s: lerp(voices.pluck_slow_ms, voices.pluck_fast_ms, motion) / 1000.0,
            spectrum: self.voicing.spectrum(note, mover.luma),
            place: Place {
                azimuth_deg: if step > 0.0 { step * (azimuth_deg / step).round() } else { azimuth_deg },
                elevation_deg: (0.5 - y) * space.elevation_span,
                distance_m: if space.distance == DistanceModel::None {
                    Place::USUAL_DISTANCE_M
                } else {
                    apparent_m.clamp(MOVER_DISTANCES_M.0, MOVER_DISTANCES_M.1)
                },
            },
        }
    }

    /// The cue's own note, or that of a rung beside it which does not clash with the `others`.
    /// Of those, the `last` one that it played comes first, so that it does not flap.
    fn clear_note(&self, cue: &Cue, others: &[f32], last: Option<f32>) -> f32 {
        let is_clear = |note: &f32| others.iter().all(|other| !CLASHING.contains(&(note - other).abs()));
        let beside = |step: isize| self.ladder.notes().get((cue.rung as usize).checked_add_signed(step)?).copied();
        let mut neighbours: Vec<f32> = [beside(1), beside(-1)].into_iter().flatten().collect();
        neighbours.sort_by_key(|&note| (Some(note) != last, others.contains(&note)));
        [cue.note].into_iter().chain(neighbours).find(is_clear).unwrap_or(cue.note)
    }

    /// A voice that is no mover's, at these shares of the range, on their note or on another.
    pub fn signal(&self, id: u32, shares: [f32; 2], note: Option<f32>, luma: f32, amplitude: f32) -> Cue {
        let mover = Mover { id, x: 0.0, y: 0.0, w: 0.0, h: 0.0, motion: amplitude, luma };
        let cue = self.cue(&mover, 1.0, self.settings.mapping.range.place(shares), None);
        let cue = Cue { amplitude, place: Place { distance_m: Place::USUAL_DISTANCE_M, ..cue.place }, ..cue };
        note.map_or(cue, |note| Cue {
            note,
            height: self.ladder.height_of(note),
            spectrum: self.voicing.spectrum(note, luma),
            ..cue
        })
    }

    pub fn note_at(&self, elevation_deg: f32) -> f32 {
        self.signal(0, [0.5, 0.5 - elevation_deg / self.settings.space.elevation_span], None, 0.0, 0.0).note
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
            (self.mapping.cue(mover, movers.aspect, filter.place, last.map(|(cue, _)| cue.rung)), filter)
        };
        let (mut cues, filters): (Vec<Cue>, _) = movers.list.iter().map(map).unzip();
        if cues.len() > 1 && self.mapping.settings.pitch.avoid_clashes && !self.mapping.ladder.is_continuous() {
            self.avoid_clashes(&mut cues, &movers.list);
        }
        (self.cues, self.filters) = (cues, filters);
        &self.cues
    }

    /// Later movers give way to earlier ones. A cue keeps its rung, so it returns to its own note when that is clear.
    fn avoid_clashes(&self, cues: &mut [Cue], movers: &[Mover]) {
        let mut heard: Vec<_> = cues.iter_mut().zip(movers).filter(|(cue, _)| cue.amplitude > 0.0).collect();
        heard.sort_by_key(|(cue, _)| cue.id);
        let mut notes = Vec::new();
        for (cue, mover) in heard {
            let last = self.cues.iter().find(|last| last.id == cue.id).map(|last| last.note);
            let note = self.mapping.clear_note(cue, &notes, last);
            if note != cue.note {
                (cue.note, cue.spectrum) = (note, self.mapping.voicing.spectrum(note, mover.luma));
            }
            notes.push(note);
        }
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
    fn a_later_mover_steps_aside_from_a_clash_and_comes_back() {
        let mut mapper = Mapper::new(Mapping::new(&Settings::default()).unwrap());
        let mut notes = |rungs: [f32; 2]| {
            let movers =
                [(2, rungs[1]), (1, rungs[0])].map(|(id, rung)| Mover { id, ..Mover::at(0.5, 1.0 - rung / 28.0) });
            let cues = mapper.map(&Movers::of(0.0, &movers));
            [cues[1].note, cues[0].note]
        };
        assert_eq!(
            [notes([14.0, 15.0]), notes([13.0, 15.0]), notes([15.0, 15.0])],
            [[60.0, 64.0], [59.0, 62.0], [62.0, 62.0]]
        );
    }

    #[test]
    fn the_theremin_has_no_steps() {
        assert_eq!(notes("theremin", [1.0, 0.875, 0.0].into_iter()), [48.0, 52.5, 84.0]);
    }
}
