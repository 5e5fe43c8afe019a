//! One track: a body with its hands and face, followed from frame to frame by the landmark models.

use glam::Vec2;

use super::bones::{self, ArmGuard, SideGuard};
use super::carry::carry_body;
use super::colours::{Light, looks_of};
use super::crop_frame::CropFrame;
use super::face::FollowedFace;
use super::hands::Hands;
use super::identity::{Key, Observation, Stand};
use super::moment::{LATEST_RUN_S, Moment, SOONEST_RUN_S};
use super::neighbours::Neighbours;
use super::networks::Networks;
use super::parts::{Figure, MoverIds, Parts};
use super::picture::Picture;
use crate::base::body::Part;
use crate::base::mover::Mover;
use crate::base::signal::Hindrance;
use crate::base::units::{approach, lerp};
use crate::sensing::landmarks::{Body, Hand, Landmarks};
use crate::sensing::vision::follower::Context;

/// A size is steadied over this long: people come nearer slowly, and landmarks jitter fast.
const SIZE_S: f32 = 0.5;
/// In shoulder widths: the longest step from frame to frame in which a part's pixels are reliably followed.
const LONGEST_CARRY: f32 = 0.06;
/// The body model runs this seldom on somebody who has no voice and has been still for as long.
const RESTING_HELPER_S: f32 = 0.5;
/// Two finds of a face confirm a body if they are at least this far apart, and so not of one frame.
const CONFIRMING_S: f64 = 0.1;
/// A body's bounds reach this many shoulder widths beyond its landmarks, to hold the hair and the clothes.
const BOUNDS_MARGIN: f32 = 0.35;

/// Somebody who is in the picture. Of one at a laptop there may be only a hand.
pub struct Person {
    pub track: u32,
    /// `None` while it is not known who they are.
    pub key: Option<Key>,
    /// `None` unless they have a voice. Without one, their hands are placed by the body model alone.
    pub number: Option<u32>,
    pub neighbours: Neighbours,
    pub hands: Hands,
    /// When they were last in the watched part of the picture.
    pub watched_s: f64,
    body: Option<(Body, CropFrame)>,
    face: FollowedFace,
    /// The width of their shoulders from the front, steadied.
    size: f32,
    /// Since the body model last ran.
    carried_s: f32,
    /// The body model has run, and the hands have not been matched to its answer yet.
    has_new_arms: bool,
    side_guard: SideGuard,
    arm_guard: ArmGuard,
    parts: Parts,
    began_s: f64,
    moved_s: f64,
    /// When the detector first and last found their face.
    face_s: Option<[f64; 2]>,
    was_known: bool,
}

pub fn wants_hands(context: &Context) -> bool {
    context.needs.fingers || Part::HANDS.iter().any(|hand| context.settings.parts.contains(hand))
}

impl Person {
    pub fn new(track: u32, now_s: f64) -> Self {
        Self {
            track,
            key: None,
            number: None,
            neighbours: Neighbours::default(),
            hands: Hands::default(),
            watched_s: now_s,
            body: None,
            face: FollowedFace::default(),
            size: 0.0,
            carried_s: 0.0,
            has_new_arms: false,
            side_guard: SideGuard::default(),
            arm_guard: ArmGuard::default(),
            parts: Parts::default(),
            began_s: now_s,
            moved_s: now_s,
            face_s: None,
            was_known: false,
        }
    }

    pub fn body(&self) -> Option<&Body> {
        self.body.as_ref().map(|(body, _)| body)
    }

    /// `None` when the track has lost both body and hands.
    pub fn stand(&self) -> Option<Stand> {
        let of_a_hand = || self.hands.iter().next().map(|hand| Stand::of_a_hand(hand.palm(), hand.size()));
        self.body().map(Body::stand).or_else(of_a_hand)
    }

    /// The top left and the bottom right of what is in the picture of them.
    pub fn bounds(&self, picture: &Picture) -> [Vec2; 2] {
        let body = self.body().into_iter().flat_map(Body::seen_points);
        let points = body.chain(self.hands.iter().flat_map(|hand| hand.points));
        let start = self.stand().map_or(Vec2::ZERO, |stand| stand.head);
        let (least, most) = points.fold((start, start), |(least, most), point| (least.min(point), most.max(point)));
        let margin = BOUNDS_MARGIN * self.body().map_or(0.0, Body::size);
        [least - margin, most + margin].map(|corner| corner.clamp(Vec2::ZERO, Vec2::new(picture.aspect, 1.0)))
    }

