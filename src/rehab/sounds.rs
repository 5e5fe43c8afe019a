//! The sounds of exercises and of the posture, which are no mover's.

use super::exercise::Spot;
use crate::sound::mapping::{Cue, Mapping, Note};

/// Voices that no mover has.
const BEACON_ID: u32 = u32::MAX;
const MISS_ID: u32 = u32::MAX - 1;
const REWARD_IDS: [u32; 3] = [u32::MAX - 4, u32::MAX - 3, u32::MAX - 2];
const BUZZ_IDS: [u32; 2] = [u32::MAX - 9, u32::MAX - 10];
const POSTURE_IDS: [u32; 2] = [u32::MAX - 11, u32::MAX - 12];
const LIKENESS_IDS: [u32; 2] = [u32::MAX - 13, u32::MAX - 14];

const CALL_S: f32 = 0.12;
const CALL_AMPLITUDE: f32 = 0.4;
const HOLD_AMPLITUDE: f32 = 0.25;

/// Above the target's note, one after another.
const REWARD_SEMITONES: [f32; 3] = [0.0, 7.0, 12.0];
const REWARD_STEP_S: f32 = 0.12;
const REWARD_AMPLITUDE: f32 = 0.6;
/// A miss is told, softly and low.
const MISS_S: f32 = 0.2;
const MISS_AMPLITUDE: f32 = 0.25;

const BUZZ_AMPLITUDE: f32 = 0.22;
/// The hand's own voice sinks to this share under a buzz or a warning.
const SUNK_SHARE: f32 = 0.3;
const POSTURE_AMPLITUDE: f32 = 0.3;
/// They are as bright as can be, which sets them apart from a hand.
const LUMA: f32 = 1.0;
const MIDDLE: Spot = [0.5, 0.5];

fn lowest_note(mapping: &Mapping) -> f32 {
    mapping.ladder.notes()[0]
}

fn sink(cues: &mut [Cue]) {
    for cue in cues {
        cue.amplitude *= SUNK_SHARE;
    }
}

/// One call from the target's own pitch and direction.
pub fn call(target: Spot, delay_s: f32, mapping: &Mapping) -> Note {
    Note { delay_s, length_s: CALL_S, cue: mapping.signal(BEACON_ID, target, None, LUMA, CALL_AMPLITUDE) }
}

/// While the hand is in the target, the beacon is one soft tone.
pub fn hold(target: Spot, mapping: &Mapping) -> Cue {
    mapping.signal(BEACON_ID, target, None, LUMA, HOLD_AMPLITUDE)
}

/// Three rising notes.
pub fn reward(target: Spot, mapping: &Mapping) -> [Note; 3] {
    let own_note = mapping.signal(0, target, None, LUMA, 0.0).note;
    std::array::from_fn(|step| Note {
        delay_s: step as f32 * REWARD_STEP_S,
        length_s: REWARD_STEP_S,
        cue: mapping.signal(REWARD_IDS[step], target, Some(own_note + REWARD_SEMITONES[step]), LUMA, REWARD_AMPLITUDE),
    })
}

/// In a melody the reward is the note itself.
pub fn melody_note(target: Spot, mapping: &Mapping) -> Note {
    Note { length_s: REWARD_SEMITONES.len() as f32 * REWARD_STEP_S, ..reward(target, mapping)[0] }
}

pub fn miss(mapping: &Mapping) -> Note {
    let cue = mapping.signal(MISS_ID, MIDDLE, Some(lowest_note(mapping) - 5.0), 0.0, MISS_AMPLITUDE);
    Note { delay_s: 0.0, length_s: MISS_S, cue }
}

/// For straying from a line: a low semitone, which is rough.
pub fn add_buzz(cues: &mut Vec<Cue>, mapping: &Mapping) {
    sink(cues);
    for (id, above) in BUZZ_IDS.into_iter().zip([-12.0, -11.0]) {
        cues.push(mapping.signal(id, MIDDLE, Some(lowest_note(mapping) + above), LUMA, BUZZ_AMPLITUDE));
    }
}

/// For leaning or lifting a shoulder: a tritone below the scale, which no hand can play.
pub fn add_posture_warning(cues: &mut Vec<Cue>, mapping: &Mapping) {
    sink(cues);
    for (id, above) in POSTURE_IDS.into_iter().zip([-7.0, -1.0]) {
        cues.push(mapping.signal(id, MIDDLE, Some(lowest_note(mapping) + above), LUMA, POSTURE_AMPLITUDE));
    }
}

/// Over the leading hand: a fifth, as loud as the hands are alike, and a semitone, as loud as they are not.
pub fn add_likeness(cues: &mut Vec<Cue>, leader: &Cue, likeness: f32, mapping: &Mapping) {
    for (id, (above, share)) in LIKENESS_IDS.into_iter().zip([(7.0, likeness), (1.0, 1.0 - likeness)]) {
        cues.push(mapping.signal(id, MIDDLE, Some(leader.note + above), 0.5, leader.amplitude * share * share));
    }
}
