//! Fitting the range: the area that a person covers in a few seconds.

use anyhow::{Result, ensure};

use crate::base::mover::Mover;
use crate::base::units::rounded;
use crate::settings::Area;

pub const FIT_S: f64 = 8.0;
const FEWEST_PLACES: usize = 10;
/// This share of the places is left out at each side: slips of the tracker, and the last painful inch.
const OUTLIERS: f32 = 0.03;
/// A movement along one line still gets this much room across it, so that it does not magnify noise.
const LEAST_SIDE: f32 = 0.03;
const LEAST_PROPORTION: f32 = 0.3;

/// The places that a moving hand has been in.
#[derive(Default)]
pub struct Fit {
    /// Their x and their y, each sorted.
    places: [Vec<f32>; 2],
    /// Whose they are, if that is a part of a body.
    part_id: Option<u32>,
    start_s: Option<f64>,
}

impl Fit {
    /// It has not had a frame yet.
    pub fn is_empty(&self) -> bool {
        self.start_s.is_none()
    }

    /// Gives the seconds since the first frame. Unless only `one_part` plays, the range is for all that move.
    pub fn add(&mut self, now_s: f64, hand: Option<&Mover>, one_part: bool) -> f64 {
        if let Some(hand) = hand.filter(|hand| hand.motion > 0.0) {
            // The other hand may be heard for a moment, before one is chosen.
            if one_part && hand.body.is_some() && self.part_id != Some(hand.id) {
                self.part_id = Some(hand.id);
                self.places = Default::default();
            }
            for (places, at) in self.places.iter_mut().zip([hand.x, hand.y]) {
                places.insert(places.partition_point(|&other| other < at), at);
            }
        }
        now_s - *self.start_s.get_or_insert(now_s)
    }

    pub fn area(&self) -> Result<Area> {
        ensure!(
            self.places[0].len() >= FEWEST_PLACES,
            "too little movement was seen to fit the range. Check that the hand is in the picture, and try again"
        );
        let left_out = (self.places[0].len() as f32 * OUTLIERS) as usize;
        let spans = self.places.each_ref().map(|places| (places[left_out], places[places.len() - 1 - left_out]));
        let least = spans.iter().fold(LEAST_SIDE, |least, (low, high)| least.max(LEAST_PROPORTION * (high - low)));
        let [[left, right], [top, bottom]] = spans.map(|(low, high)| {
            let half = 0.5 * (high - low).max(least);
            let middle = (0.5 * (low + high)).clamp(half, 1.0 - half);
            [middle - half, middle + half].map(|edge| rounded(edge.into(), 3) as f32)
        });
        Ok(Area { left, top, right, bottom })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::body::Part;

    #[test]
    fn two_hands_that_take_turns_share_the_range_unless_only_one_plays() {
        for (one_part, left) in [(false, 0.2), (true, 0.6)] {
            let mut fit = Fit::default();
            for (hand, x) in Part::HANDS.into_iter().zip([0.2, 0.6]) {
                for step in 0..=10u8 {
                    fit.add(0.0, Some(&Mover::part(hand, x + 0.02 * f32::from(step), 0.5)), one_part);
                }
            }
            assert_eq!(fit.area().map(|area| [area.left, area.right]).unwrap(), [left, 0.8]);
        }
    }
}
