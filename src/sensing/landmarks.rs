//! What the landmark models say of a body, a hand or a face in one frame.
//!
//! Places are in picture heights from the top left, before mirroring. In space, x is to the right, y is down and z is
//! away, as somebody would have it who looked from the camera straight at the body or the hand.

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::base::body::{BODY_POINTS, FACE_POINTS, HAND_POINTS, Landmark, Pose, point};
use crate::base::signal::Hindrance;

/// Typical proportions of an adult, in shoulder widths. They give a size to someone who stands sideways, or to a hand alone.
const TRUNK_LENGTH: f32 = 1.5;
const PALM_LENGTH: f32 = 0.26;
const PALM_WIDTH: f32 = 0.18;
/// From the nose to the top of the head.
const HEAD_TOP: f32 = 0.4;
/// A point is seen from this visibility, and a wrist is believed from this.
const SEEN: f32 = 0.5;
const SURE_WRIST: f32 = 0.8;

/// The body model's answer.
#[derive(Clone)]
pub struct Body {
    pub points: [Vec2; BODY_POINTS],
    pub depths: [f32; BODY_POINTS],
    pub visibilities: [f32; BODY_POINTS],
    /// The model's guess at the points in space, from the middle of the hips. It dates from its last run.
    pub metres: [Vec3; BODY_POINTS],
    /// The middle of the hips, and a point above the head, which frame the model's next crop.
    pub frame: [Vec2; 2],
    /// How sure the model is that there is a body at all.
    pub presence: f32,
    /// Since the model ran, this side's hand has moved and its elbow's pixels were lost.
    pub has_stale_elbow: [bool; 2],
}

impl Body {
    pub fn seen_points(&self) -> impl Iterator<Item = Vec2> {
        self.points.into_iter().zip(self.visibilities).filter(|&(_, visibility)| visibility >= SEEN).map(|(at, _)| at)
    }

    pub fn middle_of(&self, [left, right]: [usize; 2]) -> Vec2 {
        self.points[left].midpoint(self.points[right])
    }

    pub fn chest(&self) -> Vec2 {
        self.middle_of(point::SHOULDERS)
    }

    pub fn shoulder_width(&self) -> f32 {
        self.points[point::SHOULDERS[0]].distance(self.points[point::SHOULDERS[1]])
    }

    /// How wide the shoulders would look from the front.
    pub fn size(&self) -> f32 {
        self.shoulder_width().max(self.chest().distance(self.middle_of(point::HIPS)) / TRUNK_LENGTH)
    }

    /// The wrist, the index finger and the little finger.
    pub fn hand_points(&self, side: usize) -> [Vec2; 3] {
        [point::WRISTS, point::INDEX_FINGERS, point::LITTLE_FINGERS].map(|pair| self.points[pair[side]])
    }

    /// Roughly the middle of a palm.
    pub fn palm(&self, side: usize) -> Vec2 {
        self.hand_points(side).into_iter().sum::<Vec2>() / 3.0
    }

    pub fn wrist_visibility(&self, side: usize) -> f32 {
        self.visibilities[point::WRISTS[side]]
    }

    pub fn sure_palm(&self, side: usize) -> Option<Vec2> {
        (self.wrist_visibility(side) >= SURE_WRIST).then(|| self.palm(side))
    }

    /// Whether a palm is higher than the top of the head.
    pub fn raises_a_hand(&self) -> bool {
        let head_top = self.points[point::NOSE].y - HEAD_TOP * self.size();
        (0..2).any(|side| self.wrist_visibility(side) >= SEEN && self.palm(side).y < head_top)
    }

    /// From the end of this arm, in shoulder widths. An arm that is not seen is taken to end at its shoulder.
    pub fn distance_to_arm(&self, side: usize, place: Vec2) -> f32 {
        let end = self.points[point::SHOULDERS[side]].lerp(self.palm(side), self.wrist_visibility(side));
        end.distance(place) / self.size()
    }

    pub fn distance_to_an_arm(&self, place: Vec2) -> f32 {
        self.distance_to_arm(0, place).min(self.distance_to_arm(1, place))
    }

    pub fn landmarks(&self, aspect: f32) -> [Landmark; BODY_POINTS] {
        std::array::from_fn(|at| landmark(self.points[at], self.depths[at], self.visibilities[at], aspect))
    }
}

/// The hand model's answer.
#[derive(Clone)]
pub struct Hand {
    pub points: [Vec2; HAND_POINTS],
    pub depths: [f32; HAND_POINTS],
    /// The model's guess at the points in space.
    pub metres: [Vec3; HAND_POINTS],
    pub presence: f32,
    /// The model's guess that it is a right hand. It is often wrong about small ones.
    pub rightness: f32,
}

impl Hand {
    /// The mean of the wrist and the four knuckles.
    pub fn palm(&self) -> Vec2 {
        [0, 5, 9, 13, 17].map(|at| self.points[at]).into_iter().sum::<Vec2>() / 5.0
    }

    /// How wide its owner's shoulders would look, if they were as near.
    pub fn size(&self) -> f32 {
        let length = self.points[0].distance(self.points[9]);
        let width = self.points[5].distance(self.points[17]);
        (length / PALM_LENGTH).max(width / PALM_WIDTH)
    }

    pub fn landmarks(&self, aspect: f32) -> [Landmark; HAND_POINTS] {
        std::array::from_fn(|at| landmark(self.points[at], self.depths[at], self.presence, aspect))
    }
}

/// The face model's answer.
#[derive(Clone)]
pub struct Face {
    /// Each with its depth. There are [`FACE_POINTS`].
    pub points: Vec<Vec3>,
}

impl Face {
    /// The outer corners of the left eye and of the right.
    pub const EYE_CORNERS: [usize; 2] = [263, 33];
    const NOSE: usize = 1;

    pub fn nose(&self) -> Vec2 {
        self.points[Self::NOSE].xy()
    }

    fn landmarks(&self, aspect: f32) -> [Landmark; FACE_POINTS] {
        std::array::from_fn(|at| landmark(self.points[at].xy(), self.points[at].z, 1.0, aspect))
    }
}

/// Where a hand's mover is, or would be if it were heard.
#[derive(Clone, Copy)]
pub struct Palm {
    pub place: Vec2,
    pub motion: f32,
    /// It goes by its pixels alone, since the body model has its arm wrong.
    pub is_coasting: bool,
}

/// All that is known of one person who has a voice.
#[derive(Clone)]
pub struct Landmarks {
    pub person: u32,
    /// `None` when only a hand is in the picture.
    pub body: Option<Body>,
    /// The width of the shoulders from the front, steadied.
    pub size: f32,
    pub hands: [Option<Hand>; 2],
    pub palms: [Option<Palm>; 2],
    pub face: Result<Face, Hindrance>,
}

impl Landmarks {
    pub fn pose(&self, aspect: f32) -> Pose {
        Pose {
            person: self.person,
            body: self.body.as_ref().map(|body| body.landmarks(aspect)),
            hands: self.hands.each_ref().map(|hand| hand.as_ref().map(|hand| hand.landmarks(aspect))),
            face: self.face.as_ref().ok().map(|face| Box::new(face.landmarks(aspect))),
        }
    }
}

fn landmark(place: Vec2, z: f32, visibility: f32, aspect: f32) -> Landmark {
    Landmark { x: place.x / aspect, y: place.y, z, visibility }
}
