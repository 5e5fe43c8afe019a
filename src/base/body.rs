//! A person's body, as the rest of the program knows it.

use crate::base::signal::{Measure, Reading, Readings, Side, Signal};

/// A part that crosses its owner's shoulders in a second has the `motion` of a thing that crosses this share of the picture.
pub const PICTURE_WIDTHS_A_SHOULDER: f32 = 0.25;
/// The side of a part's box as a mover, in the width that the shoulders would have at its distance: a hand's length.
pub const PART_SHOULDERS: f32 = 0.5;

/// A part of the body that can be a mover. Sides are the person's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    LeftHand,
    RightHand,
    Head,
    LeftElbow,
    RightElbow,
    LeftKnee,
    RightKnee,
    LeftFoot,
    RightFoot,
}

impl Part {
    /// In the order of the variants.
    pub const NAMED: [(&str, Self); 9] = [
        ("left_hand", Self::LeftHand),
        ("right_hand", Self::RightHand),
        ("head", Self::Head),
        ("left_elbow", Self::LeftElbow),
        ("right_elbow", Self::RightElbow),
        ("left_knee", Self::LeftKnee),
        ("right_knee", Self::RightKnee),
        ("left_foot", Self::LeftFoot),
        ("right_foot", Self::RightFoot),
    ];
    /// Wherever there is one of something for each side, the left comes first.
    pub const HANDS: [Self; 2] = [Self::LeftHand, Self::RightHand];

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }

    /// The same part on the other side.
    pub fn opposite(self) -> Option<Self> {
        let (side, name) = self.name().split_once('_')?;
        let is_opposite = |other: &str| other.split_once('_').is_some_and(|other| other.0 != side && other.1 == name);
        Self::NAMED.into_iter().find(|(other, _)| is_opposite(other)).map(|(_, part)| part)
    }

    /// Its side, if it is a hand.
    pub fn hand_side(self) -> Option<Side> {
        Side::BOTH.into_iter().find(|&side| Self::HANDS[side as usize] == self)
    }
}

/// Whose part a mover is, and how they hold themselves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BodyPart {
    pub part: Part,
    /// From 1. It stays with one person.
    pub person: u32,
    pub posture: Posture,
}

impl BodyPart {
    /// Each angle of its posture that is a signal.
    fn angles(&mut self) -> impl Iterator<Item = (Signal, &mut Option<f32>)> {
        let Posture { arm_elevation_deg, elbow_bend_deg, shoulder_lift_deg, lean_forward_deg, .. } = &mut self.posture;
        let of_the_arm = self.part.hand_side().map(|side| {
            [
                (Measure::ArmElevation.on(side), arm_elevation_deg),
                (Measure::ElbowBend.on(side), elbow_bend_deg),
                (Measure::ShoulderLift.on(side), shoulder_lift_deg),
            ]
        });
        of_the_arm.into_iter().flatten().chain([(Measure::LeanForward.into(), lean_forward_deg)])
    }

    /// Its posture takes those of its owner's signals that are known.
    pub fn take_angles(&mut self, readings: &Readings) {
        for (signal, angle_deg) in self.angles() {
            *angle_deg = readings[signal].known().or(*angle_deg);
        }
        let lean_deg = readings[Measure::LeanSide].known().map(f32::abs);
        self.posture.trunk_lean_deg = lean_deg.or(self.posture.trunk_lean_deg);
    }

    /// For a track without signals: its owner's signals take the angles that they lack.
    pub fn give_angles(mut self, readings: &mut Readings) {
        for (signal, angle_deg) in self.angles() {
            if let Some(angle_deg) = angle_deg.filter(|_| readings[signal].known().is_none()) {
                readings[signal] = Reading::Known(angle_deg);
            }
        }
    }
}

