//! One world with all who play in it, on sixteen channels of its own.

use super::event::{Action, CHANNELS, Control, MusicEvent, channel};
use super::players::{Player, Players};
use super::turn::Score;
use super::worlds::WorldRules;
use crate::settings::World;
use crate::sound::mapping::{DRUM_CHANNEL, Gesture, Mapping, Owner, Who};

/// What a channel has been told besides its notes.
#[derive(Default)]
struct Told {
    owner: Option<Owner>,
    controls: Vec<(Control, f32)>,
    is_muted: bool,
}

pub struct Section {
    pub world: World,
    pub rules: Box<dyn WorldRules>,
    pub players: Players,
    pub score: Score,
    told: [Told; CHANNELS],
}

impl Section {
    pub fn new(number: u8, world: World, rules: Box<dyn WorldRules>) -> Self {
        Self { world, rules, players: Players::default(), score: Score::new(number), told: Default::default() }
    }

    /// What the world has written in this frame, after whatever the players and their routes have changed.
    pub fn take_events(&mut self, mapping: &Mapping) -> Vec<MusicEvent> {
        let players = &self.players.list;
        if self.rules.has_a_channel_for_each() {
            for player in players {
                self.score.give(player.channel, player);
            }
        } else if let Some(first) = players.first()
            && players.iter().all(|player| !self.score.users.contains(&Some(player.id)))
        {
            // Controllers need a channel before there has been a note.
            self.score.give(0, first);
        }
        let written = std::mem::take(&mut self.score.events);
        let gain = |player: &Player| mapping.role(player.gesture.player, false).gain;
        // The accompaniment goes with the loudest player, and is muted when all are.
        let loudest = players.iter().rev().max_by(|a, b| {
            b.gesture.steering.is_muted.cmp(&a.gesture.steering.is_muted).then(gain(a).total_cmp(&gain(b)))
        });
        for (channel, told) in (0..).zip(&mut self.told) {
            let user = self.score.users[usize::from(channel)];
            let player = match user {
                Some(id) => players.iter().find(|player| player.id == id),
                None if [channel::CALLS, channel::WARNINGS].contains(&channel) => continue,
                None => loudest.filter(|_| self.score.is_in_use(channel)),
            };
            let mut wanted = told.controls.clone();
            wanted.retain(|&(control, _)| control != Control::Hold);
            if let Some(player) = player {
                wanted = controls_of(&player.gesture, gain(player), user.is_some());
                let owner = user.map(|_| owner_of(&player.gesture, self.world, mapping));
                if let Some(owner) = owner.filter(|_| std::mem::replace(&mut told.owner, owner) != owner) {
                    self.score.add(0.0, channel, Action::Owner(owner));
                }
            }
            for (control, _) in told.controls.iter().filter(|(old, _)| wanted.iter().all(|(new, _)| new != old)) {
                self.score.add(0.0, channel, Action::Control(*control, None));
            }
            for &(control, value) in wanted.iter().filter(|new| !told.controls.contains(new)) {
                self.score.add(0.0, channel, Action::Control(control, Some(value)));
            }
            told.controls = wanted;
            let is_muted = player.is_some_and(|player| player.gesture.steering.is_muted);
            if is_muted && !told.is_muted {
                self.score.add(0.0, channel, Action::Damp);
            }
            told.is_muted = is_muted;
        }
        let is_heard = |event: &MusicEvent| {
            let sounds = matches!(event.action, Action::Strike(_) | Action::Stir { .. } | Action::Song { .. });
            !(sounds && self.told[usize::from(event.channel)].is_muted)
        };
        let mut events = std::mem::take(&mut self.score.events);
        events.extend(written.into_iter().filter(is_heard));
        events
    }
}

fn owner_of(gesture: &Gesture, world: World, mapping: &Mapping) -> Owner {
    let Who { person, part, .. } = gesture.who;
    gesture.player.and_then(|at| mapping.owners().nth(at)).unwrap_or(match world {
        World::Drums => Owner { person: None, part: None, channel: Some(DRUM_CHANNEL) },
        World::Song => Owner { person: None, part: None, channel: None },
        _ => Owner { person: person.filter(|&person| person > 1), part, channel: None },
    })
}

/// Those of the player's own channel, or else those of an accompanying one.
fn controls_of(gesture: &Gesture, gain: f32, is_own: bool) -> Vec<(Control, f32)> {
    let steering = &gesture.steering;
    let all = [
        (Control::Volume, Some(gain).filter(|&gain| gain != 1.0)),
        (Control::Brightness, steering.brightness),
        (Control::Vibrato, steering.vibrato),
        (Control::Room, steering.room),
        (Control::Hold, (is_own && steering.is_held && !steering.is_muted).then_some(1.0)),
    ];
    let numbered = steering.controllers.iter().filter(|_| is_own);
    let numbered = numbered.map(|(number, value)| (Control::Numbered(number), f32::from(value) / 127.0));
    all.into_iter().filter_map(|(control, value)| Some((control, value?))).chain(numbered).collect()
}
