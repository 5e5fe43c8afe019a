//! When and where the detectors look. They are needed only to find somebody new, and cost as much as following does.

use glam::Vec2;

use super::crop::Crop;
use super::landmarks::{Body, Hand};
use super::moment::Moment;
use super::networks::{FoundBody, Networks};
use super::people::{People, is_watched};
use super::person::wants_hands;
use crate::sensing::vision::follower::Context;
use crate::settings::Follow;

/// Seconds between looks for a body: while there is room for one, and while there is none.
const WITH_ROOM_S: f64 = 0.2;
const WITHOUT_ROOM_S: f64 = 1.0;
/// Seconds between looks for a palm: beside a body, and with nobody there.
const PALM_S: f64 = 0.13;
const LONE_PALM_S: f64 = 0.2;
/// The palm detector sees the whole picture in 192 pixels, and finds no hand on shoulders under this share of it.
const PALM_SHOULDERS: f32 = 0.2;
/// Far faces are too small for the whole picture's look, so each look also takes in one tile of this share of the region.
const TILE_SHARE: f32 = 0.55;
/// Furniture passes the models' usual threshold now and then. A newcomer has to pass this one.
const NEWCOMER_PRESENCE: f32 = 0.9;
/// Somebody who looks this many times as large takes the place of one who is followed.
const MUCH_NEARER: f32 = 1.8;
/// The most candidates that are examined in one frame, which bounds its time.
const MOST_CANDIDATES: usize = 4;

/// The detectors' timetable.
#[derive(Default)]
pub struct Search {
    looked_for_bodies_s: Option<f64>,
    looked_for_palms_s: Option<f64>,
    tiles_done: usize,
}

/// If a look is due, it is noted as done.
fn take_turn(last_s: &mut Option<f64>, every_s: f64, now_s: f64) -> bool {
    let is_due = last_s.is_none_or(|last_s| now_s > last_s && now_s - last_s >= every_s - 1e-3);
    if is_due {
        *last_s = Some(now_s);
    }
    is_due
}

/// The hips may be far outside the picture, where both models guess, so it goes by the head.
fn is_found(body: &Body, found: &FoundBody) -> bool {
    /// In shoulder widths. Two people's heads are further apart.
    const SAME_HEAD: f32 = 0.7;
    body.frame[1].distance(found.rim) < SAME_HEAD * body.size()
}

impl Search {
    pub fn look(&mut self, people: &mut People, networks: &mut Networks, moment: &Moment, context: &Context) {
        self.look_for_bodies(people, networks, moment, context);
        if wants_hands(context) {
            self.look_for_palms(people, networks, moment, context);
        }
    }

    fn look_for_bodies(&mut self, people: &mut People, networks: &mut Networks, moment: &Moment, context: &Context) {
        let has_room = |people: &People| people.bodies().count() < context.settings.people as usize;
        let every_s = match has_room(people) {
            _ if people.is_missing_somebody(moment.time_s) => 0.0,
            true => WITH_ROOM_S,
            false => WITHOUT_ROOM_S,
        };
        if !take_turn(&mut self.looked_for_bodies_s, every_s, moment.time_s) {
            return;
        }
        let found = networks.find_bodies(moment.picture, &moment.whole());
        examine(found, people, networks, moment, context);
        let unconfirmed = people.list.iter().filter(|person| moment.time_s - person.confirmed_s > 2.0 * WITHOUT_ROOM_S);
        let doubted = unconfirmed
            .filter(|person| moment.time_s - person.moved_s > WITHOUT_ROOM_S)
            .find_map(|person| person.body());
        let closer = match doubted {
            Some(body) => Crop { centre: body.chest(), side: 4.0 * body.size(), angle: 0.0 },
            None if has_room(people) => self.next_tile(moment, context),
            None => return,
        };
        let found = networks.find_bodies(moment.picture, &closer);
        examine(found, people, networks, moment, context);
    }

