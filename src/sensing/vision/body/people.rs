//! Who is followed: who has arrived, who has gone, and who has come back.

use glam::Vec2;

use super::landmarks::{Body, Hand};
use super::moment::Moment;
use super::networks::Networks;
use super::person::Person;
use crate::base::body::point;
use crate::sensing::vision::follower::Context;

/// Somebody who has been lost keeps their place against newcomers for this long, and their number for this long.
const RESERVED_S: f64 = 1.0;
const REMEMBERED_S: f64 = 120.0;
const MOST_REMEMBERED: usize = 16;
/// They are known again within this many shoulder widths of where they were, if their size is within this factor.
const RETURN_REACH: f32 = 1.2;
const RETURN_SIZES: f32 = 1.6;
/// Two bodies whose noses and chests are within this many shoulder widths are one, followed twice.
const SAME_BODY: f32 = 0.35;
/// Somebody may lean out of the region for this long.
const UNWATCHED_S: f64 = 0.5;
/// The body model can cling to a chair that its person has left. With no face and no movement for this long, it has.
const LIFELESS_S: f64 = 5.0;

/// All the people who are followed or remembered, the earliest first.
#[derive(Default)]
pub struct People {
    pub list: Vec<Person>,
    last_number: u32,
}

pub fn is_watched(place: Vec2, moment: &Moment, context: &Context) -> bool {
    context.watches((place.x / moment.picture.aspect).clamp(0.0, 1.0), place.y.clamp(0.0, 1.0))
}

fn are_the_same(a: &Body, b: &Body) -> bool {
    let reach = SAME_BODY * a.size().max(b.size());
    a.chest().distance(b.chest()) < reach && a.points[point::NOSE].distance(b.points[point::NOSE]) < reach
}

impl People {
    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.list.iter().filter_map(Person::body)
    }

    /// When anybody was last seen. A hand alone counts only if its face has been found more than once, since the models
    /// may take a hand for a whole small person for a moment.
    pub fn seen_s(&self) -> Option<f64> {
        self.list
            .iter()
            .filter(|person| person.body().is_some() || person.is_confirmed)
            .map(|person| person.seen_s)
            .max_by(f64::total_cmp)
    }

    /// Whether somebody's body has only just been lost.
    pub fn is_missing_somebody(&self, now_s: f64) -> bool {
        self.list.iter().any(|person| is_reserved(person, now_s))
    }

    /// Follows everybody into this frame, and lets go of those who no longer count.
    pub fn follow(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        let now_s = moment.time_s;
        let mut followed = 0;
        for at in 0..self.list.len() {
            let (earlier, [person, ..]) = self.list.split_at_mut(at) else { break };
            if !person.is_seen() {
                continue;
            }
            person.follow(networks, moment, context);
            let place = person.body().map(Body::chest).or(person.hands.iter().next().map(Hand::palm));
            if place.is_some_and(|place| is_watched(place, moment, context)) {
                person.watched_s = now_s;
            }
            let is_double = person
                .body()
                .is_some_and(|body| earlier.iter().filter_map(Person::body).any(|other| are_the_same(body, other)));
            let is_lifeless = person.body().is_some() && now_s - person.confirmed_s.max(person.moved_s) > LIFELESS_S;
            if is_double || is_lifeless || now_s - person.watched_s > UNWATCHED_S || followed == context.settings.people
            {
                person.lose_sight();
            }
            followed += u32::from(person.is_seen());
        }
        self.list.retain(|person| now_s - person.seen_s < REMEMBERED_S);
        if self.list.len() > MOST_REMEMBERED
            && let Some(oldest) = self.list.iter().position(|person| !person.is_seen())
        {
            self.list.remove(oldest);
        }
    }

    /// Takes a body that has been found, if it is nobody's yet and there is room for it.
    pub fn admit(&mut self, body: Body, networks: &mut Networks, moment: &Moment, context: &Context) {
        if self.bodies().any(|other| are_the_same(&body, other)) || !is_watched(body.chest(), moment, context) {
            return;
        }
        let known = self.who_stood_at(&body);
        let others = self.list.iter().enumerate().filter(|(at, _)| Some(*at) != known);
        let taken = others.filter(|(_, other)| other.body().is_some() || is_reserved(other, moment.time_s)).count();
        if taken >= context.settings.people as usize {
            return;
        }
        // A hand that came first is taken to be this body's.
        let lone_hand = self.list.iter().position(|person| person.body().is_none() && person.is_seen());
        let at = known.or(lone_hand).unwrap_or_else(|| self.add(moment.time_s));
        if let Some(lone) = lone_hand.filter(|&lone| lone != at && self.list[lone].last_stand.is_none()) {
            self.list[lone].lose_sight();
        }
        self.list[at].take_body(body, networks, moment, context);
    }

    /// The nearest of those without a body who were last seen about there, and about as large.
    fn who_stood_at(&self, body: &Body) -> Option<usize> {
        let distance = |person: &Person| {
            let (chest, size) = person.last_stand.filter(|_| person.body().is_none())?;
            let is_alike = (RETURN_SIZES.recip()..RETURN_SIZES).contains(&(body.size() / size));
            Some(chest.distance(body.chest()) / size).filter(|&distance| is_alike && distance < RETURN_REACH)
        };
        let candidates = self.list.iter().enumerate().filter_map(|(at, person)| Some((at, distance(person)?)));
        candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
    }

    /// Gives a hand that was found by its palm to the nearest person whose it can be. With nobody there, it plays alone.
    pub fn admit_hand(&mut self, hand: &Hand, moment: &Moment) {
        let distance =
            |person: &Person| person.body().map_or(f32::MAX, |body| body.chest().distance(hand.palm()) / body.size());
        let mut seen: Vec<&mut Person> = self.list.iter_mut().filter(|person| person.is_seen()).collect();
        seen.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(nearest) = seen.first_mut() {
            nearest.adopt(hand, moment);
            return;
        }
        let latest = (0..self.list.len()).max_by(|&a, &b| self.list[a].seen_s.total_cmp(&self.list[b].seen_s));
        let at = latest.unwrap_or_else(|| self.add(moment.time_s));
        self.list[at].adopt(hand, moment);
        self.list[at].watched_s = moment.time_s;
    }

    /// Makes room for somebody this large, if anybody who is followed is smaller.
    pub fn dismiss_one_smaller_than(&mut self, size: f32) {
        let size_of = |person: &Person| person.body().map_or(f32::MAX, Body::size);
        let smallest = (0..self.list.len()).min_by(|&a, &b| size_of(&self.list[a]).total_cmp(&size_of(&self.list[b])));
        if let Some(at) = smallest.filter(|&at| size_of(&self.list[at]) < size) {
            self.list.remove(at);
        }
    }

    /// Makes room for somebody who has come back, if anybody who is followed first came after them.
    pub fn dismiss_one_later_than(&mut self, body: &Body) {
        let latest = self.list.iter().rposition(|person| person.body().is_some());
        if let Some((returning, latest)) = self.who_stood_at(body).zip(latest)
            && returning < latest
            && !self.bodies().any(|other| are_the_same(body, other))
        {
            self.list.remove(latest);
        }
    }

    fn add(&mut self, now_s: f64) -> usize {
        self.last_number += 1;
        self.list.push(Person::new(self.last_number, now_s));
        self.list.len() - 1
    }
}

fn is_reserved(person: &Person, now_s: f64) -> bool {
    !person.is_seen() && person.last_stand.is_some() && now_s - person.seen_s < RESERVED_S
}
