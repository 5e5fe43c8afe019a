//! What is remembered of one person, and how well an observation fits it.

use glam::Vec2;

use super::{Key, Looks, Observation, Stand};
use crate::base::units::approach;

/// Differences of looks. One person stays under the first nearly always. Over the second, they are covered or replaced.
const ALIKE: f32 = 0.22;
const CHANGED: f32 = 0.36;
/// Under this they are plainly uncovered, and their skeleton can be trusted. Otherwise it is trusted once in this long.
const PLAINLY_ALIKE: f32 = 0.08;
const UNTRUSTED_S: f32 = 0.7;
/// Looks are averaged over this long, so that a slow turn or a slow change of light is learnt.
const LEARNING_S: f32 = 3.0;

/// Distances are in shoulder widths. A chest is found within this reach of where it is expected, and the reach grows by
/// a brisk walk's speed while its person is unseen.
const REACH: f32 = 0.8;
const REACH_A_SECOND: f32 = 4.0;
/// A size changes by up to this factor at once, and by this much more for each second unseen.
const SIZE_RATIO: f32 = 1.6;
const SIZE_RATIO_A_SECOND: f32 = 0.5;
/// A body whose head and size are within these of a person's own is in that person's very place.
const SAME_PLACE: f32 = 0.4;
const SAME_PLACE_SIZE_RATIO: f32 = 1.25;
/// A hand lies within this distance of its owner's chest.
const ARMS_REACH: f32 = 2.6;
/// Somebody is alone when nobody else has been seen with them for this long.
const ALONE_AFTER_S: f32 = 5.0;

/// The cost of a fit counts a difference of looks of `ALIKE` as 1. An unbroken track is worth this much of it.
const UNBROKEN_WORTH: f32 = 0.4;
/// Looks add no more than this, so that any fit costs less than none.
const MOST_LOOKS_COST: f32 = 3.0;
/// The cost of a fit to a hand alone, which is above that of a body that fits well.
const HAND_COST: f32 = 2.0;

/// The chest's velocity is averaged over this long, and somebody hidden is expected to keep it for this long.
const VELOCITY_S: f32 = 0.3;
const COASTING_S: f32 = 0.6;
/// Shoulder widths a second. A slow walk is 1.5, and a lean in a chair is under this.
const WALKING_SPEED: f32 = 0.7;
/// Somebody has moved once their head or hands have gone this far, beyond a drift that noise could give.
const LEAST_TRAVEL: f32 = 0.1;
const DRIFT_A_SECOND: f32 = 0.05;
/// Nobody alive keeps head and hands still for this long. A poster may have seemed to move when somebody passed it.
const LONGEST_STILLNESS_S: f32 = 60.0;

/// Somebody who is seen, or lately was.
pub struct Known {
    pub key: Key,
    /// The track that last showed them.
    pub track: u32,
    pub stand: Stand,
    pub is_seen: bool,
    pub unseen_s: f32,
    /// For how long they have been seen without a break, and how long they were away before that.
    pub seen_s: f32,
    pub away_s: f32,
    /// For how long they have held a hand above their head.
    pub raised_s: f32,
    /// For how long their looks have suited another person better, and that person's them.
    pub mistaken_s: f32,
    /// `None` while only a hand of theirs has been seen.
    looks: Option<Looks>,
    learnt_s: f32,
    /// Their stand and velocity when their skeleton was last trusted, and how long ago that was.
    sure_stand: Stand,
    sure_velocity: Vec2,
    unsure_s: f32,
    /// In picture heights a second.
    velocity: Vec2,
    alone_s: f32,
    travel: f32,
    still_s: f32,
}

impl Known {
    pub fn new(key: Key, seen: &Observation) -> Self {
        Self {
            key,
            track: seen.track,
            stand: seen.stand,
            is_seen: true,
            unseen_s: 0.0,
            seen_s: 0.0,
            away_s: 0.0,
            raised_s: 0.0,
            mistaken_s: 0.0,
            looks: seen.looks.clone(),
            learnt_s: 0.0,
            sure_stand: seen.stand,
            sure_velocity: Vec2::ZERO,
            unsure_s: 0.0,
            velocity: Vec2::ZERO,
            alone_s: f32::INFINITY,
            travel: 0.0,
            still_s: f32::INFINITY,
        }
    }

    pub fn has_a_body(&self) -> bool {
        self.looks.is_some()
    }

    pub fn has_moved(&self) -> bool {
        self.still_s < LONGEST_STILLNESS_S
    }

    pub fn has_ever_moved(&self) -> bool {
        self.still_s.is_finite()
    }

    pub fn is_walking(&self) -> bool {
        self.has_a_body() && self.velocity.x.abs() > WALKING_SPEED * self.stand.size
    }

    pub fn is_alone(&self) -> bool {
        self.alone_s >= ALONE_AFTER_S
    }

    /// Where they have probably gone since they were last seen.
    pub fn expected_stand(&self) -> Stand {
        self.stand.shifted(self.velocity * self.unseen_s.min(COASTING_S))
    }

    /// `None` if either has no looks to compare.
    pub fn difference(&self, seen: &Observation) -> Option<f32> {
        self.looks.as_ref()?.difference(seen.looks.as_ref()?)
    }

