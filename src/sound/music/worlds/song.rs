//! `song` with a tune: each movement plays the melody's next note, and what accompanies it follows at the person's pace.

use std::collections::VecDeque;
use std::sync::Arc;

use glam::Vec2;

use super::{Progress, WorldRules};
use crate::base::units::{approach, lerp};
use crate::sound::mapping::Place;
use crate::sound::music::dynamics::Dynamics;
use crate::sound::music::event::{Action, CHANNELS, Source, Strike, channel};
use crate::sound::music::players::Player;
use crate::sound::music::tune::{SongNote, Tune};
use crate::sound::music::turn::{Turn, power_of};

const MELODY_CHANNEL: u8 = 0;
/// For the song's other channels, in the order in which they first play.
const ACCOMPANYING_CHANNELS: [u8; 12] = [1, 2, 3, 4, 5, 6, 7, 10, 11, 13, 14, 15];
/// They are fanned out to these sides, in degrees.
const ACCOMPANYING_AZIMUTHS: [f32; 5] = [-10.0, 15.0, -30.0, 35.0, 0.0];
/// A note with its accompaniment is given the energy of the default voices for this long.
const STEP_WORTH_S: f32 = 0.6;
const SOFTEST: f32 = 0.12;
/// The start of a movement says little of its size, so a note's level also follows the mean power over this time.
const RECENT_S: f32 = 0.8;
/// Two hands that set off together, or a quick there and back, are one movement. A song's quicker notes come sooner.
const ONE_MOVEMENT_S: f32 = 0.45;
const SHORTEST_MOVEMENT_S: f32 = 0.15;
/// A movement that has lasted this long goes on through the song, at its written pace.
const LONG_MOVEMENT_S: f64 = 1.1;
/// A hand has turned when its direction differs from the last by more than the angle with this cosine.
const TURN_COSINE: f32 = -0.3;
/// The melody is held until the next movement, within these limits.
const MELODY_S: (f32, f32) = (0.9, 2.0);
/// The accompaniment waits for the next movement after this long, so that stillness ends in silence.
const LONGEST_ACCOMPANIMENT_S: f32 = 2.5;
/// The pace is the person's time between two notes over the written time. It is kept within these limits, and each
/// note moves it by this share towards the newest measurement.
const PACES: (f32, f32) = (0.6, 1.6);
const PACE_CHANGE: f32 = 0.35;

pub struct SteppedSong {
    tune: Arc<Tune>,
    /// Notes of the melody that have been played in this round.
    played: usize,
    last_s: Option<f64>,
    /// When anybody last set off or turned round.
    movement_s: f64,
    pace: f32,
    /// The accompaniment that is still to come, each with its time.
    waiting: VecDeque<(f64, u8, Strike)>,
    directions: [Vec2; CHANNELS],
    was_moving: bool,
    recent_power: f32,
    dynamics: Dynamics,
}

impl SteppedSong {
    pub fn new(tune: Arc<Tune>) -> Self {
        Self {
            tune,
            played: 0,
            last_s: None,
            movement_s: 0.0,
            pace: 1.0,
            waiting: VecDeque::new(),
            directions: [Vec2::ZERO; CHANNELS],
            was_moving: false,
            recent_power: 0.0,
            dynamics: Dynamics::default(),
        }
    }

    /// Whether the player has set off or turned round with this frame.
    fn starts_a_movement(&mut self, player: &Player) -> bool {
        let direction = &mut self.directions[usize::from(player.channel)];
        if player.begins {
            *direction = Vec2::ZERO;
        }
        let Some(heading) = Vec2::from(player.step).try_normalize() else { return player.begins };
        let has_turned = direction.dot(heading) < TURN_COSINE;
        if has_turned || *direction == Vec2::ZERO {
            *direction = heading;
        }
        player.begins || has_turned
    }

