//! The instrument of the musical worlds.

mod channel;
mod make_up;
mod recordings;

use std::sync::Arc;

use super::{Instrument, Voices};
use crate::base::units::db_to_gain;
use crate::sound::engine::patch::Patch;
use crate::sound::mapping::{Cue, Note};
use crate::sound::music::{Action, CHANNELS, Ensemble, MusicEvent};
use crate::sound::space::Stereo;
use crate::sound::synth::{BLOCK_FRAMES, Ramp, across_block};
use channel::Channel;
use make_up::MakeUpGain;

const VOLUME_CHANGE_S: f32 = 0.045;
/// One world fades in this time under the first notes of the next.
const FADE_S: f32 = 0.5;
/// The next world rises from this gain meanwhile, so that the two together are no louder.
const ENTRY_GAIN: f32 = 0.65;
/// Stillness ends in silence: once nobody has moved for the first time, a pad's long sound fades over the second.
const PAD_RING_S: f32 = 4.0;
const PAD_FADE_S: f32 = 2.0;

/// Plays a performer's events, on sixteen channels for each world.
pub struct Orchestra {
    ensemble: Arc<Ensemble>,
    channels: Vec<Channel>,
    /// For those who have no world, beside players who have one.
    voices: Option<Voices>,
    gain: Ramp<1>,
    make_up: MakeUpGain,
    /// The make-up gain at the end of the last block.
    make_up_gain: f32,
    is_moving: bool,
    /// Since the last movement or event.
    still_s: f32,
    is_retired: bool,
    patch_serial: u64,
}

impl Orchestra {
    pub fn new(ensemble: &Arc<Ensemble>, patch: &Patch) -> Self {
        let settings = patch.settings();
        let seed = |channel: usize| u64::from(settings.music.seed) * CHANNELS as u64 + channel as u64;
        let channel = |number| Channel::new(number % CHANNELS, ensemble, patch.rate_hz, seed(number));
        Self {
            ensemble: ensemble.clone(),
            channels: (0..CHANNELS * ensemble.worlds.len()).map(channel).collect(),
            voices: ensemble.has_plain_voices.then(|| Voices::new(patch.rate_hz)),
            gain: Ramp::at([db_to_gain(settings.output.volume_db)]),
            make_up: MakeUpGain::default(),
            make_up_gain: 1.0,
            is_moving: false,
            still_s: 0.0,
            is_retired: false,
            patch_serial: patch.serial,
        }
    }

    /// Fades the orchestra in, for when another instrument may still be sounding.
    pub fn taking_over(mut self, rate_hz: u32) -> Self {
        let [volume] = self.gain.value();
        self.gain = Ramp::at([ENTRY_GAIN * volume]);
        self.gain.aim([volume], FADE_S * rate_hz as f32);
        self
    }
}

impl Instrument for Orchestra {
    fn cue(&mut self, patch: &Patch, cues: &[Cue]) {
        if let Some(voices) = &mut self.voices {
            voices.cue_these(patch, cues.iter().filter(|cue| !cue.is_in_a_world));
        }
        self.make_up.cue(cues);
        self.is_moving = cues.iter().any(|cue| cue.amplitude > 0.0);
        self.gain.aim([db_to_gain(patch.settings().output.volume_db)], VOLUME_CHANGE_S * patch.rate_hz as f32);
        if std::mem::replace(&mut self.patch_serial, patch.serial) != patch.serial {
            for channel in &mut self.channels {
                channel.settings_changed();
            }
        }
    }

    fn play(&mut self, patch: &Patch, note: &Note) {
        if let Some(voices) = self.voices.as_mut().filter(|_| !note.cue.is_in_a_world) {
            voices.play(patch, note);
        }
    }

    fn perform(&mut self, patch: &Patch, event: &MusicEvent) {
        if !matches!(event.action, Action::Control(..)) {
            self.still_s = 0.0;
        }
        let at = usize::from(event.section) * CHANNELS + usize::from(event.channel);
        let addressed = if event.action == Action::Begin { 0..self.channels.len() } else { at..at + 1 };
        for channel in self.channels.get_mut(addressed).unwrap_or_default() {
            channel.act(event.action, &self.ensemble, &patch.models);
        }
    }

    fn add_block(&mut self, patch: &Patch, mix: &mut Stereo) {
        let last = self.gain.value()[0] * self.make_up_gain;
        let block_s = BLOCK_FRAMES as f32 / patch.rate_hz as f32;
        self.make_up_gain = db_to_gain(self.make_up.advance(block_s));
        self.still_s = if self.is_moving { 0.0 } else { self.still_s + block_s };
        let gains = across_block(last, self.gain.step()[0] * self.make_up_gain);
        for channel in self.channels.iter_mut().filter(|channel| channel.is_sounding()) {
            if self.still_s > PAD_RING_S {
                channel.fade_pad(PAD_FADE_S);
            }
            channel.add_block(&gains, self.make_up_gain, &self.ensemble, &patch.models, mix);
        }
        if let Some(voices) = &mut self.voices {
            voices.add_block(patch, mix);
        }
    }

    fn retire(&mut self, patch: &Patch) {
        self.is_retired = true;
        if let Some(voices) = &mut self.voices {
            voices.retire(patch);
        }
        self.gain.aim([0.0], FADE_S * patch.rate_hz as f32);
        for channel in &mut self.channels {
            channel.act(Action::Damp, &self.ensemble, &patch.models);
        }
    }

    fn reset(&mut self) {
        self.make_up = MakeUpGain::default();
        self.make_up_gain = 1.0;
        if let Some(voices) = &mut self.voices {
            voices.reset();
        }
        for channel in &mut self.channels {
            channel.reset();
        }
    }

    fn is_sounding(&self) -> bool {
        let has_faded = self.is_retired && self.gain.value() == [0.0];
        (!has_faded && self.channels.iter().any(Channel::is_sounding))
            || self.voices.as_ref().is_some_and(Voices::is_sounding)
    }
}
