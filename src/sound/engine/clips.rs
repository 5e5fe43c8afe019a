//! Short sounds made whole in memory, for `place` and the listening tests, by the engine's own parts.

use anyhow::Result;

use super::limiter::Limiter;
use super::{Engine, Patch, SoundFrame};
use crate::base::units::db_to_gain;
use crate::sound::mapping::{Cue, Place};
use crate::sound::sample::{self, Sound};
use crate::sound::space::{Models, Spatialiser};
use crate::sound::synth::BLOCK_FRAMES;

/// Cues are given this often.
const CUES_PER_S: u32 = 50;

/// Spatialises `samples` at one fixed place, and keeps their level.
pub fn place_once(models: &Models, rate_hz: u32, samples: &[f32], place: Place) -> Vec<SoundFrame> {
    let models = models.fixed_at(place);
    let mut spatialiser = Spatialiser::new(rate_hz as f32);
    let mut limiter = Limiter::new(rate_hz as f32);
    spatialiser.start(place, &models);
    let length = samples.len() + spatialiser.tail_frames();
    let blocks = (0..).step_by(BLOCK_FRAMES).map(|start| {
        let mut mix = [[0.0; BLOCK_FRAMES]; 2];
        spatialiser.add(&std::array::from_fn(|at| samples.get(start + at).copied().unwrap_or(0.0)), &models, &mut mix);
        limiter.limit(mix)
    });
    // The limiter's first block is its delay.
    blocks.skip(1).flat_map(|[left, right]| left.into_iter().zip(right).map(SoundFrame::from)).take(length).collect()
}

/// The sound at that place, shifted to its note if height is pitch.
pub fn place_sound(patch: &Patch, sound: &Sound, place: Place) -> Result<Vec<SoundFrame>> {
    let mapping = &patch.mapping;
    let gain = db_to_gain(patch.settings().output.volume_db);
    let semitones = mapping.note_at(place.elevation_deg) - sound.own_note(&mapping.settings.sample, &mapping.ladder);
    let samples: Vec<f32> =
        sample::shift(&sound.samples, semitones, patch.rate_hz)?.into_iter().map(|sample| sample * gain).collect();
    Ok(place_once(&patch.models, patch.rate_hz, &samples, place))
}

/// Renders the plain voices, with cues for this long and then their release.
pub fn perform(patch: &Patch, seconds: f64, mut cues_at: impl FnMut(f64) -> Vec<Cue>) -> Vec<SoundFrame> {
    let mut engine = Engine::new(patch.rate_hz);
    let rate_hz = f64::from(patch.rate_hz);
    let mut sound = vec![
        [0.0; 2];
        ((seconds + f64::from(patch.settings().smoothing.release_ms) / 1000.0 + 0.06) * rate_hz)
            as usize
    ];
    let step = (patch.rate_hz / CUES_PER_S) as usize;
    for (start, out) in (0..).step_by(step).zip(sound.chunks_mut(step)) {
        let time_s = f64::from(start) / rate_hz;
        engine.cue(patch, &if time_s < seconds { cues_at(time_s) } else { Vec::new() });
        engine.render(patch, out);
    }
    sound
}
