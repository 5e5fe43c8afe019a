//! The stateful part of the mapping: the routes, the tremor filters, pitch hysteresis and avoiding clashes.

use std::sync::Arc;

use super::gesture::{Gesture, Who};
use super::router::Router;
use super::trail::Trail;
use super::{Cue, Mapping, motion_within};
use crate::base::body::Part;
use crate::base::mover::{Mover, Movers};
use crate::base::signal::{Measure, Side};
use crate::settings::{Player, Route};

/// The ids of voices that have no mover lie above this: far above any mover's, and below those of an exercise's sounds.
const FIRST_UNSEEN_ID: u32 = 3 << 30;
/// The steps of the scale from its middle note that several buttons play, in their order: a chord, and then the rest.
const BUTTON_STEPS: [f32; 8] = [0.0, 2.0, 4.0, 7.0, 1.0, 3.0, 5.0, 6.0];
/// `hold` keeps the notes of at most this many movers that have gone.
const MOST_KEPT: usize = 4;
/// The size and the luminance of a voice that has no mover.
const UNSEEN_SIZE: f32 = 0.2;
const UNSEEN_LUMA: f32 = 0.5;

/// Applies a mapping to one frame after another, remembering where each mover was and which note it is on.
pub struct Mapper {
    mapping: Arc<Mapping>,
    /// The mapping that made `cues`. One that was replaced before any frame leaves no trace, as in a render.
    last_mapping: Arc<Mapping>,
    router: Router,
    /// The movers', in their order, and then those that have no mover.
    gestures: Vec<Gesture>,
    /// One for each gesture.
    trails: Vec<Trail>,
    /// The movers' alone.
    cues: Vec<Cue>,
    /// The ids of the movers that are played by routes which name no part.
    leaders: Vec<u32>,
    time_s: f64,
}

impl Mapper {
    pub fn new(mapping: Arc<Mapping>) -> Self {
        Self {
            last_mapping: mapping.clone(),
            mapping,
            router: Router::default(),
            gestures: Vec::new(),
            trails: Vec::new(),
            cues: Vec::new(),
            leaders: Vec::new(),
            time_s: 0.0,
        }
    }

    pub fn mapping(&self) -> &Arc<Mapping> {
        &self.mapping
    }

    pub fn set_mapping(&mut self, mapping: Arc<Mapping>) {
        self.mapping = mapping;
    }

    /// Those of the last frame: the movers' in their order, and then any that routes play without a mover.
    pub fn gestures(&self) -> &[Gesture] {
        &self.gestures
    }

    /// What the routes have in place of `music.room`.
    pub fn room(&self) -> Option<f32> {
        self.router.room()
    }

    /// One cue for each mover, in the movers' order.
    pub fn map(&mut self, movers: &Movers) -> &[Cue] {
        self.map_with(movers, &[], false)
    }

    /// The same, with routes beside those of the settings.
    pub fn map_with(&mut self, movers: &Movers, added_routes: &[Route], in_exercise: bool) -> &[Cue] {
        let mapping = self.mapping.clone();
        let last_mapping = std::mem::replace(&mut self.last_mapping, mapping.clone());
        if !Arc::ptr_eq(&last_mapping, &mapping)
            && (last_mapping.ladder != mapping.ladder || last_mapping.seats != mapping.seats)
        {
            self.gestures.clear();
        }
        let elapsed_s = (movers.time_s - self.time_s) as f32;
        self.time_s = movers.time_s;
        let mut routes = [&mapping.settings.mapping.routes, added_routes].concat();
        routes.retain(|_| !mapping.settings.picture.is_heard());
        self.router.advance(&routes, movers, elapsed_s.max(0.0));
        let mut gestures = self.cast(movers, in_exercise);
        self.steer(&mut gestures);
        let mut trails = Vec::new();
        for gesture in &mut gestures {
            let last = self.gestures.iter().zip(&self.trails).find(|(last, _)| last.mover.id == gesture.mover.id);
            let mut trail = last.map(|(_, trail)| *trail).unwrap_or_default();
            let role = mapping.role(gesture.player, in_exercise);
            let Gesture { mover, steering, .. } = gesture;
            let aim = trail.advance(mover, movers.aspect, role, steering, &mapping.settings.mapping, elapsed_s);
            if aim.amplitude != motion_within(mover, role.range, movers.aspect) {
                mover.motion = aim.amplitude;
            }
            mover.luma = steering.brightness.unwrap_or(mover.luma);
            let cue = mapping.cue(mover, movers.aspect, role, aim, last.map(|(last, _)| last.cue.rung));
            gesture.cue = Cue { vibrato: steering.vibrato.unwrap_or(0.0), ..cue };
            gesture.shares = aim.shares;
            gesture.is_moving = trail.is_moving;
            trails.push(trail);
        }
        if gestures.len() > 1 && mapping.settings.pitch.avoid_clashes && !mapping.ladder.is_continuous() {
            self.avoid_clashes(&mut gestures, in_exercise);
        }
        self.cues = gestures[..movers.list.len()].iter().map(|gesture| gesture.cue).collect();
        self.gestures = gestures;
        self.trails = trails;
        &self.cues
    }

