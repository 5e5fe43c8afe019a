//! What the landmark models say of one body or one hand in one frame.

use glam::Vec2;

use super::crop::Crop;
use crate::base::body::{BODY_POINTS, HAND_POINTS, Landmark, point};

/// Typical proportions of an adult, in shoulder widths. They give a size to someone who stands sideways, or to a hand alone.
const TRUNK_LENGTH: f32 = 1.5;
const PALM_LENGTH: f32 = 0.26;
const PALM_WIDTH: f32 = 0.18;

/// The body model's answer.
#[derive(Clone)]
pub struct Body {
    pub points: [Vec2; BODY_POINTS],
    pub depths: [f32; BODY_POINTS],
    pub visibilities: [f32; BODY_POINTS],
    /// The middle of the hips, and a point above the head, for [`Crop::of_body`].
    pub frame: [Vec2; 2],
    /// How sure the model is that there is a body at all.
    pub presence: f32,
}

impl Body {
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

    fn hand_points(&self, side: usize) -> [Vec2; 3] {
        [point::WRISTS, point::INDEX_FINGERS, point::LITTLE_FINGERS].map(|pair| self.points[pair[side]])
    }

    /// Roughly the middle of a palm.
    pub fn palm(&self, side: usize) -> Vec2 {
        self.hand_points(side).into_iter().sum::<Vec2>() / 3.0
    }

    pub fn wrist_visibility(&self, side: usize) -> f32 {
        self.visibilities[point::WRISTS[side]]
    }

    pub fn rough_hand(&self, side: usize) -> Crop {
        let [wrist, index, little] = self.hand_points(side);
        Crop::of_rough_hand(wrist, index, little)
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

fn landmark(place: Vec2, z: f32, visibility: f32, aspect: f32) -> Landmark {
    Landmark { x: place.x / aspect, y: place.y, z, visibility }
}
