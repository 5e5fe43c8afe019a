//! The recent values of one quantity, to tell what it usually is.

use std::collections::VecDeque;

use crate::base::units::quantile;

/// A value is kept this often, for this long.
const EVERY_S: f64 = 0.099;
const MOST_VALUES: usize = 300;

#[derive(Default)]
pub struct History {
    values: VecDeque<f32>,
    added_s: f64,
    usual: f32,
}

impl History {
    /// Takes this frame's value. Gives the value that this share of the last half minute's lie below.
    pub fn usual(&mut self, value: f32, share: f32, time_s: f64) -> f32 {
        if value.is_finite() && (self.values.is_empty() || time_s - self.added_s >= EVERY_S) {
            if self.values.len() == MOST_VALUES {
                self.values.pop_front();
            }
            self.values.push_back(value);
            self.added_s = time_s;
            self.usual = quantile(self.values.iter().map(|&value| value.into()), share.into()).unwrap_or(0.0) as f32;
        }
        self.usual
    }
}
