//! Runs a track for everybody who is seen, and asks [`identity`](super::identity) whose each is.

use std::collections::BTreeMap;

use glam::Vec2;

use super::colours::Light;
use super::identity::{Key, Known, Observation, Roster, Rules, Stand, Verdict, Voices};
use super::moment::Moment;
use super::neighbours::{Neighbour, Neighbours};
use super::networks::Networks;
use super::parts::MoverIds;
use super::person::Person;
use super::picture::Picture;
use crate::base::body::{Company, Somebody};
use crate::sensing::landmarks::{Body, Hand};
use crate::sensing::vision::follower::{Context, Findings};
use crate::settings::Choose;

/// This many bodies are followed without a voice, beside those that have one.
const MOST_HELPERS: usize = 2;
/// Somebody may lean out of the region for this long.
const UNWATCHED_S: f64 = 0.5;
/// The body model can cling to a chair that its person has left. With no face and no movement for this long, it has.
const LIFELESS_S: f64 = 5.0;
/// A body is looked for in every frame for this long after it is lost.
const JUST_LOST_S: f32 = 1.0;
/// A hand alone is somebody once it has been followed for this long. A false one is lost sooner.
const LONE_HAND_S: f32 = 0.2;
/// A click may miss somebody's bounds by this many of their shoulder widths.
const CLICK_MARGIN: f32 = 0.3;

/// Everybody who is followed, with a voice or without.
#[derive(Default)]
pub struct People {
    pub list: Vec<Person>,
    roster: Roster,
    voices: Voices,
    mover_ids: BTreeMap<Key, MoverIds>,
    light: Light,
    last_track: u32,
    /// Tracks have begun since they were last identified.
    has_new_tracks: bool,
    /// The last person who was dropped as an empty chair. They are not looked for in it.
    lifeless: Option<Key>,
}

pub fn is_watched(place: Vec2, moment: &Moment, context: &Context) -> bool {
    context.watches((place.x / moment.picture.aspect).clamp(0.0, 1.0), place.y.clamp(0.0, 1.0))
}

/// The place of `tracking.choose`, in picture heights and before mirroring.
pub fn chosen_place(moment: &Moment, context: &Context) -> Option<Vec2> {
    let Choose::At([x, y]) = context.settings.choose else { return None };
    Some(Vec2::new(moment.picture.aspect * if context.mirror { 1.0 - x } else { x }, y))
}