    /// The middle of the region, and then its corners in turn.
    fn next_tile(&mut self, moment: &Moment, context: &Context) -> Crop {
        const TURNS: [[f32; 2]; 5] = [[0.0, 0.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
        let region = context.settings.region;
        let [x, y] = region.place([0.5, 0.5]);
        let aspect = moment.picture.aspect;
        let centre = Vec2::new(aspect * if context.mirror { 1.0 - x } else { x }, y);
        let size = Vec2::new(region.width() * aspect, region.height());
        // A small region is drawn round somebody's chest or hands, and their face may lie outside it.
        let side = (TILE_SHARE * size.max_element()).max(TILE_SHARE / 2.0 * moment.whole().side);
        let turn = Vec2::from(TURNS[self.tiles_done % TURNS.len()]);
        self.tiles_done = self.tiles_done.wrapping_add(1);
        Crop { centre: centre + turn * (size - side).max(Vec2::ZERO) / 2.0, side, angle: 0.0 }
    }

    fn look_for_palms(&mut self, people: &mut People, networks: &mut Networks, moment: &Moment, context: &Context) {
        let whole = moment.whole();
        let mut seen = people.list.iter().filter(|person| person.is_seen()).peekable();
        let every_s = if people.bodies().next().is_some() { PALM_S } else { LONE_PALM_S };
        // With nobody there, `auto` follows motion, and leaves a drawing or a glove on a stick to that.
        let takes_a_hand_alone = context.settings.follow == Follow::Body || people.is_missing_somebody(moment.time_s);
        let is_wanted = (seen.peek().is_none() && takes_a_hand_alone)
            || seen.any(|person| {
                person.body().is_none_or(|body| body.size() > PALM_SHOULDERS * whole.side)
                    && person.hands.iter().count() < 2
            });
        if !is_wanted || !take_turn(&mut self.looked_for_palms_s, every_s, moment.time_s) {
            return;
        }
        for palm in networks.find_palms(moment.picture, &whole).into_iter().take(MOST_CANDIDATES) {
            let is_it = |hand: &Hand| hand.palm().distance(palm.centre) < palm.crop.side / 4.0;
            let is_known = people.list.iter().any(|person| person.hands.iter().any(is_it));
            if is_known || !is_watched(palm.centre, moment, context) {
                continue;
            }
            if let Some(hand) =
                networks.hand(moment.picture, &palm.crop).filter(|hand| hand.presence >= NEWCOMER_PRESENCE)
            {
                people.admit_hand(&hand, moment);
            }
        }
    }
}

/// Confirms those who are followed, and admits newcomers, the nearest first.
fn examine(
    mut found: Vec<FoundBody>,
    people: &mut People,
    networks: &mut Networks,
    moment: &Moment,
    context: &Context,
) {
    for person in &mut people.list {
        if person.body().is_some_and(|body| found.iter().any(|found| is_found(body, found))) {
            person.is_confirmed |= moment.time_s - person.confirmed_s >= WITH_ROOM_S / 2.0;
            person.confirmed_s = moment.time_s;
        }
    }
    found.retain(|found| !people.bodies().any(|body| is_found(body, found)));
    found.sort_by(|a, b| b.hips.distance(b.rim).total_cmp(&a.hips.distance(a.rim)));
    // The chest is somewhere about halfway.
    found.retain(|found| {
        [0.4, 0.55, 0.7].iter().any(|&share| is_watched(found.hips.lerp(found.rim, share), moment, context))
    });
    for found in found.into_iter().take(MOST_CANDIDATES) {
        let is_full = people.bodies().count() >= context.settings.people as usize;
        let Some(body) = networks.body(moment.picture, &Crop::of_body(found.hips, found.rim)) else { continue };
        if body.presence < NEWCOMER_PRESENCE {
            continue;
        }
        if is_full && is_watched(body.chest(), moment, context) {
            // A patient is never given up for a therapist who comes nearer, and gets their place back from one.
            if context.settings.one_part {
                people.dismiss_one_later_than(&body);
            } else {
                people.dismiss_one_smaller_than(body.size() / MUCH_NEARER);
            }
        }
        people.admit(body, networks, moment, context);
    }
}
