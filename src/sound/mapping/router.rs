//! Follows each route's signal from frame to frame, and says what the routes ask of one mover's sound.

use super::gesture::{Steering, Who};
use crate::base::mover::Movers;
use crate::base::signal::Measure;
use crate::settings::{Route, Target};

/// A switch comes on above the first share of its route's range, and goes off below the second.
const ON_SHARE: f32 = 0.5;
const OFF_SHARE: f32 = 0.3;
/// Eyes count as shut after this long. A natural blink has them more than half shut for up to 0.3 s.
const HELD_BLINK_S: f32 = 0.38;
/// A signal that has been lost for this long lets go of its note.
const LET_GO_S: f32 = 0.6;
/// And after this long it is forgotten, so that a day's passers-by take no memory.
const FORGOTTEN_S: f32 = 600.0;
/// `play` sounds for at least this long, so that a tap is heard as a note.
const SHORTEST_PRESS_S: f32 = 0.2;
/// A signal wanders by about twice its noise. That much of a route's range, up to this share, is no volume or movement.
const MOST_NOISE_SHARE: f32 = 0.15;

/// One route, for one person.
struct Followed {
    route: Route,
    /// Whose signal it is. `None` is nobody's, or for a switch everybody's.
    person: Option<u32>,
    /// The last that was known.
    share: f32,
    lost_s: f32,
    /// How long the share has asked for the other state of `is_on`.
    asked_s: Option<f32>,
    is_on: bool,
    was_on: bool,
    /// Since it last came on.
    on_s: f32,
    /// See [`Router::button_of`].
    button: Option<u8>,
}

impl Followed {
    fn new(route: Route, person: Option<u32>) -> Self {
        Self {
            route,
            person,
            share: 0.0,
            lost_s: 0.0,
            asked_s: None,
            is_on: false,
            was_on: false,
            on_s: f32::INFINITY,
            button: None,
        }
    }

    fn advance(&mut self, share: Option<f32>, elapsed_s: f32) {
        self.was_on = self.is_on;
        self.on_s += elapsed_s;
        let Some(share) = share else {
            self.lost_s += elapsed_s;
            self.is_on &= self.route.to == Target::Mute || !self.has_let_go();
            return;
        };
        (self.share, self.lost_s) = (share, 0.0);
        let wants_on = share >= if self.is_on { OFF_SHARE } else { ON_SHARE };
        self.asked_s = (wants_on != self.is_on).then(|| self.asked_s.map_or(0.0, |asked_s| asked_s + elapsed_s));
        let [from, to] = self.route.ends();
        let is_shutting = self.route.from.measure == Measure::Blink && wants_on == (from < to);
        if self.asked_s.take_if(|asked_s| !is_shutting || *asked_s >= HELD_BLINK_S).is_some() {
            self.is_on = wants_on;
            if wants_on {
                self.on_s = 0.0;
            }
        }
    }

    fn has_let_go(&self) -> bool {
        self.lost_s >= LET_GO_S
    }

    fn noise_share(&self) -> f32 {
        let [from, to] = self.route.ends();
        (2.0 * self.route.from.measure.noise() / (to - from).abs()).min(MOST_NOISE_SHARE)
    }

    /// Both eyes are one button, since they shut together.
    fn is_the_button_of(&self, route: &Route) -> bool {
        let [own, other] = [self.route.from, route.from];
        if own.measure == Measure::Blink {
            other.measure == own.measure
        } else {
            (own, self.route.between) == (other, route.between)
        }
    }
}

fn is_from_a_switch(route: &Route) -> bool {
    Measure::SWITCHES.contains(&route.from.measure)
}

#[derive(Default)]
pub struct Router {
    /// In the order of the routes.
    followed: Vec<Followed>,
    /// The person to whom a mover that is no part of a body belongs, and for whom a switch plays.
    pub first_person: Option<u32>,
}

impl Router {
    pub fn advance(&mut self, routes: &[Route], movers: &Movers, elapsed_s: f32) {
        self.first_person = movers.signals_of(None).and_then(|readings| readings.person);
        let mut earlier = std::mem::take(&mut self.followed);
        for &route in routes {
            let start = self.followed.len();
            self.followed.extend(earlier.extract_if(.., |known| known.route == route && known.lost_s < FORGOTTEN_S));
            let mut shares: Vec<(Option<u32>, f32)> = Vec::new();
            for readings in &movers.signals {
                let person = if is_from_a_switch(&route) { route.person } else { readings.person };
                if route.person.is_none_or(|own| Some(own) == person) {
                    shares.extend(route.share(readings).map(|share| (person, share)));
                }
            }
            for &(person, _) in &shares {
                if self.followed[start..].iter().all(|known| known.person != person) {
                    self.followed.push(Followed::new(route, person));
                }
            }
            for known in &mut self.followed[start..] {
                let own = shares.iter().filter(|(person, _)| *person == known.person);
                known.advance(own.map(|&(_, share)| share).reduce(f32::max), elapsed_s);
            }
        }
        for at in 0..self.followed.len() {
            self.followed[at].button = self.button_of(&self.followed[at]);
        }
    }

