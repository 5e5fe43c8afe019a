//! An exercise's sounds and the posture warning within a world, on instruments that no world uses for a hand.

use super::event::{Action, Source, Strike, channel};
use super::turn::Score;
use crate::settings::Program;
use crate::sound::mapping::{Cue, Note};

/// Celesta for an exercise's short notes (calls), and clarinet for held ones (warnings).
pub const PROGRAMS: [Program; 2] = [Program(8), Program(71)];
/// A call's least length. The celesta needs longer than the default voices to be heard as a pitch.
const SHORTEST_CALL_S: f32 = 0.3;
const CALL_LEVEL: f32 = 0.6;
/// The nominal length of a held note. It is released when its cue ends, long before this.
const LONGEST_WARNING_S: f32 = 600.0;
/// A held note is struck again when it should be this many times as loud or as soft.
const LEVEL_CHANGE: f32 = 2.0;
/// A cue with less amplitude than this holds no note.
const FAINTEST: f32 = 0.02;

/// The keys that are held for cues, each with its level.
#[derive(Default)]
pub struct Signals {
    held: Vec<(u8, f32)>,
}

impl Signals {
    /// `cues` are those that belong to no mover.
    pub fn play(&mut self, cues: &[Cue], notes: &[Note], score: &mut Score) {
        let key_of = |cue: &Cue| cue.note.round().clamp(0.0, 127.0) as u8;
        for Note { delay_s, length_s, cue } in notes {
            score.set_level(channel::CALLS, CALL_LEVEL);
            score.set_place(channel::CALLS, cue.place);
            let strike =
                Strike::new(Source::Program(PROGRAMS[0]), key_of(cue), cue.amplitude, length_s.max(SHORTEST_CALL_S));
            score.strike(*delay_s, channel::CALLS, strike);
        }
        let cues: Vec<&Cue> = cues.iter().filter(|cue| cue.amplitude >= FAINTEST).collect();
        let is_for = |cue: &Cue, (key, level): (u8, f32)| {
            key_of(cue) == key && (level / LEVEL_CHANGE..level * LEVEL_CHANGE).contains(&cue.amplitude)
        };
        for (key, _) in self.held.extract_if(.., |held| !cues.iter().any(|cue| is_for(cue, *held))) {
            score.add(0.0, channel::WARNINGS, Action::Release(key));
        }
        for cue in cues {
            let key = key_of(cue);
            if self.held.iter().all(|held| held.0 != key) {
                score.set_level(channel::WARNINGS, 1.0);
                score.set_place(channel::WARNINGS, cue.place);
                let strike = Strike::new(Source::Program(PROGRAMS[1]), key, cue.amplitude, LONGEST_WARNING_S);
                score.strike(0.0, channel::WARNINGS, strike);
                self.held.push((key, cue.amplitude));
            }
        }
    }
}
