//! The stateful part of the mapping: the tremor filter, pitch hysteresis and avoiding clashes.

use std::sync::Arc;

use super::steady::Steady;
use super::{Cue, Mapping};
use crate::base::mover::{Mover, Movers};

/// Applies a mapping to one frame after another, remembering where each mover was and which note it is on.
pub struct Mapper {
    mapping: Arc<Mapping>,
    /// The mapping that made `cues`. One that was replaced before any frame leaves no trace, as in a render.
    last_mapping: Arc<Mapping>,
    cues: Vec<Cue>,
    /// The tremor filter of each cue's mover.
    filters: Vec<Steady>,
    time_s: f64,
}

impl Mapper {
    pub fn new(mapping: Arc<Mapping>) -> Self {
        Self { last_mapping: mapping.clone(), mapping, cues: Vec::new(), filters: Vec::new(), time_s: 0.0 }
    }

    pub fn mapping(&self) -> &Arc<Mapping> {
        &self.mapping
    }

    pub fn set_mapping(&mut self, mapping: Arc<Mapping>) {
        self.mapping = mapping;
    }

    /// One cue for each mover, in the movers' order.
    pub fn map(&mut self, movers: &Movers) -> &[Cue] {
        let last_mapping = std::mem::replace(&mut self.last_mapping, self.mapping.clone());
        if !Arc::ptr_eq(&last_mapping, &self.mapping) && last_mapping.ladder != self.mapping.ladder {
            self.cues.clear();
        }
        let elapsed_s = (movers.time_s - self.time_s) as f32;
        self.time_s = movers.time_s;
        let steady_hz = self.mapping.settings.mapping.steady_hz;
        let mut cues = Vec::new();
        let mut filters = Vec::new();
        for mover in &movers.list {
            let last = self.cues.iter().zip(&self.filters).find(|(cue, _)| cue.id == mover.id);
            let filter = match last {
                Some((_, filter)) if steady_hz > 0.0 => filter.next([mover.x, mover.y], elapsed_s, steady_hz),
                _ => Steady::at([mover.x, mover.y]),
            };
            cues.push(self.mapping.cue(mover, movers.aspect, filter.place, last.map(|(cue, _)| cue.rung)));
            filters.push(filter);
        }
        if cues.len() > 1 && self.mapping.settings.pitch.avoid_clashes && !self.mapping.ladder.is_continuous() {
            self.avoid_clashes(&mut cues, &movers.list);
        }
        self.cues = cues;
        self.filters = filters;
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
                cue.note = note;
                cue.spectrum = self.mapping.voicing.spectrum(note, mover.luma);
            }
            notes.push(note);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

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
