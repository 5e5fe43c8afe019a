//! What a first reading of a table shows of its numbers.

use anyhow::Result;

use super::cells::Cells;
use crate::base::units::quantile;

/// Enough to know the usual one.
const MOST_STEPS: usize = 10_000;
/// What trackers write for both x and y when they have lost the point.
const STAND_INS: [f64; 7] = [0.0, -1.0, -99.0, -999.0, -9999.0, 9999.0, 99_999.0];
/// Such a place is a gap if it lies beyond this many others, by this share of their extent.
const ENOUGH_PLACES: usize = 30;
const BEYOND: f64 = 0.15;

/// The places of one point.
#[derive(Clone)]
pub struct Spread {
    pub low: [f64; 2],
    pub high: [f64; 2],
    pub count: usize,
    /// How many lie from 0 to 1.
    pub within_one: usize,
    pub gaps: usize,
    /// Those of `STAND_INS` that are gaps.
    pub stand_ins: Vec<f64>,
    /// From each row to the next.
    travel: f64,
    last: Option<[f64; 2]>,
    sums: [f64; 2],
    squares: f64,
}

impl Spread {
    fn new() -> Self {
        let (low, high) = ([f64::MAX; 2], [f64::MIN; 2]);
        Self {
            low,
            high,
            count: 0,
            within_one: 0,
            gaps: 0,
            stand_ins: Vec::new(),
            travel: 0.0,
            last: None,
            sums: [0.0; 2],
            squares: 0.0,
        }
    }

    fn add(&mut self, place: [f64; 2], times: usize) {
        for (axis, value) in place.into_iter().enumerate() {
            self.low[axis] = self.low[axis].min(value);
            self.high[axis] = self.high[axis].max(value);
            self.sums[axis] += value * times as f64;
            self.squares += value * value * times as f64;
        }
        self.travel += self.last.replace(place).map_or(0.0, |[x, y]| (place[0] - x).hypot(place[1] - y));
        self.count += times;
        self.within_one += if place.iter().all(|value| (0.0..=1.0).contains(value)) { times } else { 0 };
    }

    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|axis| (self.high[axis] - self.low[axis]).max(0.0))
    }

    pub fn mean_step(&self) -> f64 {
        self.travel / self.count.max(1) as f64
    }

    /// It grows with how far the point goes, and with how long it is seen.
    pub fn scatter(&self) -> f64 {
        self.squares - (self.sums[0].powi(2) + self.sums[1].powi(2)) / self.count.max(1) as f64
    }

    fn is_far_from(&self, value: f64) -> bool {
        let margin = BEYOND * self.size()[0].max(self.size()[1]);
        let is_beyond = |axis: usize| value < self.low[axis] - margin || value > self.high[axis] + margin;
        self.count >= ENOUGH_PLACES && (is_beyond(0) || is_beyond(1))
    }
}

pub struct Survey {
    /// One for each point.
    pub spreads: Vec<Spread>,
    pub earliest: f64,
    /// From one time to the next, and how many such steps there are.
    pub usual_step: f64,
    pub steps: usize,
    pub has_clock_times: bool,
}

impl Survey {
    /// Only the rows for which `is_wanted` count.
    pub fn of(cells: &mut Cells, is_wanted: impl Fn(&Cells) -> bool) -> Result<Self> {
        let mut spreads = vec![Spread::new(); cells.columns.points.len()];
        let mut stand_in_counts = vec![[0; STAND_INS.len()]; spreads.len()];
        let mut steps = Vec::new();
        let mut earliest = f64::MAX;
        let mut last = None;
        let mut has_clock_times = false;
        while let Some(time) = cells.advance()? {
            earliest = earliest.min(time);
            has_clock_times |= cells.is_a_clock();
            let step = last.replace(time).map(|last| time - last);
            steps.extend(step.filter(|&step| step > 0.0 && steps.len() < MOST_STEPS));
            if !is_wanted(cells) {
                continue;
            }
            for ((point, spread), counts) in cells.columns.points.iter().zip(&mut spreads).zip(&mut stand_in_counts) {
                match cells.place(point)? {
                    None => spread.gaps += 1,
                    Some(place) => match STAND_INS.iter().position(|&value| place == [value; 2]) {
                        Some(at) => counts[at] += 1,
                        None => spread.add(place, 1),
                    },
                }
            }
        }
        for (spread, counts) in spreads.iter_mut().zip(stand_in_counts) {
            for (value, count) in STAND_INS.into_iter().zip(counts).filter(|&(_, count)| count > 0) {
                if spread.is_far_from(value) {
                    spread.stand_ins.push(value);
                    spread.gaps += count;
                } else {
                    spread.add([value; 2], count);
                }
            }
        }
        let usual_step = quantile(steps.iter().copied(), 0.5).unwrap_or(0.0);
        Ok(Self { spreads, earliest, usual_step, steps: steps.len(), has_clock_times })
    }
}
