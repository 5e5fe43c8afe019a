//! The one harmony that all players share. With no beat or song to lead it, it moves on as people play, and comes home
//! when they pause.

use fastrand::Rng;

use super::harmony::Harmony;
use super::players::Player;
use crate::base::units::lerp;
use crate::sound::mapping::Mapping;

/// After a pause of this length the harmony returns to the tonic.
const PAUSE_S: f32 = 2.0;
/// A chord's time runs on for this long after a hand last travelled. Tremor within the hysteresis is not travel.
const PLAYING_S: f32 = 0.4;

#[derive(Default)]
pub struct Progression {
    pub harmony: Harmony,
    /// For so much longer, a band or a song chooses the chords.
    pub led_s: f32,
    /// Seconds of playing for which this chord is still to last. `None` on the tonic, before anybody has played.
    left_s: Option<f32>,
    idle_s: f32,
    still_s: f32,
}

impl Progression {
    pub fn advance<'a>(
        &mut self,
        mut players: impl Iterator<Item = &'a Player> + Clone,
        mapping: &Mapping,
        in_exercise: bool,
        elapsed_s: f32,
    ) {
        self.harmony.follow(mapping);
        let since = |happens: bool, last_s: f32| if happens { 0.0 } else { last_s + elapsed_s };
        let plays = |player: &Player| player.travel() > 0.0 || player.gesture.steering.strikes;
        self.idle_s = since(players.clone().any(plays), self.idle_s);
        self.still_s = since(players.any(|player| player.motion > 0.0), self.still_s);
        self.led_s -= elapsed_s;
        if self.led_s > 0.0 {
            self.left_s = None;
        } else if self.still_s >= PAUSE_S || in_exercise {
            self.harmony.go_to_tonic();
            self.left_s = None;
        } else if let Some(left_s) = self.left_s.as_mut().filter(|_| self.idle_s < PLAYING_S) {
            *left_s -= elapsed_s;
        }
    }

    /// Whether this chord's time is up.
    pub fn is_due(&self) -> bool {
        self.left_s.is_some_and(|left_s| left_s <= 0.0)
    }

    /// Changes chord if it is due, and returns whether it did. Each lasts a random time within the limits.
    pub fn move_on(&mut self, (least_s, most_s): (f32, f32), random: &mut Rng) -> bool {
        let is_due = self.is_due();
        if is_due {
            self.harmony.move_on(random);
        }
        if is_due || self.left_s.is_none() {
            self.left_s = Some(lerp(least_s, most_s, random.f32()));
        }
        is_due
    }
}
