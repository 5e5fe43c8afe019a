//! One person's two hands: each is followed by its own last landmarks, and the body says which is which.

use glam::Vec2;

use super::crop::Crop;
use super::landmarks::{Body, Hand};
use super::moment::{LATEST_RUN_S, Moment, SOONEST_RUN_S};
use super::networks::Networks;
use super::patch_shift;
use crate::base::body::point;

/// The body's wrist is worth a look from this visibility, and is believed from this.
const POSSIBLE_WRIST: f32 = 0.1;
const SURE_WRIST: f32 = 0.8;
/// With shoulders of fewer pixels, a hand is a smudge in which the hand model finds nothing.
const LEAST_SHOULDER_PIXELS: f32 = 24.0;
/// Distances are in shoulder widths. Two palms nearer than this are one hand, found twice.
const SAME_HAND: f32 = 0.12;
/// A palm this far from where the body has it is another hand, or the body is wrong.
const ASTRAY: f32 = 0.45;
/// The body model swaps the sides, or loses an arm, for a frame or two. It is overruled for this long.
const PATIENCE_S: f64 = 0.09;
/// A hand that looks this many times too large for its body is near the lens, where the body model cannot place it.
const NEAR_THE_LENS: f32 = 1.3;
/// One that looks smaller than this belongs to somebody behind.
const FAR_BEHIND: f32 = 0.55;

/// A hand whose pixels have gone less far than this since the hand model last ran is only carried along.
const WORTH_A_RUN: f32 = 0.015;
/// An arm on which no hand was found is tried again after this share of the time for which that has been so, or this long.
const RETRY_SHARE: f32 = 0.3;
const LATEST_RETRY_S: f32 = 0.25;

/// A hand whose fingers the model makes out.
struct FollowedHand {
    hand: Hand,
    /// In picture heights a second.
    velocity: Vec2,
    /// Since the model last ran on it: the time, and how far its pixels have gone.
    carried_s: f32,
    carried: Vec2,
    /// Since when the body has put this hand somewhere else.
    disputed_since_s: Option<f64>,
}

impl FollowedHand {
    fn new(hand: Hand) -> Self {
        Self { hand, velocity: Vec2::ZERO, carried_s: 0.0, carried: Vec2::ZERO, disputed_since_s: None }
    }

    /// It is looked for where its pixels have gone, or else where its speed takes it. `None` if it is not there.
    fn follow(mut self, networks: &mut Networks, moment: &Moment) -> Option<Self> {
        /// A hand that turns round is nearer to half its last step than to all of it.
        const TRUSTED_SHARE: f32 = 0.6;
        let last_palm = self.hand.palm();
        let guess = self.velocity * moment.elapsed_s;
        let patch = patch_shift::measure(moment, last_palm, self.hand.size(), guess);
        let step = if patch.is_lost() { TRUSTED_SHARE * guess } else { patch.shift };
        self.hand.points = self.hand.points.map(|point| point + step);
        self.carried += step;
        self.carried_s += moment.elapsed_s;
        let has_moved = self.carried.length() > WORTH_A_RUN * self.hand.size();
        if patch.is_lost() || self.carried_s >= if has_moved { SOONEST_RUN_S } else { LATEST_RUN_S } {
            self.hand = networks.hand(moment.picture, &Crop::of_hand(&self.hand.points))?;
            self.carried = Vec2::ZERO;
            self.carried_s = 0.0;
        }
        self.velocity = (self.hand.palm() - last_palm) / moment.elapsed_s;
        Some(self)
    }
}

/// The fruitless looks for a hand on one arm.
#[derive(Clone, Copy)]
struct Misses {
    first_s: f64,
    last_s: f64,
}

/// The left hand and the right.
#[derive(Default)]
pub struct Hands {
    sides: [Option<FollowedHand>; 2],
    misses: [Option<Misses>; 2],
}

fn are_the_same(a: &Hand, b: &Hand) -> bool {
    let apart: f32 = a.points.iter().zip(&b.points).map(|(a, b)| a.distance(*b)).sum::<f32>() / a.points.len() as f32;
    apart < SAME_HAND * a.size().max(b.size())
}

fn is_sure_of(body: &Body, side: usize, moment: &Moment) -> bool {
    body.wrist_visibility(side) >= SURE_WRIST && moment.picture.contains(body.palm(side))
}

/// Whether the body is sure that this side's hand is somewhere else.
fn disputes(body: &Body, side: usize, hand: &Hand, moment: &Moment) -> bool {
    let own = hand.palm().distance(body.palm(side));
    let other = hand.palm().distance(body.palm(1 - side));
    let size = body.size().max(hand.size());
    let is_the_other = own > 2.0 * other + SAME_HAND * size && is_sure_of(body, 1 - side, moment);
    is_the_other || (own > ASTRAY * size && is_sure_of(body, side, moment))
}

impl Hands {
    pub fn get(&self, side: usize) -> Option<&Hand> {
        self.sides[side].as_ref().map(|followed| &followed.hand)
    }