    fn play_step(&mut self, player: &mut Player, power: f32, turn: &mut Turn) {
        let tune = self.tune.clone();
        if let Some((last_s, last)) = self.last_s.zip(self.played.checked_sub(1)) {
            let pace = (turn.time_s - last_s) as f32 / tune.steps[last].gap_s;
            self.pace = lerp(self.pace, pace.clamp(PACES.0, PACES.1), PACE_CHANGE);
        }
        let step = &tune.steps[self.played % tune.steps.len()];
        self.played = self.played % tune.steps.len() + 1;
        self.last_s = Some(turn.time_s);

        let wanted = lerp(self.recent_power, power, 0.5).sqrt().max(SOFTEST);
        let level = self.dynamics.level(turn.touch(wanted), STEP_WORTH_S);
        let channel_level = tune.step_worth_s.sqrt().recip();
        let length_s = (step.melody.length_s * self.pace).clamp(MELODY_S.0, MELODY_S.1);
        // Among other worlds a tune takes their key, by the shorter way, and leads their harmony.
        let has_a_key = turn.is_shared && tune.is_in_c;
        let semitones = if has_a_key { ((turn.mapping.settings.pitch.root + 6) % 12) as i8 - 6 } else { 0 };
        let octaves = player.gesture.steering.pitch.map_or(0, |_| (2.0 * player.height()).round() as i8 - 1);
        let key = step.melody.key.saturating_add_signed(semitones + 12 * octaves).min(127);
        if turn.is_shared {
            let pitched = step.accompaniment.iter().filter(|note| note.source != Source::Kit);
            let keys = pitched.chain([&step.melody]).map(|note| note.key.saturating_add_signed(semitones));
            turn.progression.harmony.go_with(&keys.collect::<Vec<_>>());
            turn.progression.led_s = LONGEST_ACCOMPANIMENT_S;
        }
        let melody = Strike::new(turn.instrument(player, tune.program), key, level * step.melody.level, length_s);
        turn.score.give(MELODY_CHANNEL, player);
        turn.score.add(0.0, MELODY_CHANNEL, Action::Damp);
        turn.score.set_level(MELODY_CHANNEL, channel_level);
        turn.score.set_place(MELODY_CHANNEL, player.place);
        turn.score.strike(0.0, MELODY_CHANNEL, melody);
        player.key = Some(melody.key);

        self.waiting.clear();
        for note in &step.accompaniment {
            let offset_s = note.start_s * self.pace;
            if offset_s < LONGEST_ACCOMPANIMENT_S {
                let channel = channel_of(note, channel_level, turn);
                let length_s =
                    (note.length_s * self.pace).min(MELODY_S.1).min(LONGEST_ACCOMPANIMENT_S + 0.3 - offset_s);
                let strike =
                    Strike::new(note.source, note.key.saturating_add_signed(semitones), level * note.level, length_s);
                self.waiting.push_back((turn.time_s + f64::from(offset_s), channel, strike));
            }
        }
    }
}

/// The channel for an accompanying note. Its level and place are set as well.
fn channel_of(note: &SongNote, level: f32, turn: &mut Turn) -> u8 {
    let part = usize::from(note.part);
    let channel = if note.source == Source::Kit {
        channel::DRUMS
    } else {
        ACCOMPANYING_CHANNELS[part % ACCOMPANYING_CHANNELS.len()]
    };
    let azimuth_deg = ACCOMPANYING_AZIMUTHS[usize::from(channel) % ACCOMPANYING_AZIMUTHS.len()];
    turn.score.set_level(channel, level);
    turn.score.set_place(channel, Place { azimuth_deg, ..Place::default() });
    channel
}

impl WorldRules for SteppedSong {
    fn play(&mut self, players: &mut [Player], turn: &mut Turn) {
        let power = power_of(players);
        self.dynamics.advance(power, turn.elapsed_s);
        if power > 0.0 {
            self.recent_power += (power - self.recent_power) * approach(turn.elapsed_s, RECENT_S);
        }
        let was_moving = std::mem::replace(&mut self.was_moving, power > 0.0);
        for player in players {
            let written_s = self.played.checked_sub(1).map_or(0.0, |last| self.tune.steps[last].gap_s);
            let is_distinct = player.gesture.steering.strikes || (player.begins && !was_moving);
            let least_s = if is_distinct { 0.0 } else { written_s.min(ONE_MOVEMENT_S) };
            let waited_s = self.last_s.map_or(f32::INFINITY, |last_s| (turn.time_s - last_s) as f32);
            let starts = self.starts_a_movement(player);
            if starts {
                self.movement_s = turn.time_s;
            }
            let goes_on = player.travel() > 0.0
                && turn.time_s - self.movement_s >= LONG_MOVEMENT_S
                && waited_s >= written_s.min(LONGEST_ACCOMPANIMENT_S);
            if (starts || goes_on) && waited_s >= least_s.max(SHORTEST_MOVEMENT_S) {
                self.play_step(player, power, turn);
            }
        }
        while let Some((time_s, channel, strike)) = self.waiting.pop_front_if(|(time_s, ..)| *time_s < turn.horizon_s())
        {
            turn.score.strike(turn.delay_until(time_s), channel, strike);
        }
    }

    fn has_a_channel_for_each(&self) -> bool {
        false
    }

    fn goes_on(&self) -> bool {
        !self.waiting.is_empty()
    }

    fn progress(&self) -> Option<Progress> {
        Some(Progress::Notes { played: self.played, total: self.tune.steps.len() })
    }
}
