//! The instrument of the musical worlds.

mod lift;
mod recordings;
mod seat;

use std::sync::Arc;

use super::Instrument;
use crate::base::units::db_to_gain;
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::Cue;
use crate::sound::music::{Action, Ensemble, MusicEvent, SEATS};
use crate::sound::space::Stereo;
use crate::sound::synth::{BLOCK_FRAMES, Ramp, across_block};
use lift::Lift;
use seat::Seat;

const VOLUME_CHANGE_S: f32 = 0.045;
/// One world fades in this time under the first notes of the next.
const FADE_S: f32 = 0.5;
/// The next rises from this gain meanwhile, so that the two together are no louder.
const ENTRY_GAIN: f32 = 0.65;

/// A seat for each of a performer's sources of sound.
pub struct Orchestra {
    ensemble: Arc<Ensemble>,
    seats: Vec<Seat>,
    gain: Ramp<1>,
    lift: Lift,
    /// As it was at the end of the last block.
    lift_gain: f32,
    is_retired: bool,
    patch_serial: u64,
}

impl Orchestra {
    pub fn new(ensemble: &Arc<Ensemble>, patch: &Patch) -> Self {
        let settings = patch.settings();
        let seed = |seat: usize| u64::from(settings.music.seed) * SEATS as u64 + seat as u64;
        Self {
            ensemble: ensemble.clone(),
            seats: (0..SEATS).map(|number| Seat::new(number, ensemble, patch.rate_hz, seed(number))).collect(),
            gain: Ramp::at([db_to_gain(settings.output.volume_db)]),
            lift: Lift::default(),
            lift_gain: 1.0,
            is_retired: false,
            patch_serial: patch.serial,
        }
    }

    /// For one that begins while another instrument may be sounding.
    pub fn taking_over(mut self, rate_hz: u32) -> Self {
        let [volume] = self.gain.value();
        self.gain = Ramp::at([ENTRY_GAIN * volume]);
        self.gain.aim([volume], FADE_S * rate_hz as f32);
        self
    }
}

impl Instrument for Orchestra {
    fn cue(&mut self, patch: &Patch, cues: &[Cue]) {
        self.lift.cue(cues);
        self.gain.aim([db_to_gain(patch.settings().output.volume_db)], VOLUME_CHANGE_S * patch.rate_hz as f32);
        if std::mem::replace(&mut self.patch_serial, patch.serial) != patch.serial {
            for seat in &mut self.seats {
                seat.settings_changed();
            }
        }
    }

    fn perform(&mut self, patch: &Patch, event: &MusicEvent) {
        self.seats[usize::from(event.seat)].act(event.action, &self.ensemble, &patch.models);
    }

    fn add_block(&mut self, patch: &Patch, mix: &mut Stereo) {
        let last = self.gain.value()[0] * self.lift_gain;
        self.lift_gain = db_to_gain(self.lift.advance(BLOCK_FRAMES as f32 / patch.rate_hz as f32));
        let gains = across_block(last, self.gain.step()[0] * self.lift_gain);
        for seat in self.seats.iter_mut().filter(|seat| seat.is_sounding()) {
            seat.add_block(&gains, &self.ensemble, &patch.models, mix);
        }
    }

    fn retire(&mut self, patch: &Patch) {
        self.is_retired = true;
        self.gain.aim([0.0], FADE_S * patch.rate_hz as f32);
        for seat in &mut self.seats {
            seat.act(Action::Damp, &self.ensemble, &patch.models);
        }
    }

    fn is_sounding(&self) -> bool {
        !(self.is_retired && self.gain.value() == [0.0]) && self.seats.iter().any(Seat::is_sounding)
    }
}
