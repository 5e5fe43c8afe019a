//! One person's two hands: each is followed by its own last landmarks, and the body says which is which.

use glam::Vec2;

use super::crop::Crop;
use super::moment::{LATEST_RUN_S, Moment, SOONEST_RUN_S};
use super::neighbours::Neighbours;
use super::networks::Networks;
use super::patch_shift;
use crate::base::body::point;
use crate::sensing::landmarks::{Body, Hand};

/// The body's wrist is worth a look from this visibility.
const POSSIBLE_WRIST: f32 = 0.1;
/// From the side, the model lays a hidden arm on the one that it sees. The hidden wrist is less visible by this much,
/// and within this many shoulder widths of the other.
const HIDDEN_ARM_MARGIN: f32 = 0.2;
const HIDDEN_ARM_REACH: f32 = 0.45;
/// With shoulders of fewer pixels, a hand is a smudge in which the hand model finds nothing, and whose pixels
/// cannot be told from those round it.
pub const LEAST_SHOULDER_PIXELS: f32 = 24.0;
/// Distances are in shoulder widths. Two palms nearer than this are one hand, found twice.
const SAME_HAND: f32 = 0.12;
/// A palm this far from where the body has it is another hand, or the body is wrong.
const ASTRAY: f32 = 0.45;
/// A hand that has been followed for this long is believed against the body, while it is this near to its elbow.
const ESTABLISHED_S: f32 = 0.3;
const FOREARM_REACH: f32 = 1.3;
/// Under a helper's hand the hand model may find nothing. The hand then goes by its pixels alone, for up to this long.
const LONGEST_HELD_S: f32 = 2.0;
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
    followed_s: f32,
    /// Since the model last found it.
    unfound_s: f32,
    /// The hand model's guess that it is a right hand, averaged since it was found.
    rightness: f32,
    /// The model's latest answer for [`Hands::fresh`], and its time.
    fingers: Option<(Hand, f64)>,
}

impl FollowedHand {
    fn new(hand: Hand) -> Self {
        Self {
            rightness: hand.rightness,
            hand,
            velocity: Vec2::ZERO,
            carried_s: 0.0,
            carried: Vec2::ZERO,
            disputed_since_s: None,
            followed_s: 0.0,
            unfound_s: 0.0,
            fingers: None,
        }
    }

    /// It is looked for where its pixels have gone, or else where its speed takes it. `None` if it is not there.
    fn follow(mut self, may_be_held: bool, networks: &mut Networks, moment: &Moment) -> Option<Self> {
        /// A hand that turns round is nearer to half its last step than to all of it.
        const TRUSTED_SHARE: f32 = 0.6;
        let last_palm = self.hand.palm();
        let guess = self.velocity * moment.elapsed_s;
        let patch = patch_shift::measure(moment, last_palm, self.hand.size(), guess);
        let step = if patch.is_lost() { TRUSTED_SHARE * guess } else { patch.shift };
        self.hand.points = self.hand.points.map(|point| point + step);
        self.carried += step;
        self.carried_s += moment.elapsed_s;
        self.unfound_s += moment.elapsed_s;
        let has_moved = self.carried.length() > WORTH_A_RUN * self.hand.size();
        if patch.is_lost() || self.carried_s >= if has_moved { SOONEST_RUN_S } else { LATEST_RUN_S } {
            let is_held = may_be_held && self.followed_s >= ESTABLISHED_S && patch.is_plainly_found();
            if let Some(hand) = networks.hand(moment.picture, &Crop::of_hand(&self.hand.points)) {
                self.hand = hand;
                self.unfound_s = 0.0;
            } else if !is_held || self.unfound_s > LONGEST_HELD_S {
                return None;
            }
            self.carried = Vec2::ZERO;
            self.carried_s = 0.0;
        }
        self.velocity = (self.hand.palm() - last_palm) / moment.elapsed_s;
        self.followed_s += moment.elapsed_s;
        self.rightness +=
            (self.hand.rightness - self.rightness) * moment.elapsed_s / (self.followed_s + moment.elapsed_s);
        Some(self)
    }