    /// In place of `music.room`: the most that a route asks for, of those whose signals were seen last.
    pub fn room(&self) -> Option<f32> {
        let rooms = self.followed.iter().filter(|known| known.route.to == Target::Room);
        rooms.max_by(|a, b| b.lost_s.total_cmp(&a.lost_s).then(a.share.total_cmp(&b.share))).map(|known| known.share)
    }

    /// A switch that names no person acts on everybody, but plays for only one.
    fn person_of(&self, known: &Followed) -> Option<u32> {
        if is_from_a_switch(&known.route) { known.person.or(self.first_person) } else { known.person }
    }

    /// Its place among the person's buttons that play and name no part, if there are several.
    fn button_of(&self, known: &Followed) -> Option<u8> {
        let is_a_button = |other: &Followed| other.route.to == Target::Play && other.route.part.is_none();
        if !is_a_button(known) {
            return None;
        }
        let mut buttons: Vec<&Followed> = Vec::new();
        for other in self.followed.iter().filter(|other| is_a_button(other)) {
            let is_new = buttons.iter().all(|button| !button.is_the_button_of(&other.route));
            if is_new && self.person_of(other) == self.person_of(known) {
                buttons.push(other);
            }
        }
        let at = buttons.iter().position(|button| button.is_the_button_of(&known.route))?;
        (buttons.len() > 1).then_some(at as u8)
    }

    /// Who must be given a voice although no mover is theirs, because a route plays for them. `seen` are the movers'.
    pub fn unseen(&self, seen: &[Who]) -> Vec<Who> {
        let mut unseen: Vec<Who> = Vec::new();
        for known in self.followed.iter().filter(|known| !known.has_let_go()) {
            let who = Who { person: self.person_of(known), part: known.route.part, button: known.button };
            let is_there = |other: &Who| {
                (other.person, other.button) == (who.person, who.button)
                    && (who.part.is_none() || other.part == who.part)
            };
            let plays = matches!(known.route.to, Target::Pitch | Target::Volume | Target::Play | Target::Controller(_));
            if plays && !seen.iter().chain(&unseen).any(is_there) {
                unseen.push(who);
            }
        }
        unseen
    }

    /// Of a person's movers that have one sound, only the one that `leads` is played by a route that names no part.
    pub fn steering(&self, who: Who, leads: bool) -> Steering {
        let acts_on_it = |known: &&Followed| {
            let is_for_all = is_from_a_switch(&known.route) && known.person.is_none() && known.route.to != Target::Play;
            let is_own = is_for_all || self.person_of(known) == who.person;
            is_own && known.route.part.is_none_or(|part| Some(part) == who.part)
        };
        let mut own: Vec<&Followed> = self.followed.iter().filter(acts_on_it).collect();
        // The last to set a target counts: the route that names most of the mover, and of those the highest.
        let rank = |known: &Followed| (known.route.part.is_some(), known.route.person.is_some());
        own.sort_by(|a, b| rank(a).cmp(&rank(b)).then(a.share.total_cmp(&b.share)));
        let mut steering = Steering::default();
        for known in &own {
            let (share, noise) = (known.share, known.noise_share());
            let is_its_turn = leads || known.route.part.is_some();
            match known.route.to {
                Target::Pitch => {
                    steering.pitch = Some(share);
                    steering.pitch_noise = noise;
                    steering.doubles = !is_its_turn;
                }
                Target::Volume => {
                    steering.volume = Some(((share - noise) / (1.0 - noise)).max(0.0));
                    steering.is_sustained = !known.has_let_go() && who.button.is_none();
                }
                Target::Brightness => steering.brightness = Some(share),
                Target::Vibrato => steering.vibrato = Some(share),
                Target::Room => steering.room = Some(share),
                Target::Mute => steering.is_muted |= known.is_on,
                Target::Hold => steering.is_held |= known.is_on,
                Target::Play if known.button == who.button => {
                    let was_down = own.iter().any(|other| {
                        other.route.to == Target::Play && other.was_on && other.is_the_button_of(&known.route)
                    });
                    steering.has_a_button = true;
                    steering.is_pressed |= is_its_turn && (known.is_on || known.on_s < SHORTEST_PRESS_S);
                    steering.strikes |= is_its_turn && known.is_on && !was_down;
                }
                Target::Play => {}
                Target::Controller(number) => steering.controllers.0[usize::from(number)] = Some(seven_bits(share)),
            }
        }
        steering
    }
}

/// A share from 0 to 1 as a value of MIDI's.
pub fn seven_bits(share: f32) -> u8 {
    (share.clamp(0.0, 1.0) * 127.0).round() as u8
}
