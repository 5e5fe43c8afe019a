//! `band`: the first movement starts a clock, hands play the lead on its sixteenths, and a backing grows with them.

use super::WorldRules;
use super::groove::{Groove, STEPS_A_BAR, Step};
use crate::base::units::approach;
use crate::settings::Program;
use crate::sound::music::dynamics::Dynamics;
use crate::sound::music::event::{CHANNELS, Strike};
use crate::sound::music::line::{Line, Reason, key_for};
use crate::sound::music::players::Player;
use crate::sound::music::turn::{Turn, power_of};

/// Vibraphone.
pub const LEAD: Program = Program(11);
const LEAD_CHANNEL_LEVEL: f32 = 0.514;
/// A lead note has the energy of the default voices for this long. The backing supplies the rest of the energy.
const NOTE_WORTH_S: f32 = 0.3;
/// A lead note's length, in sixteenths.
const LEAD_STEPS: f32 = 3.0;
/// A lead note's least level, so that the slowest movement is heard.
const SOFTEST: f32 = 0.1;
/// The `motion` from which a hand plays sixteenths. A slower hand plays only on the eighths.
const SIXTEENTHS_MOTION: f32 = 0.45;
/// The time constant, in bars, with which the backing's level follows the movement.
const LEVEL_BARS: f32 = 0.3;
/// The time constant, in bars, of the activity that brings the backing's layers in and out.
const ACTIVITY_BARS: f32 = 1.0;
/// The band stops after this many bars of stillness, so that its last notes have died away within two.
const LAST_STILL_BARS: f32 = 1.0;
/// A sixteenth that is later than this, because frames were dropped, is skipped.
const LATE_S: f64 = 0.03;

/// The next sixteenth that has not been played.
struct Clock {
    step: u32,
    time_s: f64,
}

#[derive(Default)]
pub struct Band {
    clock: Option<Clock>,
    groove: Groove,
    lines: [Line; CHANNELS],
    dynamics: Dynamics,
    /// The movement's power, smoothed for the backing's level and for its layers.
    power: f32,
    activity: f32,
    still_s: f32,
}

impl WorldRules for Band {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        let step_s = 15.0 / turn.mapping.settings.music.tempo;
        let bar_s = step_s * STEPS_A_BAR as f32;
        let power = power_of(players);
        self.dynamics.advance(power, turn.elapsed_s);
        self.power += (power - self.power) * approach(turn.elapsed_s, LEVEL_BARS * bar_s);
        self.activity += (power - self.activity) * approach(turn.elapsed_s, ACTIVITY_BARS * bar_s);
        self.still_s = if power > 0.0 { 0.0 } else { self.still_s + turn.elapsed_s };
        for player in players.iter() {
            self.lines[usize::from(player.channel)].follow(player);
            if player.motion > 0.0 {
                turn.score.set_place(player.channel, player.place);
            }
        }
        if self.still_s >= LAST_STILL_BARS * bar_s {
            self.clock = None;
        } else if self.clock.is_none() && power > 0.0 {
            self.clock = Some(Clock { step: 0, time_s: turn.time_s });
            turn.progression.harmony.go_to_tonic();
        }
        if self.clock.is_some() {
            turn.progression.led_s = bar_s;
        }
        while let Some(clock) = self.clock.take_if(|clock| clock.time_s < turn.horizon_s()) {
            if clock.time_s > turn.time_s - LATE_S {
                self.play_step(&clock, step_s, players, turn);
            }
            self.clock = Some(Clock { step: clock.step.wrapping_add(1), time_s: clock.time_s + f64::from(step_s) });
        }
    }

    fn goes_on(&self) -> bool {
        self.clock.is_some()
    }
}

impl Band {
    fn play_step(&mut self, clock: &Clock, step_s: f32, players: &mut [Player], turn: &mut Turn) {
        let in_bar = clock.step % STEPS_A_BAR;
        if in_bar == 0 && clock.step > 0 {
            if self.still_s > 2.0 * step_s {
                turn.progression.harmony.go_to_tonic();
            } else {
                turn.progression.harmony.move_on(turn.random);
            }
        }
        let chord = turn.progression.harmony.chord();
        let delay_s = turn.delay_until(clock.time_s);
        turn.score.set_chord(delay_s, chord);
        let until_chord_s = (STEPS_A_BAR - in_bar) as f32 * step_s;
        let fade = 1.0 - self.still_s / (LAST_STILL_BARS * STEPS_A_BAR as f32 * step_s);
        let level = self.power.sqrt() * fade.sqrt();
        self.groove
            .play(&Step { number: clock.step, delay_s, step_s, chord, level, activity: self.activity.sqrt() }, turn);

        for player in players {
            let line = &mut self.lines[usize::from(player.channel)];
            let Some((own, reason)) = line.due(player, chord, turn) else { continue };
            let is_quick = reason == Reason::Start || (reason == Reason::Height && player.motion >= SIXTEENTHS_MOTION);
            if (in_bar % 2 == 1 && !is_quick) || player.still_s > step_s {
                continue;
            }
            let key = key_for(player, own, reason, chord, turn);
            let accent = if in_bar.is_multiple_of(4) { 1.1 } else { 0.92 };
            let level = self.dynamics.level(turn.touch(accent * player.motion.max(SOFTEST)), NOTE_WORTH_S);
            let strike =
                Strike::new(turn.instrument(player, LEAD), key, level, (LEAD_STEPS * step_s).min(until_chord_s));
            turn.score.set_level(player.channel, LEAD_CHANNEL_LEVEL);
            turn.score.strike(delay_s, player.channel, strike);
            line.played(own, 0.0);
            player.key = Some(key);
        }
    }
}