/// What a track holds of a person's signals. Each is `None` unless it is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Posture {
    /// The width that the shoulders would have from the front, in picture heights.
    pub body_size: Option<f32>,
    /// For a hand: its upper arm from the trunk's line, 0 when it hangs.
    pub arm_elevation_deg: Option<f32>,
    /// For a hand: 0 when its arm is straight.
    pub elbow_bend_deg: Option<f32>,
    /// From upright, to either side.
    pub trunk_lean_deg: Option<f32>,
    /// From upright. Forward is positive.
    pub lean_forward_deg: Option<f32>,
    /// For a hand: how far the line of the shoulders rises towards its side, from square to the trunk.
    pub shoulder_lift_deg: Option<f32>,
    /// The angles are in space. In an older track they are flat: as seen in the picture's plane.
    pub is_in_space: bool,
}

/// A point of a body or a hand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Landmark {
    /// Fractions of the picture from the top left, after mirroring. A point may lie outside it.
    pub x: f32,
    pub y: f32,
    /// Away from the camera, in picture heights, from the hips or from a hand's wrist. It is the model's guess.
    pub z: f32,
    /// 0 to 1: how sure the model is that the point is in the picture and not hidden.
    pub visibility: f32,
}

pub const BODY_POINTS: usize = 33;
pub const HAND_POINTS: usize = 21;
pub const FACE_POINTS: usize = 468;

/// All the landmarks of one person in one frame, numbered as MediaPipe numbers them.
#[derive(Clone, Debug, PartialEq)]
pub struct Pose {
    pub person: u32,
    /// `None` when only a hand is in the picture.
    pub body: Option<[Landmark; BODY_POINTS]>,
    /// Each is `None` unless its fingers can be made out.
    pub hands: [Option<[Landmark; HAND_POINTS]>; 2],
    /// It is followed only while a signal needs it.
    pub face: Option<Box<[Landmark; FACE_POINTS]>>,
}

impl Pose {
    pub fn landmarks_mut(&mut self) -> impl Iterator<Item = &mut Landmark> {
        let face = self.face.iter_mut().flat_map(|face| face.iter_mut());
        self.body.iter_mut().flatten().chain(self.hands.iter_mut().flatten().flatten()).chain(face)
    }
}

/// Somebody who is seen in one frame, with a voice or without. Places are fractions of the picture, after mirroring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Somebody {
    /// The left, top, right and bottom of what is seen of them.
    pub bounds: [f32; 4],
    /// The middle of the head, or the nearest place to it in the picture. Choosing this place chooses them.
    pub head: [f32; 2],
    /// Their number in movers and poses. It is `None` while they have no voice.
    pub person: Option<u32>,
    /// By a click, by `tracking.choose`'s place, or by a raised hand. The nearest is heard without being chosen.
    pub is_chosen: bool,
}

impl Somebody {
    pub fn is_heard(&self) -> bool {
        self.person.is_some()
    }
}

/// Whether somebody has been chosen, and whether they are in sight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chosen {
    /// Nobody is chosen, and the nearest are heard.
    #[default]
    Nobody,
    /// Nobody is heard until somebody raises a hand, or comes to the place, as `tracking.choose` asks.
    Awaited,
    Seen,
    /// They are silent, and nobody else gets their voice.
    Hidden,
}

/// Everybody who is seen in one frame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Company {
    pub people: Vec<Somebody>,
    pub chosen: Chosen,
}

/// Numbers of the body's points. Pairs are left, then right.
pub mod point {
    pub const NOSE: usize = 0;
    pub const EYES: [usize; 2] = [2, 5];
    pub const MOUTH_CORNERS: [usize; 2] = [9, 10];
    pub const EARS: [usize; 2] = [7, 8];
    pub const SHOULDERS: [usize; 2] = [11, 12];
    pub const ELBOWS: [usize; 2] = [13, 14];
    pub const WRISTS: [usize; 2] = [15, 16];
    pub const LITTLE_FINGERS: [usize; 2] = [17, 18];
    pub const INDEX_FINGERS: [usize; 2] = [19, 20];
    pub const THUMBS: [usize; 2] = [21, 22];
    pub const HIPS: [usize; 2] = [23, 24];
    pub const KNEES: [usize; 2] = [25, 26];
    pub const ANKLES: [usize; 2] = [27, 28];
    pub const TOES: [usize; 2] = [31, 32];
}
