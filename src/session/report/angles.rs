//! A posture's angles over a session. An end of a range that may lie where the angle was withheld is not given.

use serde::Serialize;

use super::stretch::usual_step_s;
use super::track::{BREAK_S, RawPoint};
use crate::base::body::{Part, Posture};
use crate::base::signal::Measure;
use crate::base::units::{quantile, rounded};

/// Each value is the median of those this far to either side. It drops a few bad frames, and hardly lowers a turn's peak.
const MEDIAN_REACH_S: f64 = 0.2;
/// That reach in frames, at the least and at the most.
const MEDIAN_FRAMES: [usize; 2] = [2, 12];
/// A peak was seen whole if the angle has fallen this far on both sides before it is withheld.
const PEAK_DEPTH_DEG: f64 = 10.0;
/// A repetition rises and falls by that much, and by this share of the angle's whole range.
const REPETITION_SHARE: f64 = 0.25;
/// In shoulder widths. A hand that goes this much higher than at the arm's known peak has raised the arm further.
const HIGHER_HAND: f64 = 0.5;
/// The report tells of an angle that was withheld for more than this share of the time.
const MUCH_WITHHELD: f64 = 0.2;

/// Time and degrees.
type Line = Vec<(f64, f64)>;

/// The lowest and the highest of one angle, in degrees.
#[derive(Clone, Serialize)]
pub struct Angle {
    /// `None` if it may have been withheld.
    pub min: Option<f64>,
    pub max: f64,
    /// One for each time that it was known.
    #[serde(skip)]
    pub lines: Vec<Line>,
    /// The top of each repetition, as far as it was seen.
    #[serde(skip)]
    pub peaks: Vec<f64>,
}

/// An angle that was unknown for much of the time, or at its peak.
#[derive(Clone, Serialize)]
pub struct Withheld {
    pub angle: &'static str,
    /// Of the frames in which the part was seen.
    pub share: f64,
    pub peak: bool,
}

/// Each is `None` if it was never known, or if its peak may have been withheld.
#[derive(Clone, Default, Serialize)]
pub struct Angles {
    pub arm_elevation: Option<Angle>,
    pub elbow_bend: Option<Angle>,
    pub trunk_lean: Option<Angle>,
    pub lean_forward: Option<Angle>,
    pub shoulder_lift: Option<Angle>,
    /// How they were measured. It is `None` for a track with no angles.
    #[serde(rename = "angles")]
    pub kind: Option<AngleKind>,
    pub withheld: Vec<Withheld>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum AngleKind {
    Space,
    /// As seen in the picture's plane, by an earlier version.
    Flat,
}

impl Angles {
    pub fn of(part: Part, path: &[RawPoint]) -> Self {
        let is_in_space = path.iter().any(|point| point.posture.is_in_space);
        let mut angles = Self::default();
        let mut measure = |name: Option<Measure>, of: fn(&Posture) -> Option<f32>| {
            let course = Course::of(path, of, is_in_space);
            let follows_the_hand = name == Some(Measure::ArmElevation);
            let max = course.peak(1.0).filter(|&max| !follows_the_hand || !course.hides_a_higher_hand(max));
            let is_told = is_in_space && (max.is_none() || course.withheld_share > MUCH_WITHHELD);
            if let Some(name) = name.filter(|name| is_told && (part.hand_side().is_some() || !name.has_sides())) {
                let share = rounded(course.withheld_share, 2);
                angles.withheld.push(Withheld { angle: name.name(), share, peak: max.is_none() });
            }
            let min = course.peak(-1.0).map(|(_, degrees)| rounded(degrees, 1));
            let (_, max) = max?;
            Some(Angle { min, max: rounded(max, 1), peaks: course.repetition_peaks(max), lines: course.lines })
        };
        let arm_elevation = measure(Some(Measure::ArmElevation), |posture| posture.arm_elevation_deg);
        let elbow_bend = measure(Some(Measure::ElbowBend), |posture| posture.elbow_bend_deg);
        let trunk_lean = measure(None, |posture| posture.trunk_lean_deg);
        let lean_forward = measure(Some(Measure::LeanForward), |posture| posture.lean_forward_deg);
        let shoulder_lift = measure(None, |posture| posture.shoulder_lift_deg);
        let mut angles = Self { arm_elevation, elbow_bend, trunk_lean, lean_forward, shoulder_lift, ..angles };
        let has_any = angles.named().iter().any(|(_, angle)| angle.is_some());
        angles.kind = if is_in_space { Some(AngleKind::Space) } else { has_any.then_some(AngleKind::Flat) };
        angles
    }