    pub fn note_face(&mut self, now_s: f64) {
        self.face_s.get_or_insert([now_s; 2])[1] = now_s;
    }

    /// The detector has found their face twice.
    pub fn is_confirmed(&self) -> bool {
        self.body.is_some() && self.face_s.is_some_and(|[first_s, last_s]| last_s - first_s >= CONFIRMING_S)
    }

    /// The track is more than the model's guess at a place where somebody was looked for.
    pub fn is_credible(&self) -> bool {
        self.face_s.is_some() || self.was_known
    }

    pub fn age_s(&self, now_s: f64) -> f64 {
        now_s - self.began_s
    }

    /// When they last moved, or their face was last found.
    pub fn alive_s(&self) -> f64 {
        self.face_s.map_or(self.moved_s, |[_, last_s]| last_s.max(self.moved_s))
    }

    /// Starts the track on a body. `is_detected` says that a detector has led to it.
    pub fn take_body(&mut self, body: Body, is_detected: bool) {
        if is_detected {
            self.note_face(self.began_s);
        }
        self.size = body.size();
        let frame = CropFrame::new(body.frame);
        self.body = Some((body, frame));
    }

    /// Goes on with the hands of a track that had no body.
    pub fn take_over_from(&mut self, alone: Self) {
        self.hands = alone.hands;
        self.parts = alone.parts;
    }

    /// When a track slips to another person, its hands and paths are not that person's. If it is nobody known, it may
    /// be a wrong skeleton, so its face has to be found anew.
    pub fn set_key(&mut self, key: Option<Key>) {
        if self.key.is_some() && key != self.key {
            self.hands = Hands::default();
            self.parts = Parts::default();
            self.size = self.body().map_or(0.0, Body::size);
            self.face_s = self.face_s.filter(|_| key.is_some());
        }
        self.key = key;
        self.was_known |= key.is_some();
    }

    /// The hands of somebody who gets a voice are looked for at once.
    pub fn set_number(&mut self, number: Option<u32>, networks: &mut Networks, moment: &Moment, context: &Context) {
        if std::mem::replace(&mut self.number, number) != number {
            self.match_hands(networks, moment, context);
        }
    }

    fn uses_the_hand_model(&self, context: &Context) -> bool {
        self.number.is_some() && wants_hands(context)
    }

    pub fn observe(&self, picture: &Picture, light: &Light) -> Option<Observation> {
        Some(Observation {
            track: self.track,
            stand: self.stand()?,
            looks: self.body().map(|body| looks_of(body, picture, light)),
            is_detected: if self.body.is_some() { self.face_s.is_some() } else { !self.was_known },
            is_confirmed: self.is_confirmed(),
            speed: self.parts.fastest(),
            raises_a_hand: self.body().is_some_and(Body::raises_a_hand),
        })
    }

    /// Each model looks where its own last answer leads. The body's is the dearest, and runs now only if a part needs it.
    pub fn follow(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        if !self.uses_the_hand_model(context) {
            self.hands = Hands::default();
        }
        let has_lost_a_hand =
            self.hands.follow(self.body.as_ref().map(|(body, _)| body), &self.neighbours, networks, moment);
        self.carried_s += moment.elapsed_s;
        let is_too_fast = self.fastest_by_the_body_model(context) * moment.elapsed_s > LONGEST_CARRY;
        let is_needed = has_lost_a_hand || self.hands.is_disputed() || is_too_fast;
        let is_due = moment.is_slow() && self.carried_s >= self.routine_wait_s(moment, context);
        if is_due || (is_needed && self.carried_s >= SOONEST_RUN_S) {
            self.run_body_model(networks, moment);
        } else if let Some((body, _)) = &mut self.body {
            carry_body(body, self.hands.steps(moment), moment);
        }
        if moment.is_slow() || has_lost_a_hand {
            self.catch_up(networks, moment, context);
        }
    }

    fn fastest_by_the_body_model(&self, context: &Context) -> f32 {
        if self.number.is_some() { self.parts.fastest_by_the_body_model(&context.settings.parts) } else { 0.0 }
    }

