//! One person's two hands: each is followed by its own last landmarks, and the body says which is which.

use glam::Vec2;

use super::crop::Crop;
use super::landmarks::{Body, Hand};
use super::moment::Moment;
use super::networks::Networks;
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
const PATIENCE_S: f32 = 0.25;
/// A hand that looks this many times too large for its body is near the lens, where the body model cannot place it.
const NEAR_THE_LENS: f32 = 1.3;
/// One that looks smaller than this belongs to somebody behind.
const FAR_BEHIND: f32 = 0.55;

/// A hand whose fingers the model makes out.
struct FollowedHand {
    hand: Hand,
    /// In picture heights a second.
    velocity: Vec2,
    /// For how long the body has put this hand somewhere else.
    disputed_s: f32,
    is_new: bool,
}

impl FollowedHand {
    fn new(hand: Hand) -> Self {
        Self { hand, velocity: Vec2::ZERO, disputed_s: 0.0, is_new: true }
    }
}

/// The left hand and the right.
#[derive(Default)]
pub struct Hands([Option<FollowedHand>; 2]);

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
        self.0[side].as_ref().map(|followed| &followed.hand)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Hand> {
        (0..2).filter_map(|side| self.get(side))
    }

    /// `body` is this frame's, and `last_body` the frame's before.
    pub fn follow(&mut self, body: Option<&Body>, last_body: Option<&Body>, networks: &mut Networks, moment: &Moment) {
        for side in 0..2 {
            let arm =
                body.zip(last_body).filter(|(now, last)| [now, last].iter().all(|body| is_sure_of(body, side, moment)));
            let arm_step = arm.map(|(now, last)| now.palm(side) - last.palm(side));
            self.0[side] = self.0[side].take().and_then(|last| follow_one(&last, arm_step, networks, moment));
        }
        if let Some(body) = body {
            self.settle_disputes(body, moment);
            for side in 0..2 {
                if self.0[side].is_none() {
                    self.0[side] = find_on_arm(body, side, networks, moment).map(FollowedHand::new);
                }
            }
        }
        self.drop_a_double(body);
    }

    fn settle_disputes(&mut self, body: &Body, moment: &Moment) {
        let mut overruled = [None, None];
        for (side, slot) in self.0.iter_mut().enumerate() {
            let Some(followed) = slot else { continue };
            let is_disputed = disputes(body, side, &followed.hand, moment);
            followed.disputed_s = if is_disputed { followed.disputed_s + moment.elapsed_s } else { 0.0 };
            let may_be_the_other = !disputes(body, 1 - side, &followed.hand, moment);
            let is_near_the_lens = followed.hand.size() > NEAR_THE_LENS * body.size();
            if followed.disputed_s > PATIENCE_S && (may_be_the_other || !is_near_the_lens) {
                overruled[side] = slot.take().filter(|_| may_be_the_other);
            }
        }
        for (side, followed) in overruled.into_iter().enumerate() {
            if let Some(followed) = followed
                && self.0[1 - side].is_none()
            {
                self.0[1 - side] = Some(FollowedHand::new(followed.hand));
            }
        }
    }

    /// When hands touch or cross, both crops may settle on one. It stays with the side that had it, or the nearer wrist.
    fn drop_a_double(&mut self, body: Option<&Body>) {
        let [Some(left), Some(right)] = &self.0 else { return };
        if !are_the_same(&left.hand, &right.hand) {
            return;
        }
        let is_right = match body {
            _ if left.is_new != right.is_new => left.is_new,
            Some(body) => side_of(&left.hand, body) == 1,
            None => right.hand.rightness > 0.5,
        };
        self.0[usize::from(!is_right)] = None;
    }

    /// Whether a hand could be in the picture that neither its own landmarks nor the body lead to.
    pub fn may_miss_one(&self, body: Option<&Body>, moment: &Moment) -> bool {
        (0..2).any(|side| self.0[side].is_none() && body.is_none_or(|body| !is_sure_of(body, side, moment)))
            || body.is_some_and(|body| body.size() > 0.4) && self.iter().count() < 2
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
            self.0[side].is_none() && body.is_none_or(suits)
        };
        let Some(side) = [likelier, 1 - likelier].into_iter().find(fits) else { return false };
        self.0[side] = Some(FollowedHand::new(hand.clone()));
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

/// It is looked for where its arm has gone, or else where its own speed takes it.
fn follow_one(
    last: &FollowedHand,
    arm_step: Option<Vec2>,
    networks: &mut Networks,
    moment: &Moment,
) -> Option<FollowedHand> {
    /// A hand that turns round is nearer to half its last step than to all of it.
    const TRUSTED_SHARE: f32 = 0.6;
    let own_step = last.velocity * moment.elapsed_s;
    let mut crop = Crop::of_hand(&last.hand.points);
    crop.centre +=
        arm_step.filter(|_| last.disputed_s == 0.0).map_or(TRUSTED_SHARE * own_step, |step| step.midpoint(own_step));
    let hand = networks.hand(moment.picture, &crop)?;
    let velocity = (hand.palm() - last.hand.palm()) / moment.elapsed_s;
    Some(FollowedHand { hand, velocity, disputed_s: last.disputed_s, is_new: false })
}

fn find_on_arm(body: &Body, side: usize, networks: &mut Networks, moment: &Moment) -> Option<Hand> {
    let picture = moment.picture;
    let is_in_sight = picture.contains(body.palm(side)) || picture.contains(body.points[point::INDEX_FINGERS[side]]);
    if !is_in_sight
        || body.wrist_visibility(side) < POSSIBLE_WRIST
        || body.size() < LEAST_SHOULDER_PIXELS * picture.pixel()
    {
        return None;
    }
    let crop = networks.recrop(picture, &body.rough_hand(side));
    networks.hand(picture, &crop)
}
