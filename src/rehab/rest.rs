//! Learning `mapping.least_movement`: how far somebody moves while they mean to keep still.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use crate::base::mover::Movers;
use crate::base::units::{quantile, rounded};
use crate::settings::Area;

/// Movement is measured within spans of this length, so that a slow drift does not count.
const SPAN_S: f64 = 1.0;
const FEWEST_PLACES: usize = 3;
/// The spans above this quantile may hold a slip of the tracker, or a start.
const USUAL_QUANTILE: f64 = 0.75;
/// A tremor's size changes from minute to minute.
const MARGIN: f64 = 1.5;
/// The least that is given, and the top of the setting's range.
const LIMITS: [f64; 2] = [0.01, 0.5];

/// The places of each mover during a rest.
#[derive(Default)]
pub struct Rest {
    /// By the mover's id, and by the number of the span.
    places: BTreeMap<u32, BTreeMap<u32, Vec<[f32; 2]>>>,
    start_s: Option<f64>,
}

impl Rest {
    pub fn add(&mut self, movers: &Movers) {
        let span = ((movers.time_s - *self.start_s.get_or_insert(movers.time_s)) / SPAN_S) as u32;
        for mover in &movers.list {
            self.places.entry(mover.id).or_default().entry(span).or_default().push([mover.x, mover.y]);
        }
    }

    /// The share of the `range` that covers the most restless mover.
    pub fn least_movement(&self, range: Area) -> Result<f32> {
        let extent = |places: &Vec<[f32; 2]>| {
            let [across, down] = [(0, range.width()), (1, range.height())].map(|(axis, side)| {
                let along = || places.iter().map(|place| place[axis]);
                (along().fold(f32::MIN, f32::max) - along().fold(f32::MAX, f32::min)) / side
            });
            f64::from(across.hypot(down))
        };
        let usual = |spans: &BTreeMap<u32, Vec<[f32; 2]>>| {
            quantile(spans.values().filter(|places| places.len() >= FEWEST_PLACES).map(extent), USUAL_QUANTILE)
        };
        let largest = self.places.values().filter_map(usual).reduce(f64::max);
        let least = MARGIN * largest.context("nothing was seen. Check that you are in the picture, and try again")?;
        ensure!(least <= LIMITS[1], "that moved over much of the range. Make the range larger, or try again at rest");
        Ok(rounded(least.max(LIMITS[0]), 3) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::mover::Mover;

    /// A hand that trembles at 5 Hz, sinks slowly and slips once, beside one that is still.
    fn rest_with(tremor: f32) -> Rest {
        let mut rest = Rest::default();
        for frame in 0..150u8 {
            let time_s = f32::from(frame) / 30.0;
            let y = 0.4 + tremor * (31.4 * time_s + 0.5).sin() + 0.004 * time_s + if frame == 70 { 0.3 } else { 0.0 };
            rest.add(&Movers::of(time_s.into(), &[Mover::at(0.5, y), Mover { id: 2, ..Mover::at(0.2, 0.2) }]));
        }
        rest
    }

    #[test]
    fn it_covers_the_tremor_in_shares_of_the_range_and_not_a_drift_or_a_slip() {
        let least = rest_with(0.015).least_movement(Area::WHOLE).unwrap();
        assert!((0.04..0.055).contains(&least), "{least}");
        let in_half = rest_with(0.015).least_movement(Area { bottom: 0.5, ..Area::WHOLE }).unwrap();
        assert!((in_half - 2.0 * least).abs() < 0.002);
        assert_eq!(rest_with(0.0).least_movement(Area::WHOLE).unwrap(), 0.01);
        assert!(rest_with(0.3).least_movement(Area::WHOLE).is_err());
        assert!(Rest::default().least_movement(Area::WHOLE).is_err());
    }
}
