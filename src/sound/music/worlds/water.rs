//! `water`: a hand stirs, and drops fall from it. A higher hand makes smaller bubbles, which sound higher.

use super::WorldRules;
use crate::base::units::lerp;
use crate::sound::music::event::{Action, CHANNELS, Source, Strike, channel};
use crate::sound::music::players::Player;
use crate::sound::music::turn::Turn;

/// Drops a second, from the least motion to the most.
const DROPS_PER_S: (f32, f32) = (4.0, 9.0);
/// A drop's MIDI note at the bottom of the range and at its top: bubbles of 9 mm and 2 mm in radius.
const KEYS: (f32, f32) = (65.0, 90.0);
/// A drop's pitch varies at random by up to this many semitones either way.
const SCATTER: f32 = 4.0;
/// The least `motion` that a drop's level is taken from, so that the slowest movement is heard.
const SOFTEST: f32 = 0.05;
/// The length of a drop's note in MIDI.
const DROP_S: f32 = 0.1;

#[derive(Default)]
pub struct Water {
    is_stirred: [bool; CHANNELS],
}

impl WorldRules for Water {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        for channel in channel::MOVERS {
            let player = players.iter().find(|player| player.channel == channel && player.motion > 0.0);
            let was_stirred = std::mem::replace(&mut self.is_stirred[usize::from(channel)], player.is_some());
            match player {
                Some(player) => stir(player, turn),
                None if was_stirred => turn.score.add(0.0, channel, Action::Damp),
                None => {}
            }
        }
    }

    fn goes_on(&self) -> bool {
        self.is_stirred.contains(&true)
    }
}

fn stir(player: &Player, turn: &mut Turn) {
    turn.score.set_level(player.channel, 1.0);
    turn.score.set_place(player.channel, player.place);
    turn.score.add(0.0, player.channel, Action::Stir { strength: player.motion, height: player.height() });
    let drops_per_s = lerp(DROPS_PER_S.0, DROPS_PER_S.1, player.motion);
    // Drops fall at random, so the waits between them are exponential.
    let wait_s = |turn: &mut Turn| -(1.0 - turn.random.f32()).ln() / drops_per_s;
    let mut delay_s = if player.begins { 0.0 } else { wait_s(turn) };
    while delay_s <= turn.elapsed_s.min(0.25) {
        let key = lerp(KEYS.0, KEYS.1, player.height()) + turn.between(-SCATTER, SCATTER);
        let level = player.motion.max(SOFTEST) * turn.between(0.5, 1.2);
        turn.score.strike(delay_s, player.channel, Strike::new(Source::Bubble, key.round() as u8, level, DROP_S));
        delay_s += wait_s(turn).max(0.005);
    }
}