    /// Whether the body is sure that this side's hand is another. The hand has a history and the body's wrist has none, so a
    /// wrist that lags, as it does under a helper's hand, does not count against a hand that its arm can reach.
    fn is_disputed_by(&self, body: &Body, side: usize, moment: &Moment) -> bool {
        let is_in_reach = self.hand.palm().distance(body.points[point::ELBOWS[side]]) < FOREARM_REACH * body.size();
        let is_believed = self.followed_s >= ESTABLISHED_S && is_in_reach;
        is_the_other(body, side, &self.hand, moment) || (!is_believed && is_astray(body, side, &self.hand, moment))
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
    body.sure_palm(side).is_some_and(|palm| moment.picture.contains(palm))
}

/// Whether this side's wrist is only a guess that lies on the other arm's hand, which is at `palm`.
pub fn is_hidden_behind(body: &Body, side: usize, palm: Vec2) -> bool {
    body.wrist_visibility(side) + HIDDEN_ARM_MARGIN < body.wrist_visibility(1 - side)
        && body.palm(1 - side).distance(palm) < HIDDEN_ARM_REACH * body.size()
}

/// Whether the body is sure that a hand is not this side's but the other's.
fn is_the_other(body: &Body, side: usize, hand: &Hand, moment: &Moment) -> bool {
    let [own, other] = [side, 1 - side].map(|side| hand.palm().distance(body.palm(side)));
    let is_nearer = own > 2.0 * other + SAME_HAND * body.size().max(hand.size());
    is_nearer && is_sure_of(body, 1 - side, moment)
}

/// Whether the body is sure that this side's hand is somewhere else.
fn is_astray(body: &Body, side: usize, hand: &Hand, moment: &Moment) -> bool {
    hand.palm().distance(body.palm(side)) > ASTRAY * body.size().max(hand.size()) && is_sure_of(body, side, moment)
}

fn disputes(body: &Body, side: usize, hand: &Hand, moment: &Moment) -> bool {
    is_the_other(body, side, hand, moment) || is_astray(body, side, hand, moment)
}

impl Hands {
    pub fn get(&self, side: usize) -> Option<&Hand> {
        self.sides[side].as_ref().map(|followed| &followed.hand)
    }

    /// The hand with its fingers as they are in this frame, and not as they were at the model's last routine run.
    pub fn fresh(&mut self, side: usize, networks: &mut Networks, moment: &Moment) -> Option<Hand> {
        let followed = self.sides[side].as_mut()?;
        let fingers_s = followed.fingers.as_ref().map_or(f64::INFINITY, |(_, found_s)| moment.time_s - found_s);
        if followed.unfound_s == 0.0 {
            followed.fingers = Some((followed.hand.clone(), moment.time_s));
        } else if fingers_s >= SOONEST_RUN_S.into() {
            let found = networks.hand(moment.picture, &Crop::of_hand(&followed.hand.points));
            followed.fingers = found.map(|hand| (hand, moment.time_s));
        }
        let (fingers, _) = followed.fingers.as_ref()?;
        let shift = followed.hand.points[0] - fingers.points[0];
        Some(Hand { points: fingers.points.map(|point| point + shift), ..fingers.clone() })
    }

    pub fn is_disputed(&self) -> bool {
        self.sides.iter().flatten().any(|followed| followed.disputed_since_s.is_some())
    }