    /// This frame's voices, still without their cues.
    fn cast(&self, movers: &Movers, in_exercise: bool) -> Vec<Gesture> {
        let players = &self.mapping.settings.music.players;
        let seen = |mover: &Mover| {
            let person = mover.body.map(|body| body.person).or(self.router.first_person);
            let part = mover.body.map(|body| body.part);
            let side = Side::BOTH.into_iter().find(|&side| Some(Part::HANDS[side as usize]) == part);
            Gesture {
                who: Who { person, part, button: None },
                player: mover.body.and_then(|body| Player::index_of(players, body)),
                grip: side.and_then(|side| movers.signals_of(person)?[Measure::Grip.on(side)].best_guess()),
                ..Gesture::of(*mover, Cue::default())
            }
        };
        let unseen = |who: Who| {
            let player = Player::index_for(players, who.person.unwrap_or(1), who.part);
            let role = self.mapping.role(player, in_exercise);
            let mover = unseen_mover(who, role);
            Gesture { is_seen: false, who, player, ..Gesture::of(mover, Cue::default()) }
        };
        let mut gestures: Vec<Gesture> = movers.list.iter().map(seen).collect();
        let is_kept = |last: &&Gesture| {
            let has_gone = last.mover.id < FIRST_UNSEEN_ID && movers.list.iter().all(|mover| mover.id != last.mover.id);
            has_gone && last.steering.is_held && self.router.steering(last.who, false).is_held
        };
        let kept = |last: &Gesture| Gesture { mover: Mover { motion: 0.0, ..last.mover }, grip: None, ..*last };
        gestures.extend(self.gestures.iter().filter(is_kept).take(MOST_KEPT).map(kept));
        let seen: Vec<Who> = gestures.iter().map(|gesture| gesture.who).collect();
        gestures.extend(self.router.unseen(&seen).into_iter().map(unseen));
        gestures
    }

    /// Of a person's movers with one sound the highest leads, and then keeps the lead until a button is next pressed.
    fn steer(&mut self, gestures: &mut [Gesture]) {
        let mut leaders = Vec::new();
        for own in gestures.iter() {
            let steering = self.router.steering(own.who, true);
            let stays = |other: &Gesture| {
                self.leaders.contains(&other.mover.id) && !(steering.strikes && steering.pitch.is_none())
            };
            let group = |other: &Gesture| (other.who.person, other.who.button, other.player);
            let leader = gestures
                .iter()
                .filter(|other| group(other) == group(own))
                .min_by(|a, b| (stays(b), b.is_seen).cmp(&(stays(a), a.is_seen)).then(a.mover.y.total_cmp(&b.mover.y)));
            leaders.extend(leader.map(|leader| leader.mover.id).filter(|&id| id == own.mover.id));
        }
        for gesture in gestures {
            gesture.steering = self.router.steering(gesture.who, leaders.contains(&gesture.mover.id));
        }
        self.leaders = leaders;
    }

