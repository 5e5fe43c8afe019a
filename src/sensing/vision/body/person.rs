//! One person, from frame to frame.

use std::f32::consts::TAU;

use glam::Vec2;

use super::carry::carry_body;
use super::crop::Crop;
use super::hands::Hands;
use super::landmarks::{Body, Hand};
use super::moment::{LATEST_RUN_S, Moment, SOONEST_RUN_S};
use super::networks::Networks;
use super::parts::{Figure, Parts};
use crate::base::body::{Part, Pose};
use crate::base::mover::Mover;
use crate::base::units::{approach, lerp};
use crate::sensing::vision::follower::Context;

/// A size is steadied over this long: people come nearer slowly, and landmarks jitter fast.
const SIZE_S: f32 = 0.5;
/// The publisher's 1-euro filter for the crop, which would otherwise shake: the cutoff at rest, what each body height
/// a second adds to it, and the cutoff of that speed.
const CROP_RESTING_HZ: f32 = 0.01;
const CROP_HZ_A_SPEED: f32 = 10.0;
const CROP_SPEED_HZ: f32 = 1.0;

/// The two points that frame a body's next crop, steadied.
struct CropFrame {
    points: [Vec2; 2],
    raw: [Vec2; 2],
    velocities: [Vec2; 2],
}

impl CropFrame {
    fn new(points: [Vec2; 2]) -> Self {
        Self { points, raw: points, velocities: [Vec2::ZERO; 2] }
    }

    fn advance(&mut self, raw: [Vec2; 2], elapsed_s: f32) {
        let share = |hz: f32| approach(elapsed_s, 1.0 / (TAU * hz));
        let height = (2.0 * raw[0].distance(raw[1])).max(f32::EPSILON);
        for (at, point) in raw.into_iter().enumerate() {
            let velocity = (point - self.raw[at]) / (height * elapsed_s);
            self.velocities[at] = self.velocities[at].lerp(velocity, share(CROP_SPEED_HZ));
            let cutoff_hz = CROP_RESTING_HZ + CROP_HZ_A_SPEED * self.velocities[at].length();
            self.points[at] = self.points[at].lerp(point, share(cutoff_hz));
        }
        self.raw = raw;
    }
}

/// Somebody who is in the picture, or lately was. Of one at a laptop there may be only a hand.
pub struct Person {
    pub number: u32,
    body: Option<(Body, CropFrame)>,
    /// Since the body model last ran.
    carried_s: f32,
    pub hands: Hands,
    parts: Parts,
    /// Where their chest last was, and the width of their shoulders from the front. `None` until a body has been seen.
    pub last_stand: Option<(Vec2, f32)>,
    pub seen_s: f64,
    pub moved_s: f64,
    /// When the detector last agreed that there is a face.
    pub confirmed_s: f64,
    /// When they were last in the watched part of the picture.
    pub watched_s: f64,
}

pub fn wants_hands(context: &Context) -> bool {
    Part::HANDS.iter().any(|hand| context.settings.parts.contains(hand))
}

impl Person {
    pub fn new(number: u32, now_s: f64) -> Self {
        Self {
            number,
            body: None,
            carried_s: 0.0,
            hands: Hands::default(),
            parts: Parts::default(),
            last_stand: None,
            seen_s: now_s,
            moved_s: now_s,
            confirmed_s: now_s,
            watched_s: now_s,
        }
    }

    pub fn body(&self) -> Option<&Body> {
        self.body.as_ref().map(|(body, _)| body)
    }

    pub fn is_seen(&self) -> bool {
        self.body.is_some() || self.hands.iter().next().is_some()
    }

    pub fn lose_sight(&mut self) {
        self.body = None;
        self.hands = Hands::default();
        self.parts.lose_sight();
    }

    /// A body that a detector has led to in this frame.
    pub fn take_body(&mut self, body: Body, networks: &mut Networks, moment: &Moment, context: &Context) {
        if wants_hands(context) {
            self.hands.match_to(&body, networks, moment);
        }
        self.last_stand = Some((body.chest(), body.size()));
        self.confirmed_s = moment.time_s;
        self.watched_s = moment.time_s;
        self.carried_s = 0.0;
        let frame = CropFrame::new(body.frame);
        self.body = Some((body, frame));
    }

    /// Each model looks where its own last answer leads. The body's is the dearest, and runs only as often as it is needed.
    pub fn follow(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        if !wants_hands(context) {
            self.hands = Hands::default();
        }
        let has_lost_a_hand = self.hands.follow(self.body.as_ref().map(|(body, _)| body), networks, moment);
        let Some((mut body, mut frame)) = self.body.take() else { return };
        self.carried_s += moment.elapsed_s;
        let is_needed = has_lost_a_hand || self.hands.is_disputed() || self.parts.moves_by_the_body_model();
        let awaits_a_hand = wants_hands(context) && self.hands.iter().next().is_none();
        let wait_s = match (is_needed, awaits_a_hand) {
            (true, _) => SOONEST_RUN_S,
            (false, true) => 2.0 * SOONEST_RUN_S,
            (false, false) => LATEST_RUN_S,
        };
        if self.carried_s < wait_s {
            carry_body(&mut body, moment);
            self.body = Some((body, frame));
            return;
        }
        let Some(body) = networks.body(moment.picture, &Crop::of_body(frame.points[0], frame.points[1])) else {
            return;
        };
        frame.advance(body.frame, self.carried_s);
        let size = self.last_stand.map_or(body.size(), |(_, size)| size);
        self.last_stand = Some((body.chest(), lerp(size, body.size(), approach(self.carried_s, SIZE_S))));
        self.carried_s = 0.0;
        if wants_hands(context) {
            self.hands.match_to(&body, networks, moment);
        }
        self.body = Some((body, frame));
    }

    /// Returns whether the hand is now theirs.
    pub fn adopt(&mut self, hand: &Hand, moment: &Moment) -> bool {
        self.hands.adopt(hand, self.body.as_ref().map(|(body, _)| body), moment)
    }

    pub fn movers(&mut self, moment: &Moment, context: &mut Context) -> Vec<Mover> {
        let body = self.body.as_ref().map(|(body, _)| body);
        let size = self.last_stand.filter(|_| body.is_some()).map_or(0.0, |(_, size)| size);
        let movers =
            self.parts.movers(&Figure { person: self.number, body, hands: &self.hands, size }, moment, context);
        if self.is_seen() {
            self.seen_s = moment.time_s;
        }
        if movers.iter().any(|mover| mover.motion > 0.0) {
            self.moved_s = moment.time_s;
        }
        movers
    }

    pub fn pose(&self, aspect: f32) -> Pose {
        Pose {
            person: self.number,
            body: self.body().map(|body| body.landmarks(aspect)),
            hands: [0, 1].map(|side| self.hands.get(side).map(|hand| hand.landmarks(aspect))),
        }
    }
}