    /// How far each has gone in this frame.
    pub fn steps(&self, moment: &Moment) -> [Option<Vec2>; 2] {
        self.sides.each_ref().map(|followed| followed.as_ref().map(|followed| followed.velocity * moment.elapsed_s))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Hand> {
        (0..2).filter_map(|side| self.get(side))
    }

    /// Follows each by itself. Returns whether one was lost.
    pub fn follow(
        &mut self,
        body: Option<&Body>,
        neighbours: &Neighbours,
        networks: &mut Networks,
        moment: &Moment,
    ) -> bool {
        let has_a_helper =
            body.map(Body::stand).is_some_and(|own| neighbours.are_near(&own) && !neighbours.somebody_passes(&own));
        let count = self.iter().count();
        for slot in &mut self.sides {
            *slot = slot.take().and_then(|last| last.follow(has_a_helper, networks, moment));
        }
        self.drop_a_double(body);
        if body.is_none() {
            self.sort_by_handedness();
        }
        self.iter().count() < count
    }

    /// For a body on which the model has just run: it says which hand is which, and leads to those that are missing.
    pub fn match_to(&mut self, body: &Body, neighbours: &Neighbours, networks: &mut Networks, moment: &Moment) {
        self.settle_disputes(body, moment);
        self.give_to_the_near_arm(body);
        let now_s = moment.time_s;
        let plainer = usize::from(body.wrist_visibility(1) > body.wrist_visibility(0));
        for side in [plainer, 1 - plainer] {
            let is_due = |misses: Misses| {
                (now_s - misses.last_s) as f32 >= (RETRY_SHARE * (now_s - misses.first_s) as f32).min(LATEST_RETRY_S)
            };
            let is_settled = self.sides[side].as_ref().is_some_and(|followed| followed.disputed_since_s.is_none());
            if is_settled || !is_in_sight(body, side, moment) {
                self.misses[side] = None;
            } else if self.misses[side].is_none_or(is_due) {
                let crop = networks.recrop(moment.picture, &Crop::of_rough_hand(body.hand_points(side)));
                let found = networks.hand(moment.picture, &crop);
                let is_new = |hand: &Hand| !self.iter().any(|known| are_the_same(known, hand));
                if let Some(hand) = found.filter(|hand| is_new(hand) && !is_a_neighbours(hand, body, side, neighbours))
                {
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
            if !followed.is_disputed_by(body, side, moment) {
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

    /// From the side, the one hand that is seen belongs to the arm that is seen.
    fn give_to_the_near_arm(&mut self, body: &Body) {
        let is_misplaced = |side: usize| {
            self.sides[1 - side].is_none()
                && self.get(side).is_some_and(|hand| is_hidden_behind(body, side, hand.palm()))
        };
        if (0..2).any(is_misplaced) {
            self.sides.swap(0, 1);
        }
    }

    /// With no body to tell the sides, they are exchanged when the hand model's steady guesses and their places say so.
    /// Somebody who faces the camera mostly has their right hand on the picture's left.
    fn sort_by_handedness(&mut self) {
        /// Of the averaged guesses, which run from 0 to 1.
        const PLAINLY: f32 = 0.3;
        /// What it counts for, on that scale, when two hands are a shoulder width apart. Two sure guesses outweigh it.
        const PLACES_WORTH: f32 = 0.7;
        let crossing = self.get(0).zip(self.get(1)).map_or(0.0, |(left, right)| {
            ((right.palm().x - left.palm().x) / left.size().max(right.size())).clamp(-1.0, 1.0)
        });
        let rightness = |followed: &Option<FollowedHand>| {
            followed.as_ref().filter(|followed| followed.followed_s >= ESTABLISHED_S).map_or(0.5, |one| one.rightness)
        };
        if rightness(&self.sides[0]) + PLACES_WORTH * crossing > rightness(&self.sides[1]) + PLAINLY {
            self.sides.swap(0, 1);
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

    /// Takes a hand that was found by its palm alone, if it can be this person's.
    pub fn adopt(&mut self, hand: &Hand, body: Option<&Body>, moment: &Moment) {
        if self.iter().any(|own| are_the_same(own, hand)) {
            return;
        }
        let likelier = body.map_or(usize::from(hand.rightness > 0.5), |body| side_of(hand, body));
        let fits = |&side: &usize| {
            let suits = |body: &Body| {
                let ratio = hand.size() / body.size();
                ratio > NEAR_THE_LENS || (ratio > FAR_BEHIND && !disputes(body, side, hand, moment))
            };
            self.sides[side].is_none() && body.is_none_or(suits)
        };
        if let Some(side) = [likelier, 1 - likelier].into_iter().find(fits) {
            self.sides[side] = Some(FollowedHand::new(hand.clone()));
        }
    }
}

/// The side whose arm ends nearer.
fn side_of(hand: &Hand, body: &Body) -> usize {
    usize::from(body.distance_to_arm(1, hand.palm()) < body.distance_to_arm(0, hand.palm()))
}

/// Whether a hand that was found at this side's wrist is somebody else's. One that lies at both their wrists is shared.
fn is_a_neighbours(hand: &Hand, body: &Body, side: usize, neighbours: &Neighbours) -> bool {
    let own = hand.palm().distance(body.palm(side));
    own > 2.0 * neighbours.distance_to_a_palm(hand.palm()) + SAME_HAND * body.size()
        || neighbours.somebody_passes_before(&body.stand(), hand.palm())
        || (neighbours.somebody_passes_at(hand.palm()) && body.sure_palm(side).is_none())
}

/// Whether the hand model could find a hand at the end of this arm.
fn is_in_sight(body: &Body, side: usize, moment: &Moment) -> bool {
    let picture = moment.picture;
    (picture.contains(body.palm(side)) || picture.contains(body.points[point::INDEX_FINGERS[side]]))
        && body.wrist_visibility(side) >= POSSIBLE_WRIST
        && body.size() >= LEAST_SHOULDER_PIXELS * picture.pixel()
}