    /// Later movers give way to earlier ones. A cue keeps its rung, so it returns to its own note when that is clear.
    fn avoid_clashes(&self, gestures: &mut [Gesture], in_exercise: bool) {
        let mut heard: Vec<_> = gestures.iter_mut().filter(|gesture| gesture.cue.amplitude > 0.0).collect();
        heard.sort_by_key(|gesture| gesture.cue.id);
        let mut notes = Vec::new();
        for Gesture { cue, mover, player, .. } in heard {
            let role = self.mapping.role(*player, in_exercise);
            let last = self.gestures.iter().find(|last| last.cue.id == cue.id).map(|last| last.cue.note);
            let note = super::clear_note(role.ladder, cue, &notes, last);
            if note != cue.note {
                cue.note = note;
                cue.spectrum = self.mapping.voicing.spectrum(note, mover.luma).times(role.gain);
            }
            notes.push(note);
        }
    }
}

fn unseen_id(Who { person, part, button }: Who) -> u32 {
    let within = button.map_or(part.map_or(0, |part| 1 + part as u32), |button| 16 + u32::from(button));
    FIRST_UNSEEN_ID + ((person.unwrap_or(0) % (1 << 20)) << 8) + within
}

/// It rests in the middle of its range, or at the note of its button.
fn unseen_mover(who: Who, role: super::Role) -> Mover {
    let steps = if role.ladder.is_continuous() { 14.0 } else { (role.ladder.notes().len() - 1).max(1) as f32 };
    let step = BUTTON_STEPS[usize::from(who.button.unwrap_or(0)) % BUTTON_STEPS.len()];
    let [x, y] = role.range.place([0.5, (0.5 - step / steps).max(0.0)]);
    Mover { id: unseen_id(who), x, y, w: UNSEEN_SIZE, h: UNSEEN_SIZE, motion: 0.0, luma: UNSEEN_LUMA, body: None }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    fn notes(preset: &str, heights: impl Iterator<Item = f32>) -> Vec<f32> {
        let mut mapper = Mapper::new(Mapping::new(&Settings::of(preset, &[])).unwrap());
        heights.map(|y| mapper.map(&Movers::of(0.0, &[Mover::at(0.5, y)]))[0].note).collect()
    }

    #[test]
    fn classic_spans_c_major_from_36_to_84() {
        let found = notes("classic", (0..=28).map(|step| 1.0 - step as f32 / 28.0));
        let white_keys: Vec<f32> =
            (36..=84).filter(|n| [0, 2, 4, 5, 7, 9, 11].contains(&(n % 12))).map(|n| n as f32).collect();
        assert_eq!(found, white_keys);
    }

    #[test]
    fn a_hand_on_the_border_of_two_notes_trills_only_in_classic() {
        let trembling = || (0..10).map(|frame| 1.0 - (14.4 + 0.25 * (frame % 2) as f32) / 28.0);
        assert_eq!(notes("default", trembling()), [60.0; 10]);
        assert_eq!(notes("classic", trembling())[..3], [60.0, 62.0, 60.0]);
    }

    #[test]
    fn a_later_mover_steps_aside_from_a_clash_and_comes_back() {
        let mut mapper = Mapper::new(Mapping::new(&Settings::default()).unwrap());
        let mut notes = |rungs: [f32; 2]| {
            let movers =
                [(2, rungs[1]), (1, rungs[0])].map(|(id, rung)| Mover { id, ..Mover::at(0.5, 1.0 - rung / 28.0) });
            let cues = mapper.map(&Movers::of(0.0, &movers));
            [cues[1].note, cues[0].note]
        };
        assert_eq!(
            [notes([14.0, 15.0]), notes([13.0, 15.0]), notes([15.0, 15.0])],
            [[60.0, 64.0], [59.0, 62.0], [62.0, 62.0]]
        );
    }

    #[test]
    fn the_theremin_has_no_steps() {
        assert_eq!(notes("theremin", [1.0, 0.875, 0.0].into_iter()), [48.0, 52.5, 84.0]);
    }
}
