//! When and where the detectors look. They are needed only to find somebody new, and cost as much as following does.

use std::f32::consts::FRAC_PI_2;

use glam::Vec2;

use super::bones;
use super::crop::Crop;
use super::moment::Moment;
use super::networks::{FoundBody, Networks};
use super::people::{People, chosen_place, is_watched};
use super::person::{Person, wants_hands};
use crate::base::body::PART_SHOULDERS;
use crate::sensing::landmarks::{Body, Hand};
use crate::sensing::vision::follower::Context;
use crate::settings::Follow;

/// Seconds between looks for a body: just after one is lost, while one is wanted, while a poster may have a voice, and else.
const MISSING_S: f64 = 0.06;
const WANTED_S: f64 = 0.2;
const BESIDE_THE_STILL_S: f64 = 0.4;
const ROUTINE_S: f64 = 1.0;
/// A new track's face is looked for again within this long, to confirm it.
const NEW_TRACK_S: f64 = 0.3;
/// Seconds between looks for a palm: beside a body, and with nobody there.
const PALM_S: f64 = 0.13;
const LONE_PALM_S: f64 = 0.2;
/// The palm detector sees the whole picture in 192 pixels, and finds no hand on shoulders under this share of it.
const PALM_SHOULDERS: f32 = 0.2;
/// Far faces are too small for the whole picture's look, so a look may also take in one tile of this share of the region.
const TILE_SHARE: f32 = 0.55;
/// On shoulders under this share of the picture, a face may be too small for that look, and so may their company's.
const FAR_SHOULDERS: f32 = 0.1;
/// Seconds between tiles that look for such company, once each tile has had a turn.
const FAR_TILE_S: f64 = 3.0;
/// The tiles in turn: the middle of the region, and its corners. After them the whole picture is looked at on its side,
/// each way, since the detector misses the face of somebody who lies down.
const TILES: [[f32; 2]; 5] = [[0.0, 0.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
const TURNS: [f32; 2] = [FRAC_PI_2, -FRAC_PI_2];
/// Furniture passes the models' usual threshold now and then. A newcomer has to pass this one.
const NEWCOMER_PRESENCE: f32 = 0.9;
/// Less is asked of a hand just after one was lost.
const RETURNING_PRESENCE: f32 = 0.7;
/// The models can take a forearm and its hand for a small person who lies down. So a lying body is refused if a hand that
/// was alone within this long is too large for it by this factor.
const LONE_HAND_WITHIN_S: f64 = 3.0;
const HAND_TOO_LARGE: f32 = 1.3;
/// The most candidates that are examined in one frame, which bounds its time.
const MOST_CANDIDATES: usize = 4;

/// The detectors' timetable.
#[derive(Default)]
pub struct Search {
    looked_for_bodies_s: Option<f64>,
    looked_for_palms_s: Option<f64>,
    looked_for_the_hidden_s: Option<f64>,
    /// How many hands were followed with no body in the last frame, and when one of them was last lost.
    lone_hands: usize,
    lost_a_lone_hand_s: Option<f64>,
    /// The size of the largest of those hands of late, and when it was seen.
    largest_lone_hand: Option<(f32, f64)>,
    tiled_s: Option<f64>,
    tiles_done: usize,
}

/// Returns whether a look is due, and if so notes it as done.
fn take_turn(last_s: &mut Option<f64>, every_s: f64, now_s: f64) -> bool {
    let is_due = last_s.is_none_or(|last_s| now_s > last_s && now_s - last_s >= every_s - 1e-3);
    if is_due {
        *last_s = Some(now_s);
    }
    is_due
}

/// Whether a detection is of this body. It goes by the head, since both models guess at hips outside the picture.
fn is_found(body: &Body, found: &FoundBody) -> bool {
    /// In shoulder widths. Two people's heads are further apart.
    const SAME_HEAD: f32 = 0.7;
    let stand = body.stand();
    stand.crown.distance(found.rim).min(2.0 * stand.head.distance(found.face)) < SAME_HEAD * stand.size
}

impl Search {
    pub fn look(&mut self, people: &mut People, networks: &mut Networks, moment: &Moment, context: &Context) {
        self.look_for_the_hidden(people, networks, moment, context);
        self.look_for_bodies(people, networks, moment, context);
        people.identify_new(networks, moment, context);
        if wants_hands(context) {
            self.look_for_palms(people, networks, moment, context);
        }
    }

    /// The body model looks where somebody is expected. It needs no face, and finds them while they are still half hidden.
    fn look_for_the_hidden(
        &mut self,
        people: &mut People,
        networks: &mut Networks,
        moment: &Moment,
        context: &Context,
    ) {
        let places = people.hiding_places();
        if places.is_empty() || !take_turn(&mut self.looked_for_the_hidden_s, MISSING_S, moment.time_s) {
            return;
        }
        let neighbours = people.neighbours(None);
        for stand in places {
            if let Some(body) = networks.body_among(moment.picture, &stand, &neighbours).filter(can_be_new) {
                people.admit(body, false, moment, context);
            }
        }
    }

    fn look_for_bodies(&mut self, people: &mut People, networks: &mut Networks, moment: &Moment, context: &Context) {
        let now_s = moment.time_s;
        let is_new = |person: &Person| person.body().is_some() && person.age_s(now_s) < NEW_TRACK_S;
        let every_s = if people.is_missing_somebody() {
            MISSING_S
        } else if people.has_a_free_voice(context) || people.list.iter().any(is_new) {
            WANTED_S
        } else if people.hears_somebody_still() {
            BESIDE_THE_STILL_S
        } else {
            ROUTINE_S
        };
        if !take_turn(&mut self.looked_for_bodies_s, every_s, now_s) {
            return;
        }
        let lone_hand_size = self.lone_hand_size(people, now_s);
        let found = networks.find_bodies(moment.picture, &moment.whole());
        examine(found, lone_hand_size, people, networks, moment, context);
        if let Some(closer) = self.closer_look(people, moment, context) {
            let found = networks.find_bodies(moment.picture, &closer);
            examine(found, lone_hand_size, people, networks, moment, context);
        }
    }

    /// The size of the largest hand that has lately been followed with no body, or 0.
    fn lone_hand_size(&mut self, people: &People, now_s: f64) -> f32 {
        self.largest_lone_hand = self.largest_lone_hand.filter(|&(_, seen_s)| now_s - seen_s < LONE_HAND_WITHIN_S);
        for hand in lone_hands(people) {
            if self.largest_lone_hand.is_none_or(|(size, _)| hand.size() > size) {
                self.largest_lone_hand = Some((hand.size(), now_s));
            }
        }
        self.largest_lone_hand.map_or(0.0, |(size, _)| size)
    }

    /// Round a body whose face has not been found, or else a tile if anybody small may have been missed.
    fn closer_look(&mut self, people: &People, moment: &Moment, context: &Context) -> Option<Crop> {
        /// In shoulder widths: enough to hold a head, a trunk and somebody beside them.
        const ROUND_A_BODY: f32 = 5.0;
        let now_s = moment.time_s;
        let is_doubted = |person: &&Person| {
            let is_unconfirmed =
                !person.is_confirmed() && (WANTED_S / 2.0..2.0 * ROUTINE_S).contains(&person.age_s(now_s));
            is_unconfirmed || now_s - person.alive_s() > 2.0 * ROUTINE_S
        };
        if let Some(body) = people.list.iter().filter(is_doubted).find_map(Person::body) {
            let angle = Crop::of_body(body.frame[0], body.frame[1]).angle;
            return Some(Crop { centre: body.chest(), side: ROUND_A_BODY * body.size(), angle });
        }
        let is_far = people.bodies().any(|body| body.size() < FAR_SHOULDERS * moment.whole().side);
        let routine_s = if self.tiles_done < TILES.len() { 0.0 } else { FAR_TILE_S };
        if !(people.has_a_free_voice(context) || (is_far && take_turn(&mut self.tiled_s, routine_s, now_s))) {
            return None;
        }
        // On its side, the detector makes one lying body out of several who stand.
        let turns = if people.bodies().next().is_none() { TURNS.len() } else { 0 };
        let turn = self.tiles_done % (TILES.len() + turns);
        self.tiles_done = self.tiles_done.wrapping_add(1);
        Some(match TILES.get(turn) {
            Some(&corner) => {
                let tile = tile(corner.into(), moment, context);
                Crop { centre: chosen_place(moment, context).filter(|_| turn == 0).unwrap_or(tile.centre), ..tile }
            }
            None => Crop { angle: TURNS[turn - TILES.len()], ..moment.whole() },
        })
    }

    /// Whether a hand has just been lost that has no arm to lead back to it.
    fn misses_a_lone_hand(&mut self, people: &People, now_s: f64) -> bool {
        let count = lone_hands(people).count();
        if count < std::mem::replace(&mut self.lone_hands, count) && people.bodies().next().is_none() {
            self.lost_a_lone_hand_s = Some(now_s);
        }
        self.lost_a_lone_hand_s.is_some_and(|lost_s| now_s - lost_s < ROUTINE_S)
    }

    fn look_for_palms(&mut self, people: &mut People, networks: &mut Networks, moment: &Moment, context: &Context) {
        let whole = moment.whole();
        let is_missing = self.misses_a_lone_hand(people, moment.time_s);
        let routine_s = if people.bodies().next().is_some() { PALM_S } else { LONE_PALM_S };
        let (every_s, least_presence) =
            if is_missing { (MISSING_S, RETURNING_PRESENCE) } else { (routine_s, NEWCOMER_PRESENCE) };
        let lacks_a_near_hand = |person: &Person| {
            let is_near = person.body().is_none_or(|body| body.size() > PALM_SHOULDERS * whole.side);
            person.number.is_some() && is_near && person.hands.iter().count() < 2
        };
        let is_nobody_heard = people.list.iter().all(|person| person.number.is_none() && !person.is_confirmed());
        let is_wanted = is_nobody_heard || people.list.iter().any(lacks_a_near_hand);
        if !is_wanted || !take_turn(&mut self.looked_for_palms_s, every_s, moment.time_s) {
            return;
        }
        for palm in networks.find_palms(moment.picture, &whole).into_iter().take(MOST_CANDIDATES) {
            let is_it = |hand: &Hand| hand.palm().distance(palm.centre) < palm.crop.side / 4.0;
            let is_known = people.list.iter().any(|person| person.hands.iter().any(is_it));
            if is_known || !is_watched(palm.centre, moment, context) {
                continue;
            }
            // With nobody there, `auto` leaves a drawing of a hand, such as the demo's, to the follower of motion.
            let takes_a_drawing = context.settings.follow == Follow::Body || !people.list.is_empty();
            let counts = |hand: &Hand| hand.presence >= least_presence && (takes_a_drawing || is_shaded(hand, moment));
            if let Some(hand) = networks.hand(moment.picture, &palm.crop).filter(counts) {
                people.admit_hand(&hand, moment);
                people.identify_new(networks, moment, context);
            }
        }
    }
}

/// `corner` is from -1 to 1, across the region and down it.
fn tile(corner: Vec2, moment: &Moment, context: &Context) -> Crop {
    let region = context.settings.region;
    let [x, y] = region.place([0.5, 0.5]);
    let aspect = moment.picture.aspect;
    let centre = Vec2::new(aspect * if context.mirror { 1.0 - x } else { x }, y);
    let size = Vec2::new(region.width() * aspect, region.height());
    // A small region is drawn round somebody's chest or hands, and their face may lie outside it.
    let side = (TILE_SHARE * size.max_element()).max(TILE_SHARE / 2.0 * moment.whole().side);
    Crop { centre: centre + corner * (size - side).max(Vec2::ZERO) / 2.0, side, angle: 0.0 }
}

/// A real hand is shaded from joint to joint. In a drawing, most of the joints have one flat colour.
fn is_shaded(hand: &Hand, moment: &Moment) -> bool {
    /// Half of the joints' lumas lie within this share of each other only in a flat colour.
    const LEAST_SPREAD: f32 = 0.012;
    /// In the width of its owner's shoulders: a quarter of a finger's width, which averages noise away.
    const SPACING: f32 = 0.012;
    let level = moment.picture.level_for(SPACING * hand.size());
    let mut lumas = hand.points.map(|point| level.luma(point));
    lumas.sort_by(f32::total_cmp);
    let half = lumas.len() / 2;
    let is_flat = |run: &[f32]| run[half] - run[0] < LEAST_SPREAD * run[half];
    !lumas.windows(half + 1).any(is_flat)
}

fn lone_hands(people: &People) -> impl Iterator<Item = &Hand> {
    people.list.iter().filter(|person| person.body().is_none()).flat_map(|person| person.hands.iter())
}

fn can_be_new(body: &Body) -> bool {
    body.presence >= NEWCOMER_PRESENCE && bones::can_begin(body)
}

/// Whether what the detector took for a face is a hand that is being followed.
fn is_a_hand(found: &FoundBody, people: &People) -> bool {
    let mut hands = people.list.iter().flat_map(|person| person.hands.iter());
    hands.any(|hand| hand.palm().distance(found.face) < PART_SHOULDERS * hand.size() / 2.0)
}

/// Confirms those who are followed, and admits newcomers, the nearest first.
fn examine(
    mut found: Vec<FoundBody>,
    lone_hand_size: f32,
    people: &mut People,
    networks: &mut Networks,
    moment: &Moment,
    context: &Context,
) {
    for person in &mut people.list {
        if person.body().is_some_and(|body| found.iter().any(|found| is_found(body, found))) {
            person.note_face(moment.time_s);
        }
    }
    found.retain(|found| !people.bodies().any(|body| is_found(body, found)) && !is_a_hand(found, people));
    found.sort_by(|a, b| b.hips.distance(b.rim).total_cmp(&a.hips.distance(a.rim)));
    // The chest is somewhere about halfway.
    found.retain(|found| {
        [0.4, 0.55, 0.7].iter().any(|&share| is_watched(found.hips.lerp(found.rim, share), moment, context))
    });
    for found in found.into_iter().take(MOST_CANDIDATES) {
        let Some(mut body) = networks.body(moment.picture, &Crop::of_body(found.hips, found.rim)) else { continue };
        // Where two are close, the model may answer with the one who is followed already.
        if people.bodies().any(|other| other.stand().is_same_body(&body.stand())) {
            let other = networks.body_among(moment.picture, &found.stand(), &people.neighbours(None));
            let Some(other) = other.filter(|other| is_found(other, &found) && !bones::is_lying(other)) else {
                continue;
            };
            body = other;
        }
        let is_a_forearm = bones::is_lying(&body) && lone_hand_size > HAND_TOO_LARGE * body.size();
        if can_be_new(&body) && !is_a_forearm {
            people.admit(body, true, moment, context);
        }
    }
}
