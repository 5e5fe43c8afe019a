//! What follows from the players and the routes: who plays what, and what must be followed for it.

use super::{Follow, Music, Player, Program, Route, Settings, Tracking, World};
use crate::base::body::Part;
use crate::base::signal::{Measure, Need, Side, Signal};

/// In each of these, `None` stands for all who are not among the players.
impl Music {
    pub fn world_of(&self, player: Option<&Player>) -> World {
        player.and_then(|player| player.world).unwrap_or(self.world)
    }

    /// `None` is the world's own. `music.instrument` was chosen for `music.world`, so it is not taken to another.
    pub fn instrument_of(&self, player: Option<&Player>) -> Option<Program> {
        player.and_then(|player| player.instrument).or(self.instrument.filter(|_| self.world_of(player) == self.world))
    }

    /// Each world and instrument that somebody plays, from those of `music.world` on.
    pub fn sounds(&self) -> impl Iterator<Item = (World, Option<Program>)> {
        let all = [None].into_iter().chain(self.players.iter().map(Some));
        all.map(|player| (self.world_of(player), self.instrument_of(player)))
    }

    /// Each world that somebody plays, once and in that order. The plain voices are none.
    pub fn worlds(&self) -> Vec<World> {
        let mut worlds = Vec::new();
        for (world, _) in self.sounds() {
            if world != World::None && !worlds.contains(&world) {
                worlds.push(world);
            }
        }
        worlds
    }
}

impl Settings {
    /// The signals that the routes follow, and in `solo` the grips, since a fist is silence.
    pub fn followed_signals(&self) -> Vec<Signal> {
        let grips = Side::BOTH.map(|side| Measure::Grip.on(side));
        let has_solo = self.music.worlds().contains(&World::Solo);
        let routed = self.mapping.routes.iter().map(|route| route.from);
        routed.chain(grips.into_iter().filter(|_| has_solo)).filter(|_| !self.picture.is_heard()).collect()
    }

    /// `tracking`, with the body that players and routes need. Parts that were left at both hands gain the players'.
    pub fn tracking_in_force(&self) -> Tracking {
        let mut tracking = self.tracking.clone();
        let needs_a_body = |route: &Route| route.from.measure.need() != Need::Nothing;
        let has_need = !self.music.players.is_empty() || self.mapping.routes.iter().any(needs_a_body);
        if has_need && tracking.follow == Follow::Motion {
            tracking.follow = Follow::Auto;
        }
        if tracking.parts == Part::HANDS {
            tracking.parts.extend(self.music.players.iter().filter_map(|player| player.part));
            tracking.parts.sort();
            tracking.parts.dedup();
        }
        tracking
    }
}