impl People {
    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.list.iter().filter_map(Person::body)
    }

    fn heard(&self) -> impl Iterator<Item = &Known> {
        self.voices.heard().iter().filter_map(|&key| self.roster.get(key))
    }

    /// Whether anybody is seen, or a voice is being kept for somebody who is hidden.
    pub fn is_anybody_there(&self) -> bool {
        let is_there = |known: &Known| known.is_seen && (known.has_a_body() || known.seen_s >= LONE_HAND_S);
        self.bodies().next().is_some() || self.roster.known.iter().any(is_there) || self.kept().is_some()
    }

    fn kept(&self) -> Option<Key> {
        self.voices.kept(&self.roster)
    }

    /// Whether there is a voice that no body in sight has.
    pub fn has_a_free_voice(&self, context: &Context) -> bool {
        let heard = self.list.iter().filter(|person| person.number.is_some() && person.body().is_some());
        heard.count() < context.settings.people as usize
    }

    /// Whether a voice is with somebody who may be a poster.
    pub fn hears_somebody_still(&self) -> bool {
        self.heard().any(|known| !known.has_moved())
    }

    /// Whether somebody who is heard has only just been lost.
    pub fn is_missing_somebody(&self) -> bool {
        self.heard().any(|known| !known.is_seen && known.has_a_body() && known.unseen_s < JUST_LOST_S)
    }

    /// Where those are expected who have only just been lost, or who have a voice and are behind somebody.
    pub fn hiding_places(&self) -> Vec<Stand> {
        let is_covered = |known: &Known| self.bodies().any(|body| body.stand().gap_to(&known.stand) < 2.0);
        let is_wanted = |known: &&Known| {
            let is_lost = !known.is_seen && known.has_a_body() && Some(known.key) != self.lifeless;
            is_lost && self.voices.number(known.key).is_some() && (known.unseen_s < JUST_LOST_S || is_covered(known))
        };
        self.roster.known.iter().filter(is_wanted).map(Known::expected_stand).collect()
    }

    /// Everybody with a body, but for the one of this track.
    pub fn neighbours(&self, track: Option<u32>) -> Neighbours {
        let neighbour = |person: &Person| {
            let body = person.body().filter(|_| person.is_credible())?;
            let is_walking = person.key.and_then(|key| self.roster.get(key)).is_none_or(Known::is_walking);
            Some(Neighbour { stand: body.stand(), palms: [0, 1].map(|side| body.sure_palm(side)), is_walking })
        };
        Neighbours(self.list.iter().filter(|person| Some(person.track) != track).filter_map(neighbour).collect())
    }

    /// Follows every track into this frame, and ends those that no longer count.
    pub fn follow(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        let now_s = moment.time_s;
        self.light.read(moment.picture, moment.elapsed_s);
        for at in 0..self.list.len() {
            self.list[at].neighbours = self.neighbours(Some(self.list[at].track));
        }
        for person in &mut self.list {
            person.follow(networks, moment, context);
            if person.stand().is_some_and(|stand| is_watched(stand.chest, moment, context)) {
                person.watched_s = now_s;
            }
        }
        let is_lifeless = |person: &Person| person.body().is_some() && now_s - person.alive_s() > LIFELESS_S;
        if let Some(person) = self.list.iter().find(|person| is_lifeless(person)) {
            self.lifeless = person.key;
        }
        self.list.retain(|person| {
            person.stand().is_some() && !is_lifeless(person) && now_s - person.watched_s <= UNWATCHED_S
        });
        self.identify(moment.elapsed_s, networks, moment, context);
    }

    /// Says whose the tracks are that have begun in this frame.
    pub fn identify_new(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        if self.has_new_tracks {
            self.identify(0.0, networks, moment, context);
        }
    }

    fn identify(&mut self, elapsed_s: f32, networks: &mut Networks, moment: &Moment, context: &Context) {
        self.has_new_tracks = false;
        self.list.retain(|person| person.stand().is_some());
        let seen: Vec<Observation> =
            self.list.iter().filter_map(|person| person.observe(moment.picture, &self.light)).collect();
        let verdicts = self.roster.identify(&seen, self.kept(), elapsed_s);
        self.apply(&verdicts);

        let rules = Rules {
            voices: context.settings.people as usize,
            choose: chosen_place(moment, context).map_or(context.settings.choose, |place| Choose::At(place.into())),
            holds_person: context.holds_person,
            keeps_the_first: context.settings.one_part,
        };
        self.voices.give_out(&self.roster, rules);
        for person in &mut self.list {
            person.set_number(person.key.and_then(|key| self.voices.number(key)), networks, moment, context);
        }
        self.mover_ids.retain(|&key, _| self.roster.get(key).is_some());
        self.end_spare_helpers();
    }

    fn apply(&mut self, verdicts: &[Verdict]) {
        let mut ended = Vec::new();
        for (mut person, &verdict) in std::mem::take(&mut self.list).into_iter().zip(verdicts) {
            match verdict {
                Verdict::Is(key) => person.set_key(Some(key)),
                Verdict::Unsure if person.body().is_some() && person.is_credible() => person.set_key(None),
                Verdict::Unsure | Verdict::Double => {
                    ended.push(person);
                    continue;
                }
            }
            self.list.push(person);
        }
        // Hands that were followed alone go on when their body is found.
        for alone in ended.into_iter().filter(|person| person.body().is_none() && person.key.is_some()) {
            if let Some(person) = self.list.iter_mut().find(|person| person.key == alone.key) {
                person.take_over_from(alone);
            }
        }
        if self.list.iter().any(|person| person.key == self.lifeless) {
            self.lifeless = None;
        }
    }

    /// Of more helpers than can be followed, the nearest stay. A hand alone is followed only to be heard.
    fn end_spare_helpers(&mut self) {
        self.list.retain(|person| person.number.is_some() || person.body().is_some());
        let helpers = self.list.iter().filter(|person| person.number.is_none());
        let mut sizes: Vec<f32> = helpers.filter_map(Person::body).map(Body::size).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        if let Some(&spare) = sizes.get(self.most_helpers()) {
            self.list.retain(|person| person.number.is_some() || person.body().is_some_and(|body| body.size() > spare));
        }
    }

    /// While nobody is heard, anybody may be about to be chosen.
    fn most_helpers(&self) -> usize {
        if self.voices.heard().is_empty() { 2 * MOST_HELPERS } else { MOST_HELPERS }
    }

    fn begin_track(&mut self, now_s: f64) -> &mut Person {
        self.last_track = self.last_track.wrapping_add(1);
        self.has_new_tracks = true;
        let at = self.list.len();
        self.list.push(Person::new(self.last_track, now_s));
        &mut self.list[at]
    }

    /// Begins a track on a body, unless it has one. `is_detected` says that a detector has led to it.
    pub fn admit(&mut self, body: Body, is_detected: bool, moment: &Moment, context: &Context) {
        let stand = body.stand();
        if is_watched(stand.chest, moment, context) && !self.bodies().any(|other| other.stand().is_same_body(&stand)) {
            self.begin_track(moment.time_s).take_body(body, is_detected);
        }
    }

    /// Gives a hand that was found by its palm to the nearest person. With nobody there, it begins a track of its own.
    pub fn admit_hand(&mut self, hand: &Hand, moment: &Moment) {
        let distance =
            |person: &&mut Person| person.body().map_or(f32::MAX, |body| body.distance_to_an_arm(hand.palm()));
        let owners = self.list.iter_mut().filter(|person| person.number.is_some() || person.is_confirmed());
        match owners.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(person) if person.number.is_some() => person.adopt(hand, moment),
            Some(_) => {}
            None => {
                self.begin_track(moment.time_s).adopt(hand, moment);
            }
        }
    }

    /// Those whom a user would call somebody in the picture, with their stands.
    fn shown(&self) -> impl Iterator<Item = (&Person, Stand)> {
        let shown = self.list.iter().filter(|person| person.number.is_some() || person.is_confirmed());
        shown.filter_map(|person| Some((person, person.stand()?)))
    }

    /// Returns whether anybody is at the place.
    pub fn choose_at(&mut self, place: Vec2, picture: &Picture) -> bool {
        let is_hit = |(person, stand): &(&Person, Stand)| {
            let [least, most] = person.bounds(picture);
            place.distance(place.clamp(least, most)) <= CLICK_MARGIN * stand.size
        };
        let distance = |(_, stand): &(&Person, Stand)| stand.distance_to(place) * stand.size;
        let nearest = self.shown().filter(is_hit).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let Some((key, Some(seen))) = nearest.map(|(person, _)| (person.key, person.observe(picture, &self.light)))
        else {
            return false;
        };
        self.voices.choose(key.unwrap_or_else(|| self.roster.add(&seen)));
        true
    }

    pub fn clear_choice(&mut self) {
        self.voices.clear_choice();
    }

    /// Ends every track. People who are found again keep their numbers.
    pub fn lose_sight(&mut self) {
        self.list.clear();
    }

    /// The movers and landmarks of those who are heard, and a list of all.
    pub fn findings(&mut self, networks: &mut Networks, moment: &Moment, context: &mut Context) -> Findings {
        let mut findings = Findings::default();
        for person in &mut self.list {
            person.advance_parts(moment, context);
            if let (Some(key), Some(number)) = (person.key, person.number) {
                findings.movers.extend(person.movers(number, self.mover_ids.entry(key).or_default(), moment, context));
                findings.people.push(person.landmarks(number, networks, moment, context));
            }
        }
        findings.people.sort_by_key(|landmarks| landmarks.person);
        let shares = |place: Vec2| (place / Vec2::new(moment.picture.aspect, 1.0)).clamp(Vec2::ZERO, Vec2::ONE);
        let somebody = |(person, stand): (&Person, Stand)| {
            let [least, most] = person.bounds(moment.picture).map(shares);
            Somebody {
                bounds: [least.x, least.y, most.x, most.y],
                head: shares(stand.head).into(),
                person: person.number,
                is_chosen: person.key.is_some() && person.key == self.voices.chosen(),
            }
        };
        let people = self.shown().map(somebody).collect();
        findings.company = Some(Company { people, chosen: self.voices.state(&self.roster) });
        findings
    }
}