    /// The arm's two come first.
    pub fn named(&self) -> [(&'static str, Option<&Angle>); 5] {
        [
            ("Arm elevation", self.arm_elevation.as_ref()),
            ("Elbow bend", self.elbow_bend.as_ref()),
            (if self.are_flat() { "Trunk lean" } else { "Lean sideways" }, self.trunk_lean.as_ref()),
            ("Lean forward", self.lean_forward.as_ref()),
            ("Shoulder lift", self.shoulder_lift.as_ref()),
        ]
    }

    pub fn are_flat(&self) -> bool {
        self.kind == Some(AngleKind::Flat)
    }
}

/// One angle over a part's path.
struct Course<'a> {
    path: &'a [RawPoint],
    lines: Vec<Line>,
    /// The runs of the path in which it is withheld for long enough to hide a peak.
    gaps: Vec<&'a [RawPoint]>,
    withheld_share: f64,
}

impl<'a> Course<'a> {
    /// A flat angle was never withheld for its doubt, so its gaps hide nothing more than they ever did.
    fn of(path: &'a [RawPoint], of: fn(&Posture) -> Option<f32>, is_in_space: bool) -> Self {
        let frames = usual_step_s(path).map_or(0.0, |step_s| (MEDIAN_REACH_S / step_s).round());
        let known: Line = path.iter().filter_map(|point| Some((point.time_s, of(&point.posture)?.into()))).collect();
        let reach = (frames as usize).clamp(MEDIAN_FRAMES[0], MEDIAN_FRAMES[1]).min(known.len().saturating_sub(1) / 2);
        let median = |window: &[(f64, f64)]| Some((window[reach].0, quantile(window.iter().map(|one| one.1), 0.5)?));
        let steady: Line = known.windows(2 * reach + 1).filter_map(median).collect();
        let is_gap = |run: &&[RawPoint]| {
            is_in_space && of(&run[0].posture).is_none() && run[run.len() - 1].time_s - run[0].time_s >= BREAK_S
        };
        Self {
            path,
            lines: steady.chunk_by(|a, b| b.0 - a.0 < BREAK_S).map(Vec::from).collect(),
            gaps: path.chunk_by(|a, b| of(&a.posture).is_some() == of(&b.posture).is_some()).filter(is_gap).collect(),
            withheld_share: 1.0 - known.len() as f64 / path.len() as f64,
        }
    }

    /// Whether a gap begins or ends at about this time. The median takes a little off a line's ends.
    fn has_a_gap_at(&self, time_s: f64) -> bool {
        let later = self.gaps.partition_point(|gap| gap[gap.len() - 1].time_s < time_s - BREAK_S);
        self.gaps.get(later).is_some_and(|gap| gap[0].time_s <= time_s + BREAK_S)
    }

    /// The time and the value of the highest angle that was seen whole, or with a `sign` of -1 of the lowest. There is
    /// none if the angle was known to go well beyond that.
    fn peak(&self, sign: f64) -> Option<(f64, f64)> {
        let higher = |a: &(f64, f64), b: &(f64, f64)| (sign * a.1).total_cmp(&(sign * b.1));
        let top = self.lines.iter().flatten().copied().max_by(higher)?;
        let is_near_the_top = |point: &(f64, f64)| sign * (top.1 - point.1) < PEAK_DEPTH_DEG;
        let is_whole = |hill: &&[(f64, f64)]| {
            is_near_the_top(&hill[0]) && !self.has_a_gap_at(hill[0].0) && !self.has_a_gap_at(hill[hill.len() - 1].0)
        };
        let runs = self.lines.iter().flat_map(|line| line.chunk_by(|a, b| is_near_the_top(a) == is_near_the_top(b)));
        runs.filter(is_whole).flatten().copied().max_by(higher)
    }

