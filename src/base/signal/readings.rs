//! What the signals are in one frame.

use std::ops::{Index, IndexMut};

use super::{Measure, Signal};
use crate::base::units::rounded;

/// Why a signal is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hindrance {
    /// No body is followed, nothing has asked for its model, or a file does not have it.
    NotFollowed,
    NoFaceModel,
    OutOfSight,
    /// It lies along the camera's line of sight.
    NeedsSideView,
    NeedsFrontView,
    TooFar,
    /// The hips or the feet are outside the picture.
    TooNear,
    /// The forearm's turn is measured from the plane in which the elbow bends.
    StraightArm,
}

impl Hindrance {
    /// What the person can do about it.
    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn advice(self) -> &'static str {
        match self {
            Self::NotFollowed => "not followed",
            Self::NoFaceModel => "needs the face model",
            Self::OutOfSight => "out of sight",
            Self::NeedsSideView => "turn side-on",
            Self::NeedsFrontView => "face the camera",
            Self::TooFar => "come nearer",
            Self::TooNear => "move back",
            Self::StraightArm => "bend the elbow",
        }
    }
}

/// One signal in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    Known(f32),
    /// It may be far out. The sound follows it, so as not to drop out, but nothing is measured or scored by it.
    Guessed(f32, Hindrance),
    Unknown(Hindrance),
}

impl Reading {
    /// A signals file holds this many decimals.
    const DECIMALS: i32 = 5;
    const ANGLE_DECIMALS: i32 = 2;

    /// For files, reports, scores and warnings.
    pub fn known(self) -> Option<f32> {
        if let Self::Known(value) = self { Some(value) } else { None }
    }

    /// For the sound.
    pub fn best_guess(self) -> Option<f32> {
        match self {
            Self::Known(value) | Self::Guessed(value, _) => Some(value),
            Self::Unknown(_) => None,
        }
    }

    #[cfg_attr(not(feature = "window"), allow(dead_code))]
    pub fn hindrance(self) -> Option<Hindrance> {
        match self {
            Self::Known(_) => None,
            Self::Guessed(_, hindrance) | Self::Unknown(hindrance) => Some(hindrance),
        }
    }

    /// Rounded as a file holds it, so that a video and its track give the same sound.
    fn tidied(self, measure: Measure) -> Self {
        let decimals = if measure.is_an_angle() { Self::ANGLE_DECIMALS } else { Self::DECIMALS };
        let round = |value: f32| rounded(value.into(), decimals) as f32;
        match self {
            Self::Known(value) if value.is_finite() => Self::Known(round(value)),
            Self::Guessed(value, hindrance) if value.is_finite() => Self::Guessed(round(value), hindrance),
            Self::Unknown(_) => self,
            _ => Self::Unknown(Hindrance::OutOfSight),
        }
    }
}

/// All the signals of one person in one frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Readings {
    /// `None` while nobody's body is followed. Only `activity` and the switches can then be known.
    pub person: Option<u32>,
    /// For each measure, the left and then the right. One without sides is at the left.
    values: [[Reading; 2]; Measure::ALL.len()],
}

impl Readings {
    pub fn unknown(person: Option<u32>) -> Self {
        Self { person, values: [[Reading::Unknown(Hindrance::NotFollowed); 2]; Measure::ALL.len()] }
    }

    /// What is not a number becomes unknown.
    pub fn set(&mut self, signal: impl Into<Signal>, reading: Reading) {
        let signal = signal.into();
        self[signal] = reading.tidied(signal.measure);
    }
}

impl<S: Into<Signal>> Index<S> for Readings {
    type Output = Reading;

    fn index(&self, signal: S) -> &Reading {
        let Signal { measure, side } = signal.into();
        &self.values[measure as usize][side.map_or(0, |side| side as usize)]
    }
}

impl IndexMut<Signal> for Readings {
    fn index_mut(&mut self, Signal { measure, side }: Signal) -> &mut Reading {
        &mut self.values[measure as usize][side.map_or(0, |side| side as usize)]
    }
}
