//! Spagnol and Avanzini's near-field model, as evaluated by Tavazzi (University of Padova, 2014):
//! a gain and a high shelf for each ear.

use std::f32::consts::PI;

use super::response::Filter;
use crate::base::units::{db_to_gain, lerp};

/// The ears lie this far round from straight ahead.
pub const EAR_AZIMUTH_DEG: f32 = 100.0;
/// The least distance of a source, in head radii. Nearer than this the fitted curves have poles.
pub const LEAST_RHO: f32 = 1.25;
/// The radius of the head for which the coefficients were fitted.
const FITTED_RADIUS_M: f32 = 0.0875;
/// The shelf's least corner frequency. Two of its fits go negative for a distant source, where the shelf is flat.
const LOWEST_CORNER_HZ: f32 = 200.0;

/// The coefficients for every 10 degrees: `p11 p21 q11 q21`, `p12 p22 q12 q22`, `p13 p23 p33 q13 q23`.
#[derive(Clone)]
pub struct NearField([[f32; 13]; 19]);

impl NearField {
    /// The table corrects two misprints of the thesis: `q11` at 90 degrees, and `p23` at 180.
    pub fn new() -> Self {
        let mut rows = [[0.0; 13]; 19];
        for (row, line) in
            rows.iter_mut().zip(include_str!("../../../assets/near-field-coefficients.csv").lines().skip(1))
        {
            for (value, cell) in row.iter_mut().zip(line.split(',').skip(1)) {
                *value = cell.trim().parse().unwrap_or(f32::NAN);
            }
        }
        Self(rows)
    }

    /// The gain at DC and of the shelf in decibels, and the corner in kilohertz.
    fn fit(&self, row: usize, rho: f32) -> [f32; 3] {
        let [p11, p21, q11, q21, p12, p22, q12, q22, p13, p23, p33, q13, q23] = self.0[row];
        let below = |q1: f32, q2: f32| rho * rho + q1 * rho + q2;
        // At 120 degrees a pole at 1.959 and a zero all but cancel. Only the other pole is kept.
        let shelf_db = if row == 12 { p12 / (rho + q22 * p12 / p22) } else { (p12 * rho + p22) / below(q12, q22) };
        [(p11 * rho + p21) / below(q11, q21), shelf_db, (p13 * rho * rho + p23 * rho + p33) / below(q13, q23)]
    }

    pub fn filter(&self, incidence_deg: f32, rho: f32, radius_m: f32, rate_hz: f32) -> Filter {
        // The results are interpolated, never the coefficients.
        let row = ((incidence_deg / 10.0) as usize).min(17);
        let from = self.fit(row, rho);
        let to = self.fit(row + 1, rho);
        let [gain_db, shelf_db, corner_khz] =
            std::array::from_fn(|at| lerp(from[at], to[at], incidence_deg / 10.0 - row as f32));
        let corner_hz = (1000.0 * corner_khz * FITTED_RADIUS_M / radius_m).clamp(LOWEST_CORNER_HZ, 0.45 * rate_hz);
        let gain = db_to_gain(gain_db);
        let shelf = db_to_gain(shelf_db);
        let k = shelf * (PI * corner_hz / rate_hz).tan();
        // 1 + (V - 1) / 2 * (1 - all-pass), over one denominator.
        let b = (k - 1.0) / (k + 1.0);
        let high = 0.5 * (shelf - 1.0) * (1.0 - b);
        Filter { now: gain * (1.0 + high), last: gain * (b - high), feedback: -b }
    }
}
