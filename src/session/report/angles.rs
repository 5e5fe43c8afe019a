//! A posture's angles over a session, as seen in the picture's plane.

use serde::Serialize;

use super::stretch::usual_step_s;
use super::track::{BREAK_S, RawPoint};
use crate::base::body::Posture;
use crate::base::units::{quantile, rounded};

/// Each value is the median of those this far to either side. It drops a few bad frames, and hardly lowers a turn's peak.
const MEDIAN_REACH_S: f64 = 0.2;
/// That reach in frames, at the least and at the most.
const MEDIAN_FRAMES: [usize; 2] = [2, 12];

/// The lowest and the highest of one angle, in degrees.
#[derive(Clone, Serialize)]
pub struct Angle {
    pub min: f64,
    pub max: f64,
    /// Time and degrees, in a line for each time that it was seen.
    #[serde(skip)]
    pub lines: Vec<Vec<(f64, f64)>>,
}

/// Each is `None` if its points were never seen.
#[derive(Clone, Default, Serialize)]
pub struct Angles {
    pub arm_elevation: Option<Angle>,
    pub elbow_bend: Option<Angle>,
    pub trunk_lean: Option<Angle>,
    pub shoulder_lift: Option<Angle>,
}

impl Angles {
    pub fn of(path: &[RawPoint]) -> Self {
        let frames = usual_step_s(path).map_or(0.0, |step_s| (MEDIAN_REACH_S / step_s).round());
        let reach = (frames as usize).clamp(MEDIAN_FRAMES[0], MEDIAN_FRAMES[1]);
        Self {
            arm_elevation: angle(path, reach, |posture| posture.arm_elevation_deg),
            elbow_bend: angle(path, reach, |posture| posture.elbow_bend_deg),
            trunk_lean: angle(path, reach, |posture| posture.trunk_lean_deg),
            shoulder_lift: angle(path, reach, |posture| posture.shoulder_lift_deg),
        }
    }

    pub fn named(&self) -> [(&'static str, Option<&Angle>); 4] {
        [
            ("Arm elevation", self.arm_elevation.as_ref()),
            ("Elbow bend", self.elbow_bend.as_ref()),
            ("Trunk lean", self.trunk_lean.as_ref()),
            ("Shoulder lift", self.shoulder_lift.as_ref()),
        ]
    }
}

fn angle(path: &[RawPoint], reach: usize, of: fn(&Posture) -> Option<f32>) -> Option<Angle> {
    let seen: Vec<(f64, f64)> =
        path.iter().filter_map(|point| Some((point.time_s, of(&point.posture)?.into()))).collect();
    let reach = reach.min(seen.len().checked_sub(1)? / 2);
    let median = |window: &[(f64, f64)]| Some((window[reach].0, quantile(window.iter().map(|seen| seen.1), 0.5)?));
    let steady: Vec<(f64, f64)> = seen.windows(2 * reach + 1).filter_map(median).collect();
    let degrees = || steady.iter().map(|&(_, degrees)| rounded(degrees, 1));
    Some(Angle {
        min: degrees().reduce(f64::min)?,
        max: degrees().reduce(f64::max)?,
        lines: steady.chunk_by(|a, b| b.0 - a.0 < BREAK_S).map(Vec::from).collect(),
    })
}
