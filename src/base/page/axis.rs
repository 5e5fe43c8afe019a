//! A plot's axis: at round numbers, or with a name for each place that has one.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::base::units::rounded;

/// A place on an axis, and its name.
pub type Tick = (f64, String);

/// The scale, and where it is labelled.
#[derive(Clone)]
pub struct Axis {
    range: Range<f64>,
    /// `None` for round numbers.
    ticks: Option<Vec<Tick>>,
}

impl Axis {
    pub fn numbered(range: Range<f64>) -> Self {
        Self { range, ticks: None }
    }

    /// `ticks` rise. One that is less than `gap_share` of the axis from the last is left out.
    pub fn named(range: Range<f64>, ticks: &[Tick], gap_share: f64) -> Self {
        let gap = gap_share * (range.end - range.start);
        let mut kept: Vec<Tick> = Vec::new();
        for tick in ticks.iter().filter(|(at, _)| (range.start..=range.end).contains(at)) {
            if kept.last().is_none_or(|(last, _)| tick.0 - last >= gap) {
                kept.push(tick.clone());
            }
        }
        Self { range, ticks: Some(kept) }
    }

    pub fn label(&self, value: f64) -> String {
        let named = self.ticks.iter().flatten().find(|(at, _)| *at == value);
        named.map_or_else(|| rounded(value, 4).to_string(), |(_, name)| name.clone())
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        match &self.ticks {
            Some(ticks) if hint.max_num_points() > 0 => ticks.iter().map(|&(at, _)| at).collect(),
            _ => RangedCoordf64::from(self.range()).key_points(hint),
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_would_touch_or_lie_outside_are_left_out() {
        let ticks = [-1.0, 0.0, 1.0, 4.0, 5.0, 10.0, 11.0].map(|at| (at, format!("at {at}")));
        let axis = Axis::named(0.0..10.0, &ticks, 0.2);
        assert_eq!(axis.key_points(7), [0.0, 4.0, 10.0]);
        assert_eq!(axis.label(4.0), "at 4");
    }
}