    pub fn is_disputed(&self) -> bool {
        self.sides.iter().flatten().any(|followed| followed.disputed_since_s.is_some())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Hand> {
        (0..2).filter_map(|side| self.get(side))
    }

    /// Follows each by itself. Returns whether one was lost.
    pub fn follow(&mut self, body: Option<&Body>, networks: &mut Networks, moment: &Moment) -> bool {
        let count = self.iter().count();
        for slot in &mut self.sides {
            *slot = slot.take().and_then(|last| last.follow(networks, moment));
        }
        self.drop_a_double(body);
        self.iter().count() < count
    }

    /// For a body on which the model has just run: it says which hand is which, and leads to those that are missing.
    pub fn match_to(&mut self, body: &Body, networks: &mut Networks, moment: &Moment) {
        self.settle_disputes(body, moment);
        let now_s = moment.time_s;
        for side in 0..2 {
            let is_due = |misses: Misses| {
                (now_s - misses.last_s) as f32 >= (RETRY_SHARE * (now_s - misses.first_s) as f32).min(LATEST_RETRY_S)
            };
            let is_settled = self.sides[side].as_ref().is_some_and(|followed| followed.disputed_since_s.is_none());
            if is_settled || !is_in_sight(body, side, moment) {
                self.misses[side] = None;
            } else if self.misses[side].is_none_or(is_due) {
                let crop = networks.recrop(moment.picture, &body.rough_hand(side));
                let found = networks.hand(moment.picture, &crop);
                if let Some(hand) = found.filter(|hand| !self.iter().any(|known| are_the_same(known, hand))) {
                    self.sides[side] = Some(FollowedHand::new(hand));
                }
                self.misses[side].get_or_insert(Misses { first_s: now_s, last_s: now_s }).last_s = now_s;
            }
        }
    }

    fn settle_disputes(&mut self, body: &Body, moment: &Moment) {
        let mut overruled = [None, None];
        for (side, slot) in self.sides.iter_mut().enumerate() {
            let Some(followed) = slot else { continue };
            if !disputes(body, side, &followed.hand, moment) {
                followed.disputed_since_s = None;
                continue;
            }
            let disputed_s = moment.time_s - *followed.disputed_since_s.get_or_insert(moment.time_s);
            let may_be_the_other = !disputes(body, 1 - side, &followed.hand, moment);
            let is_near_the_lens = followed.hand.size() > NEAR_THE_LENS * body.size();
            if disputed_s >= PATIENCE_S && (may_be_the_other || !is_near_the_lens) {
                overruled[side] = slot.take().filter(|_| may_be_the_other);
            }
        }
        for (side, followed) in overruled.into_iter().enumerate() {
            if let Some(followed) = followed
                && self.sides[1 - side].is_none()
            {
                self.sides[1 - side] = Some(FollowedHand::new(followed.hand));
            }
        }
    }

    /// When hands touch or cross, both crops may settle on one. It stays with the nearer wrist.
    fn drop_a_double(&mut self, body: Option<&Body>) {
        let [Some(left), Some(right)] = &self.sides else { return };
        if !are_the_same(&left.hand, &right.hand) {
            return;
        }
        let is_right = match body {
            Some(body) => side_of(&left.hand, body) == 1,
            None => right.hand.rightness > 0.5,
        };
        self.sides[usize::from(!is_right)] = None;
    }

    /// Takes a hand that was found by its palm alone, if it can be this person's. Returns whether it did.
    pub fn adopt(&mut self, hand: &Hand, body: Option<&Body>, moment: &Moment) -> bool {
        if self.iter().any(|own| are_the_same(own, hand)) {
            return true;
        }
        let likelier = body.map_or(usize::from(hand.rightness > 0.5), |body| side_of(hand, body));
        let fits = |&side: &usize| {
            let suits = |body: &Body| {
                let ratio = hand.size() / body.size();
                ratio > NEAR_THE_LENS || (ratio > FAR_BEHIND && !disputes(body, side, hand, moment))
            };
            self.sides[side].is_none() && body.is_none_or(suits)
        };
        let Some(side) = [likelier, 1 - likelier].into_iter().find(fits) else { return false };
        self.sides[side] = Some(FollowedHand::new(hand.clone()));
        true
    }
}

/// The side whose arm ends nearer. An arm that is not seen is taken to end at its shoulder.
fn side_of(hand: &Hand, body: &Body) -> usize {
    let distance = |side: usize| {
        let end = body.points[point::SHOULDERS[side]].lerp(body.palm(side), body.wrist_visibility(side));
        end.distance(hand.palm())
    };
    usize::from(distance(1) < distance(0))
}

/// Whether the hand model could find a hand at the end of this arm.
fn is_in_sight(body: &Body, side: usize, moment: &Moment) -> bool {
    let picture = moment.picture;
    (picture.contains(body.palm(side)) || picture.contains(body.points[point::INDEX_FINGERS[side]]))
        && body.wrist_visibility(side) >= POSSIBLE_WRIST
        && body.size() >= LEAST_SHOULDER_PIXELS * picture.pixel()
}
