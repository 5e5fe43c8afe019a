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
/// In shoulder widths: the longest step from frame to frame in which a part's pixels are reliably followed.
const LONGEST_CARRY: f32 = 0.06;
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
    /// It has run, and the hands have not been matched to its answer yet.
    has_new_arms: bool,
    pub hands: Hands,
    parts: Parts,
    /// Where their chest last was, and the width of their shoulders from the front. `None` until a body has been seen.
    pub last_stand: Option<(Vec2, f32)>,
    pub seen_s: f64,
    pub moved_s: f64,
    /// When the detector last agreed that there is a face.
    pub confirmed_s: f64,
    /// It has, at some time after they were found.
    pub is_confirmed: bool,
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
            has_new_arms: false,
            hands: Hands::default(),
            parts: Parts::default(),
            last_stand: None,
            seen_s: now_s,
            moved_s: now_s,
            confirmed_s: now_s,
            is_confirmed: false,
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

    /// Each model looks where its own last answer leads. The body's is the dearest, and runs now only if a part needs it.
    pub fn follow(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        if !wants_hands(context) {
            self.hands = Hands::default();
        }
        let has_lost_a_hand = self.hands.follow(self.body.as_ref().map(|(body, _)| body), networks, moment);
        self.carried_s += moment.elapsed_s;
        let is_too_fast = self.parts.fastest_by_the_body_model() * moment.elapsed_s > LONGEST_CARRY;
        let is_needed = has_lost_a_hand || self.hands.is_disputed() || is_too_fast;
        if moment.is_slow() || (is_needed && self.carried_s >= SOONEST_RUN_S) {
            self.run_body_model(networks, moment);
        } else if let Some((body, _)) = &mut self.body {
            carry_body(body, moment);
        }
        if moment.is_slow() || has_lost_a_hand {
            self.catch_up(networks, moment, context);
        }
    }

    /// The body model's routine run, if it is due, and the look for hands on the arms that it has just given.
    pub fn catch_up(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        let awaits_a_hand = wants_hands(context) && self.hands.iter().next().is_none();
        let wait_s = if self.parts.fastest_by_the_body_model() > 0.0 {
            SOONEST_RUN_S
        } else if awaits_a_hand {
            2.0 * SOONEST_RUN_S
        } else {
            LATEST_RUN_S
        };
        if self.carried_s >= wait_s {
            self.run_body_model(networks, moment);
        }
        if let Some((body, _)) = &self.body
            && self.has_new_arms
            && wants_hands(context)
        {
            self.hands.match_to(body, networks, moment);
        }
        self.has_new_arms = false;
    }

    fn run_body_model(&mut self, networks: &mut Networks, moment: &Moment) {
        let Some((_, mut frame)) = self.body.take() else { return };
        let Some(body) = networks.body(moment.picture, &Crop::of_body(frame.points[0], frame.points[1])) else {
            return;
        };
        frame.advance(body.frame, self.carried_s);
        let size = self.last_stand.map_or(body.size(), |(_, size)| size);
        self.last_stand = Some((body.chest(), lerp(size, body.size(), approach(self.carried_s, SIZE_S))));
        self.carried_s = 0.0;
        self.has_new_arms = true;
        self.body = Some((body, frame));
    }

    /// Returns whether the hand is now theirs.
    pub fn adopt(&mut self, hand: &Hand, moment: &Moment) -> bool {
        self.hands.adopt(hand, self.body.as_ref().map(|(body, _)| body), moment)
    }

    fn figure_and_parts(&mut self) -> (Figure<'_>, &mut Parts) {
        let body = self.body.as_ref().map(|(body, _)| body);
        let size = self.last_stand.filter(|_| body.is_some()).map_or(0.0, |(_, size)| size);
        (Figure { person: self.number, body, hands: &self.hands, size }, &mut self.parts)
    }

    /// A part that has been found since the frame's movers were given can then be heard in the very next one.
    pub fn note_new_parts(&mut self, moment: &Moment, context: &Context) {
        let (figure, parts) = self.figure_and_parts();
        parts.note_new(&figure, moment, context);
    }

    pub fn movers(&mut self, moment: &Moment, context: &mut Context) -> Vec<Mover> {
        let (figure, parts) = self.figure_and_parts();
        let movers = parts.movers(&figure, moment, context);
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
