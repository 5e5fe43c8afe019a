//! Fitting the range: the area that a person covers in a few seconds.

use anyhow::{Result, bail};

use super::exercise::Kind;
use super::swing::{LEAST_RAISE_DEG, Swing};
use crate::base::body::{BodyPart, Part, point};
use crate::base::mover::{Mover, Movers};
use crate::base::signal::Measure;
use crate::base::units::rounded;
use crate::settings::{Area, Fitted, PartRange};

pub const FIT_S: f64 = 8.0;
const FEWEST_PLACES: usize = 10;
/// This share of the places is left out at each side: slips of the tracker, and the last painful inch.
const OUTLIERS: f32 = 0.03;
/// A movement along one line still gets this much room across it, so that it does not magnify noise.
const LEAST_SIDE: f32 = 0.03;
const LEAST_PROPORTION: f32 = 0.3;
/// A part of a body must go this share of its own size, about two centimetres. Less is the follower's jitter.
const LEAST_TRAVEL: f32 = 0.1;
/// With fewer frames than this, three a second, it is not the person who has moved too little.
const FEWEST_FRAMES: usize = 24;

/// The places that a moving hand has been in, and how far its arm has been raised.
#[derive(Default)]
pub struct Fit {
    /// Their x and their y, each sorted.
    places: [Vec<f32>; 2],
    /// Whose they are, if that is one part of a body.
    owner: Option<BodyPart>,
    /// In picture heights.
    least_travel: f32,
    aspect: f32,
    midline: Option<f32>,
    elevation: Swing,
    frames: usize,
    start_s: Option<f64>,
}

impl Fit {
    /// It has not had a frame yet.
    pub fn is_empty(&self) -> bool {
        self.start_s.is_none()
    }

    fn is_owner(&self, body: BodyPart) -> bool {
        self.owner.is_some_and(|owner| owner.person == body.person && owner.part == body.part)
    }

    /// Gives the seconds since the first frame. Unless only `one_part` plays, the range is for all that move.
    pub fn add(&mut self, movers: &Movers, hand: Option<&Mover>, one_part: bool) -> f64 {
        self.frames += 1;
        self.aspect = movers.aspect;
        if let Some(hand) = hand.filter(|hand| hand.motion > 0.0) {
            // The other hand may be heard for a moment, before one is chosen.
            if one_part && hand.body.is_some_and(|body| !self.is_owner(body)) {
                self.owner = hand.body;
                self.places = Default::default();
                self.elevation = Swing::default();
            }
            self.least_travel = if hand.body.is_some() { LEAST_TRAVEL * hand.h } else { 0.0 };
            for (places, at) in self.places.iter_mut().zip([hand.x, hand.y]) {
                places.insert(places.partition_point(|&other| other < at), at);
            }
        }
        let body = hand.and_then(|hand| hand.body).filter(|&body| self.is_owner(body));
        self.elevation.add(movers.time_s, body.and_then(|body| body.posture.arm_elevation_deg));
        let pose = movers.poses.iter().find(|pose| body.is_some_and(|body| body.person == pose.person));
        if let Some(points) = pose.and_then(|pose| pose.body.as_ref()) {
            self.midline = Some(points[point::SHOULDERS[0]].x.midpoint(points[point::SHOULDERS[1]].x));
        }
        movers.time_s - *self.start_s.get_or_insert(movers.time_s)
    }

    /// `subject` is what was followed, for an error.
    pub fn outcome(&self, subject: &str) -> Result<Fitted> {
        let Some(range) = self.area() else {
            if self.frames < FEWEST_FRAMES {
                bail!("too few pictures came to fit the range. Close other programs, check the camera, and try again");
            }
            bail!(
                "too little movement was seen to fit the range, so it is as it was. \
                 Check that the {subject} is in the picture, move it further, and try again"
            );
        };
        let part = self.owner.map(|owner| owner.part);
        let degrees = self.elevation.whole(LEAST_RAISE_DEG).map(|ends| ends.map(f32::round));
        let arm =
            part.and_then(Part::hand_side).map(|side| (Kind::Raise.name(), Measure::ArmElevation.on(side), degrees));
        let midline = self.midline.unwrap_or(PartRange::USUAL_MIDLINE);
        Ok(Fitted { range, part, midline, signals: arm.into_iter().collect() })
    }

    /// `None` while too little movement has been seen.
    pub fn area(&self) -> Option<Area> {
        if self.places[0].len() < FEWEST_PLACES {
            return None;
        }
        let left_out = (self.places[0].len() as f32 * OUTLIERS) as usize;
        let spans = self.places.each_ref().map(|places| (places[left_out], places[places.len() - 1 - left_out]));
        let [across, down] = spans.map(|(low, high)| high - low);
        if (across * self.aspect).hypot(down) < self.least_travel {
            return None;
        }
        let least = spans.iter().fold(LEAST_SIDE, |least, (low, high)| least.max(LEAST_PROPORTION * (high - low)));
        let [[left, right], [top, bottom]] = spans.map(|(low, high)| {
            let half = 0.5 * (high - low).max(least);
            let middle = (0.5 * (low + high)).clamp(half, 1.0 - half);
            [middle - half, middle + half].map(|edge| rounded(edge.into(), 3) as f32)
        });
        Some(Area { left, top, right, bottom })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_hands_that_take_turns_share_the_range_unless_only_one_plays() {
        for (one_part, left) in [(false, 0.2), (true, 0.6)] {
            let mut fit = Fit::default();
            for (hand, x) in Part::HANDS.into_iter().zip([0.2, 0.6]) {
                for step in 0..=10u8 {
                    fit.add(&Movers::none(0.0), Some(&Mover::part(hand, x + 0.02 * f32::from(step), 0.5)), one_part);
                }
            }
            assert_eq!(fit.area().map(|area| [area.left, area.right]).unwrap(), [left, 0.8]);
        }
    }
}