    /// How badly the observation fits this person. `None` if it cannot be them.
    pub fn cost(&self, seen: &Observation) -> Option<f32> {
        let is_unbroken = self.is_seen && self.track == seen.track;
        if !self.has_a_body() || seen.looks.is_none() {
            return self.cost_by_a_hand(seen, is_unbroken);
        }
        let difference = self.difference(seen).unwrap_or(ALIKE);
        let distance = seen.stand.chest.distance(self.expected_stand().chest) / self.stand.size;
        let reach = REACH + REACH_A_SECOND * self.unseen_s;
        let size_ratio = seen.stand.size_ratio(&self.stand);
        let is_in_reach = distance < reach && size_ratio < SIZE_RATIO + SIZE_RATIO_A_SECOND * self.unseen_s;
        let is_in_their_place = seen.stand.head.distance(self.sure_stand.head) < SAME_PLACE * self.sure_stand.size
            && seen.stand.size_ratio(&self.sure_stand) < SAME_PLACE_SIZE_RATIO;
        let fits = if difference < ALIKE {
            // A film that loops, or a camera that is turned, takes somebody anywhere at once.
            is_in_reach || self.is_alone()
        } else if difference < CHANGED {
            is_in_their_place || (is_unbroken && (is_in_reach || self.is_alone()))
        } else {
            // Their own arm, or something that they hold, may cover them.
            is_in_their_place && is_unbroken && self.is_alone()
        };
        let cost = (difference / ALIKE).min(MOST_LOOKS_COST) + (distance / reach).min(1.0) + size_ratio.ln();
        fits.then_some(if is_unbroken { cost - UNBROKEN_WORTH } else { cost })
    }

    /// A hand has no looks, so it is taken for a known body's only while nobody else is about.
    fn cost_by_a_hand(&self, seen: &Observation, is_unbroken: bool) -> Option<f32> {
        let distance = seen.stand.chest.distance(self.stand.chest) / self.stand.size.max(seen.stand.size);
        let fits = match (self.has_a_body(), seen.looks.is_some()) {
            (true, _) => self.is_alone() && (is_unbroken || distance < ARMS_REACH),
            (false, true) => is_unbroken || distance < ARMS_REACH,
            (false, false) => true,
        };
        let cost = if seen.looks.is_some() { HAND_COST / 2.0 } else { HAND_COST };
        fits.then_some(if is_unbroken { cost - UNBROKEN_WORTH } else { cost })
    }

    /// `is_clear` says that nobody overlaps them, and `has_company` that anybody else is seen.
    pub fn see(&mut self, seen: &Observation, is_clear: bool, has_company: bool, elapsed_s: f32) {
        let is_alike = self.difference(seen).is_none_or(|difference| difference < ALIKE);
        if !self.is_seen {
            self.away_s = self.unseen_s;
            self.seen_s = 0.0;
        }
        if seen.looks.is_some() || !self.has_a_body() {
            self.move_to(seen);
        }
        if let Some(looks) = &seen.looks
            && (is_clear || !self.has_a_body())
        {
            self.learnt_s = (self.learnt_s + elapsed_s).min(LEARNING_S);
            self.looks.get_or_insert_default().learn(looks, elapsed_s / self.learnt_s.max(f32::EPSILON));
        }
        let travel = if is_alike { seen.speed * elapsed_s } else { 0.0 };
        self.travel = (self.travel + travel - DRIFT_A_SECOND * elapsed_s).clamp(0.0, 2.0 * LEAST_TRAVEL);
        self.still_s = if self.travel > LEAST_TRAVEL { 0.0 } else { self.still_s + elapsed_s };
        self.raised_s = (self.raised_s + if seen.raises_a_hand { elapsed_s } else { -2.0 * elapsed_s }).clamp(0.0, 1.0);
        self.alone_s = if has_company { 0.0 } else { self.alone_s + elapsed_s };
        self.seen_s += elapsed_s;
        self.track = seen.track;
        self.is_seen = true;
        self.unseen_s = 0.0;
    }

    fn move_to(&mut self, seen: &Observation) {
        let step = seen.stand.chest - self.stand.chest;
        if !self.has_a_body() || step.length() > (REACH + REACH_A_SECOND * self.unseen_s) * self.stand.size {
            self.velocity = Vec2::ZERO;
        } else if self.unseen_s > 0.0 {
            self.velocity = self.velocity.lerp(step / self.unseen_s, approach(self.unseen_s, VELOCITY_S));
        }
        self.stand = seen.stand;
        self.unsure_s += self.unseen_s.min(VELOCITY_S);
        let most = if self.unsure_s < UNTRUSTED_S { PLAINLY_ALIKE } else { ALIKE };
        if self.difference(seen).is_none_or(|difference| difference < most) {
            self.sure_stand = seen.stand;
            self.sure_velocity = self.velocity;
            self.unsure_s = 0.0;
        }
    }

    /// They are looked for where they last looked like themselves, and not where another body has drawn their track.
    pub fn miss(&mut self, has_company: bool) {
        if self.is_seen {
            self.stand = self.sure_stand.shifted(self.sure_velocity * self.unsure_s.min(COASTING_S));
            self.velocity = self.sure_velocity;
        }
        if has_company {
            self.alone_s = 0.0;
        }
        self.is_seen = false;
        self.raised_s = 0.0;
    }

    /// Takes the observation for them whatever it looks like.
    pub fn start_again(&mut self, seen: &Observation) {
        *self = Self { still_s: self.still_s, ..Self::new(self.key, seen) };
    }
}