    /// In order of time. A last one that has not come down counts only if it is near the `highest`.
    fn repetition_peaks(&self, highest: f64) -> Vec<f64> {
        let points = || self.lines.iter().flatten().copied();
        let lowest = points().fold(highest, |lowest, point| lowest.min(point.1));
        let depth = PEAK_DEPTH_DEG.max(REPETITION_SHARE * (highest - lowest));
        let mut peaks = Vec::new();
        let mut valley = f64::MAX;
        let mut top: Option<(f64, f64)> = None;
        for point in points() {
            valley = valley.min(point.1);
            match top {
                Some(peak) if peak.1 - point.1 >= depth => {
                    peaks.push(peak);
                    top = None;
                    valley = point.1;
                }
                Some(peak) if point.1 > peak.1 => top = Some(point),
                None if point.1 - valley >= depth => top = Some(point),
                _ => {}
            }
        }
        peaks.extend(top.filter(|top| highest - top.1 < PEAK_DEPTH_DEG));
        peaks.retain(|&(time_s, degrees)| degrees <= highest && !self.has_a_gap_at(time_s));
        peaks.into_iter().map(|(_, degrees)| rounded(degrees, 1)).collect()
    }

    /// Whether the hand was well above its place at the `peak` while the angle was withheld.
    fn hides_a_higher_hand(&self, (peak_s, _): (f64, f64)) -> bool {
        let at_peak = &self.path[self.path.partition_point(|point| point.time_s < peak_s)];
        let higher = at_peak.place[1] - HIGHER_HAND * f64::from(at_peak.posture.body_size.unwrap_or(0.0));
        let share_higher = |gap: &&[RawPoint]| quantile(gap.iter().map(|point| point.place[1]), 0.25) < Some(higher);
        self.gaps.iter().any(share_higher)
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    /// A raise to each of these heights, with the angle withheld wherever `is_withheld` says for its number and degrees.
    fn raises(tops_deg: &[f64], is_withheld: fn(usize, f64) -> bool) -> Angles {
        let point = |frame: usize| {
            let time_s = frame as f64 / 30.0;
            let raise = frame / 120;
            let degrees = 10.0 + (tops_deg[raise] - 10.0) * (PI * time_s / 4.0).sin().powi(2);
            let arm_elevation_deg = Some(degrees as f32).filter(|_| !is_withheld(raise, degrees));
            let posture = Posture { body_size: Some(0.2), arm_elevation_deg, is_in_space: true, ..Posture::default() };
            RawPoint {
                time_s,
                place: [0.5, 0.5 + 0.3 * degrees.to_radians().cos(), 0.0],
                frame,
                posture,
                ..RawPoint::default()
            }
        };
        Angles::of(Part::RightHand, &(0..120 * tops_deg.len()).map(point).collect::<Vec<_>>())
    }

    #[test]
    fn each_repetition_has_its_peak_unless_that_was_withheld() {
        let peaks =
            |angles: Angles| angles.arm_elevation.unwrap().peaks.into_iter().map(f64::round).collect::<Vec<_>>();
        assert_eq!(peaks(raises(&[90.0, 50.0, 14.0, 80.0], |_, _| false)), [90.0, 50.0, 80.0]);
        assert_eq!(peaks(raises(&[90.0, 90.0], |raise, degrees| raise == 1 && degrees > 40.0)), [90.0]);
    }

    #[test]
    fn a_peak_is_given_only_if_it_was_seen_whole() {
        let range = |angles: Angles| angles.arm_elevation.map(|angle| (angle.min.map(f64::round), angle.max.round()));
        assert_eq!(range(raises(&[90.0, 90.0], |_, _| false)), Some((Some(11.0), 90.0)));
        assert_eq!(range(raises(&[90.0, 90.0], |_, degrees| degrees < 40.0)), Some((None, 90.0)));
        assert_eq!(
            range(raises(&[90.0, 90.0], |raise, degrees| raise == 1 && degrees > 40.0)),
            Some((Some(11.0), 90.0))
        );
        for hidden in [
            raises(&[90.0, 90.0], |_, degrees| degrees > 40.0),
            raises(&[50.0, 120.0], |raise, degrees| raise == 1 && degrees > 30.0),
        ] {
            assert!(
                hidden.arm_elevation.is_none()
                    && hidden.withheld[0].angle == "arm_elevation"
                    && hidden.withheld[0].peak
            );
        }
    }
}
