//! What the person is shown during a fit or an exercise.

use crate::settings::Area;

/// A hand that is still is not the same as one that cannot be seen.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum HandState {
    Moving,
    #[default]
    Resting,
    Lost,
}

/// What to show the person. Places are in the picture.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "window"), allow(dead_code))]
pub struct Guidance {
    /// The score so far, or what to do in a fit.
    pub caption: String,
    /// One sentence that says what to do.
    pub instruction: String,
    /// The whole seconds until the exercise starts, while it has not.
    pub countdown: Option<u32>,
    pub hand: HandState,
    /// The area covered so far, while the range is being fitted.
    pub covered: Option<Area>,
    /// The target, with the share of its hold time that has passed.
    pub target: Option<([f32; 2], f32)>,
    /// The last target if it was hit, with the seconds since.
    pub hit: Option<([f32; 2], f32)>,
    /// The last target if it was missed, with the seconds since.
    pub miss: Option<([f32; 2], f32)>,
    /// In picture heights.
    pub radius: f32,
    pub line: Vec<[f32; 2]>,
    pub astray: bool,
    /// For an exercise with no target to show: a word for what is measured, and how far it has come, from 0 to 1.
    pub gauge: Option<(&'static str, f32)>,
    /// What a full gauge stands for, such as "52°". It may be empty.
    pub gauge_top: String,
    /// Why nothing counts at the moment, and what to do. It is empty if all is well.
    pub advice: &'static str,
}

impl Guidance {
    /// The place of a target that was missed a moment ago.
    pub fn recent_miss(&self) -> Option<[f32; 2]> {
        const SHOWN_S: f32 = 1.5;
        self.miss.filter(|(_, since_s)| *since_s < SHOWN_S).map(|(place, _)| place)
    }
}