    /// The time between two runs of the body model.
    fn routine_wait_s(&self, moment: &Moment, context: &Context) -> f32 {
        let is_passed = self.body().is_some_and(|body| self.neighbours.somebody_passes(&body.stand()));
        let awaits_a_hand = self.uses_the_hand_model(context) && self.hands.iter().next().is_none();
        if self.fastest_by_the_body_model(context) > 0.0 {
            SOONEST_RUN_S
        } else if awaits_a_hand || is_passed {
            2.0 * SOONEST_RUN_S
        } else if self.number.is_none() && moment.time_s - self.moved_s > f64::from(RESTING_HELPER_S) {
            RESTING_HELPER_S
        } else {
            LATEST_RUN_S
        }
    }

    /// The body model's routine run, if it is due, and the look for hands on the arms that it has just given.
    pub fn catch_up(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        if self.carried_s >= self.routine_wait_s(moment, context) {
            self.run_body_model(networks, moment);
        }
        if std::mem::take(&mut self.has_new_arms) {
            self.match_hands(networks, moment, context);
        }
    }

    fn match_hands(&mut self, networks: &mut Networks, moment: &Moment, context: &Context) {
        if let Some((body, _)) = &self.body
            && self.uses_the_hand_model(context)
        {
            self.hands.match_to(body, &self.neighbours, networks, moment);
        }
    }

    fn run_body_model(&mut self, networks: &mut Networks, moment: &Moment) {
        let Some((last, mut frame)) = self.body.take() else { return };
        let found = networks.body(moment.picture, &frame.crop());
        let Some(mut body) = found.filter(|body| bones::can_follow(&last, body, self.carried_s)) else { return };
        let palms = [0, 1].map(|side| self.hands.get(side).map(Hand::palm));
        self.side_guard.guard(&last, &mut body, palms, self.carried_s);
        self.arm_guard.guard(&last, &mut body, &self.neighbours, self.carried_s);
        frame.advance(body.frame, self.carried_s);
        self.size = lerp(self.size, body.size(), approach(self.carried_s, SIZE_S));
        self.carried_s = 0.0;
        self.has_new_arms = true;
        self.body = Some((body, frame));
    }

    /// Takes a hand that was found by its palm, if it can be theirs.
    pub fn adopt(&mut self, hand: &Hand, moment: &Moment) {
        self.hands.adopt(hand, self.body.as_ref().map(|(body, _)| body), moment);
    }

    fn figure_and_parts(&mut self) -> (Figure<'_>, &mut Parts) {
        let body = self.body.as_ref().map(|(body, _)| body);
        let size = if body.is_some() { self.size } else { 0.0 };
        (Figure { body, hands: &self.hands, neighbours: &self.neighbours, size }, &mut self.parts)
    }

    /// A part that has been found since the frame's movers were given can then be heard in the very next one.
    pub fn note_new_parts(&mut self, moment: &Moment, context: &Context) {
        let (figure, parts) = self.figure_and_parts();
        parts.note_new(&figure, moment, context);
    }

    pub fn advance_parts(&mut self, moment: &Moment, context: &Context) {
        let (figure, parts) = self.figure_and_parts();
        parts.advance(&figure, moment, context);
        if self.parts.fastest() > 0.0 {
            self.moved_s = moment.time_s;
        }
    }

    pub fn movers(&mut self, number: u32, ids: &mut MoverIds, moment: &Moment, context: &mut Context) -> Vec<Mover> {
        let (figure, parts) = self.figure_and_parts();
        parts.movers(&figure, number, ids, moment, context)
    }

    /// The face and the fingers are looked at here, as far as a signal needs them. That does not move any mover.
    pub fn landmarks(&mut self, person: u32, networks: &mut Networks, moment: &Moment, context: &Context) -> Landmarks {
        let body = self.body().cloned();
        match body.as_ref().filter(|_| context.needs.face && networks.has_face()) {
            Some(body) => self.face.follow(body, networks, moment),
            None => self.face = FollowedFace::default(),
        }
        let no_face = match (context.needs.face, networks.has_face()) {
            (false, _) => Hindrance::NotFollowed,
            (true, false) => Hindrance::NoFaceModel,
            (true, true) => Hindrance::OutOfSight,
        };
        let hands = [0, 1].map(|side| {
            if context.needs.fingers { self.hands.fresh(side, networks, moment) } else { self.hands.get(side).cloned() }
        });
        let face = self.face.face.clone().ok_or(no_face);
        Landmarks { person, body, size: self.size, hands, palms: self.parts.palms(moment), face }
    }
}
