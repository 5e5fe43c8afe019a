//! What a first reading of a file shows of its numbers.

use anyhow::Result;

use super::cells::Cells;
use super::spread::Spread;
use crate::base::units::quantile;

/// Enough to know the usual one.
const MOST_STEPS: usize = 10_000;

/// The times of a file, in its own unit.
pub struct Times {
    pub earliest: f64,
    /// From each time to the next, for as many as are kept.
    steps: Vec<f64>,
    last: Option<f64>,
    /// Some are written as a clock shows them.
    pub has_clock: bool,
}

impl Times {
    pub fn new() -> Self {
        Self { earliest: f64::MAX, steps: Vec::new(), last: None, has_clock: false }
    }

    pub fn add(&mut self, time: f64) {
        self.earliest = self.earliest.min(time);
        let step = self.last.replace(time).map(|last| time - last);
        if let Some(step) = step.filter(|&step| step > 0.0 && self.steps.len() < MOST_STEPS) {
            self.steps.push(step);
        }
    }

    pub fn usual_step(&self) -> f64 {
        quantile(self.steps.iter().copied(), 0.5).unwrap_or(0.0)
    }

    pub fn steps(&self) -> usize {
        self.steps.len()
    }
}

pub struct Survey {
    /// One for each point.
    pub spreads: Vec<Spread>,
    pub times: Times,
    /// The table has Kinetone's own columns `time`, `x` and `y`, and also its `motion`.
    pub is_ours: bool,
    pub has_motion: bool,
}

impl Survey {
    /// Only the rows for which `is_wanted` count.
    pub fn of(cells: &mut Cells, is_wanted: impl Fn(&Cells) -> bool) -> Result<Self> {
        let mut spreads: Vec<Spread> = cells.columns.points.iter().map(|point| Spread::new(&point.name)).collect();
        let mut times = Times::new();
        while let Some(time) = cells.advance()? {
            times.add(time);
            times.has_clock |= cells.is_a_clock();
            if is_wanted(cells) {
                for (point, spread) in cells.columns.points.iter().zip(&mut spreads) {
                    spread.take(cells.place(point)?);
                }
            }
        }
        Ok(Self {
            spreads: spreads.into_iter().map(Spread::finish).collect(),
            times,
            is_ours: cells.columns.are_ours(&cells.table),
            has_motion: cells.table.column("motion").is_some(),
        })
    }
}
