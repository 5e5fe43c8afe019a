//! An exercise's own sounds: the beacon at the target, the reward for a hit, and a buzz for straying.

use super::exercise::{Kind, Spot};
use super::layout::Layout;
use super::run::Run;
use crate::base::units::lerp;
use crate::sound::mapping::{Cue, Note};

/// Voices that no mover has.
const BEACON_ID: u32 = u32::MAX;
const REWARD_IDS: [u32; 3] = [u32::MAX - 4, u32::MAX - 3, u32::MAX - 2];
const BUZZ_IDS: [u32; 2] = [u32::MAX - 9, u32::MAX - 10];

const CALL_S: f32 = 0.12;
const CALL_AMPLITUDE: f32 = 0.4;
/// The beacon calls faster as the hand comes near, from this many of the target's radii away.
const FAR_RADII: f32 = 6.0;
const NEAR_PERIOD_S: f32 = 0.4;
const FAR_PERIOD_S: f32 = 1.0;
/// While the hand is in the target, the beacon is one soft tone.
const HOLD_AMPLITUDE: f32 = 0.25;

/// Above the target's note, one after another.
const REWARD_SEMITONES: [f32; 3] = [0.0, 7.0, 12.0];
const REWARD_STEP_S: f32 = 0.12;
const REWARD_AMPLITUDE: f32 = 0.6;

const BUZZ_AMPLITUDE: f32 = 0.22;
/// The hand's own voice sinks to this share under the buzz.
const ASTRAY_SHARE: f32 = 0.3;
/// They are all as bright as can be, which sets them apart from a hand.
const LUMA: f32 = 1.0;

/// Decides when the beacon calls.
#[derive(Default)]
pub struct ExerciseSounds {
    last_call_s: Option<f64>,
}

impl ExerciseSounds {
    /// Adds to the movers' own `cues` what lasts for as long as its cause.
    pub fn hold(&self, run: &Run, layout: &Layout, cues: &mut Vec<Cue>) {
        let mapping = layout.mapping;
        if run.astray {
            for cue in cues.iter_mut() {
                cue.amplitude *= ASTRAY_SHARE;
            }
            // A low semitone is rough.
            let low = mapping.ladder.notes()[0] - 12.0;
            for (id, note) in BUZZ_IDS.into_iter().zip([low, low + 1.0]) {
                cues.push(mapping.signal(id, [0.5, 0.5], Some(note), LUMA, BUZZ_AMPLITUDE));
            }
        }
        if let Some(target) = run.shown_target()
            && run.inside_since_s.is_some()
        {
            cues.push(mapping.signal(BEACON_ID, target, None, LUMA, HOLD_AMPLITUDE));
        }
    }

    /// The notes that begin with this frame.
    pub fn notes(&mut self, run: &Run, hand: Option<[f32; 2]>, now_s: f64, layout: &Layout) -> Vec<Note> {
        if let Some(hit) = run.last_hit
            && hit.time_s == now_s
            && (!run.traces() || hit.target + 1 == run.targets.len())
        {
            return reward(run, run.targets[hit.target], layout);
        }
        let Some(target) = run.shown_target() else { return Vec::new() };
        let radii =
            hand.map_or(FAR_RADII, |hand| layout.distance(hand, layout.in_picture(target)) / run.radius(layout));
        let period_s = lerp(NEAR_PERIOD_S, FAR_PERIOD_S, (radii / FAR_RADII).min(1.0));
        if self.last_call_s.is_some_and(|last_s| now_s - last_s < period_s.into()) {
            return Vec::new();
        }
        self.last_call_s = Some(now_s);
        if run.inside_since_s.is_some() {
            return Vec::new();
        }
        let cue = layout.mapping.signal(BEACON_ID, target, None, LUMA, CALL_AMPLITUDE);
        vec![Note { delay_s: 0.0, length_s: CALL_S, cue }]
    }
}

fn reward(run: &Run, target: Spot, layout: &Layout) -> Vec<Note> {
    let own_note = layout.mapping.signal(0, target, None, LUMA, 0.0).note;
    let step = |step: usize| Note {
        delay_s: step as f32 * REWARD_STEP_S,
        length_s: REWARD_STEP_S,
        cue: layout.mapping.signal(
            REWARD_IDS[step],
            target,
            Some(own_note + REWARD_SEMITONES[step]),
            LUMA,
            REWARD_AMPLITUDE,
        ),
    };
    // In a melody the reward is the note itself.
    if run.exercise.kind == Kind::Melody {
        return vec![Note { length_s: REWARD_SEMITONES.len() as f32 * REWARD_STEP_S, ..step(0) }];
    }
    (0..REWARD_SEMITONES.len()).map(step).collect()
}
