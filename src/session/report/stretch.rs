//! From a noisy path to a smooth and evenly sampled one. Lengths are in picture heights.

use std::ops::Range;

use super::track::{BREAK_S, RawPoint};
use crate::base::units::quantile;

pub const RATE_HZ: f64 = 100.0;
/// The width of the smoothing, which passes what an arm can do and not a camera's jitter.
const SMOOTHING_S: f64 = 0.03;
/// A step that is this many times the usual one has frames missing.
const DROPOUT_STEPS: f64 = 2.5;
/// A whole movement fits between rows that are usually this far apart, so they tell nothing of noise or of jumps.
pub const SPARSE_STEP_S: f64 = 0.15;
/// A step is judged by the median of those this far to either side, so a snap may take two frames.
const SNAP_REACH: usize = 2;
/// A snap differs from that median by this many times its size, and this many times what the others do.
const SNAP_OVER_SPEED: f64 = 1.5;
const SNAP_OVER_SPREAD: f64 = 5.0;
/// In shoulder widths. Anything less is left to the smoothing.
const LEAST_SNAP: f64 = 0.02;

/// One moment of a smoothed path.
#[derive(Clone, Copy)]
pub struct Sample {
    pub time_s: f64,
    pub place: [f64; 3],
    pub speed: f64,
}

impl Sample {
    /// Without its depth.
    pub fn in_picture(&self) -> [f64; 2] {
        [self.place[0], self.place[1]]
    }
}

pub fn length([x, y, z]: [f64; 3]) -> f64 {
    x.hypot(y).hypot(z)
}

pub fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    length([0, 1, 2].map(|axis| a[axis] - b[axis]))
}

/// `None` for a single point.
pub fn usual_step_s(raw: &[RawPoint]) -> Option<f64> {
    quantile(raw.array_windows().map(|[a, b]| b.time_s - a.time_s), 0.5)
}

/// A stretch in which one mover was seen without a break, smoothed and evenly sampled.
pub struct Stretch {
    pub id: u32,
    /// There is at least one.
    pub samples: Vec<Sample>,
    /// The standard deviation of the raw places, and of each component of the smoothed velocity.
    pub noise: f64,
    pub speed_noise: f64,
}

impl Stretch {
    /// `raw` is not empty, and has rising times. A straight line is fitted around each moment, with Gaussian weights,
    /// so uneven frames need no special care and nothing is delayed. `shoulders` is their width in picture heights.
    pub fn new(raw: &[RawPoint], shoulders: f64) -> Self {
        let step_s = usual_step_s(raw).unwrap_or(SMOOTHING_S);
        // Depth is often noisier than the picture, and is 0 in a flat track.
        let noise = if step_s < SPARSE_STEP_S { noise_along(raw, 0..2).max(noise_along(raw, 2..3)) } else { 0.0 };
        let width_s = SMOOTHING_S.max(0.9 * step_s.min(0.07));
        let start_s = raw[0].time_s;
        let end_s = raw[raw.len() - 1].time_s;
        let times = (0..=((end_s - start_s) * RATE_HZ) as u64).map(|tick| start_s + tick as f64 / RATE_HZ);
        let speed_noise = noise * (step_s / (4.0 * std::f64::consts::PI.sqrt() * width_s.powi(3))).sqrt();
        let bridged = bridge_dropouts(raw, step_s.max(1.0 / RATE_HZ));
        let mut samples: Vec<Sample> = times.map(|time_s| fit_line(&bridged, time_s, width_s)).collect();
        if step_s < SPARSE_STEP_S
            && let Some(mended) = without_snaps(&bridged, shoulders)
        {
            for sample in &mut samples {
                sample.speed = fit_line(&mended, sample.time_s, width_s).speed;
            }
        }
        Self { id: raw[0].id, samples, noise, speed_noise }
    }
}

/// As a standard deviation. Third differences hold little of any movement, and of noise they have 20 times the power.
fn noise_along(raw: &[RawPoint], axes: Range<usize>) -> f64 {
    let thirds = raw.array_windows().flat_map(|[a, b, c, d]| {
        axes.clone().map(|axis| (a.place[axis] - 3.0 * (b.place[axis] - c.place[axis]) - d.place[axis]).abs())
    });
    quantile(thirds, 0.5).unwrap_or(0.0) / (0.6745 * 20f64.sqrt())
}

/// The mover is taken to have gone straight and evenly through each, so that its speed has no dip there.
fn bridge_dropouts(raw: &[RawPoint], step_s: f64) -> Vec<RawPoint> {
    let mut bridged = vec![raw[0]];
    for [from, to] in raw.array_windows() {
        let gap_s = to.time_s - from.time_s;
        if (DROPOUT_STEPS * step_s..BREAK_S).contains(&gap_s) {
            let steps = (gap_s / step_s).round();
            for step in 1..steps as u32 {
                let share = f64::from(step) / steps;
                let place = [0, 1, 2].map(|axis| from.place[axis] + share * (to.place[axis] - from.place[axis]));
                bridged.push(RawPoint { time_s: from.time_s + share * gap_s, place, ..*from });
            }
        }
        bridged.push(*to);
    }
    bridged
}

/// A follower that corrects itself snaps to a better place, which is no speed of the hand. This is the path with
/// each such step replaced by those around it (a Hampel filter), or `None` if it has none.
fn without_snaps(raw: &[RawPoint], shoulders: f64) -> Option<Vec<RawPoint>> {
    let velocities: Vec<[f64; 3]> = raw
        .array_windows()
        .map(|[a, b]| [0, 1, 2].map(|axis| (b.place[axis] - a.place[axis]) / (b.time_s - a.time_s)))
        .collect();
    let mut mended = raw.to_vec();
    let mut offset = [0.0; 3];
    for (at, &own) in velocities.iter().enumerate() {
        let around = &velocities[at.saturating_sub(SNAP_REACH)..velocities.len().min(at + SNAP_REACH + 1)];
        let usual = [0, 1, 2].map(|axis| quantile(around.iter().map(|velocity| velocity[axis]), 0.5).unwrap_or(0.0));
        let spread = quantile(around.iter().map(|&velocity| distance(velocity, usual)), 0.5).unwrap_or(0.0);
        let elapsed_s = raw[at + 1].time_s - raw[at].time_s;
        let excess = distance(own, usual);
        let is_snap = excess * elapsed_s > LEAST_SNAP * shoulders
            && excess > (SNAP_OVER_SPEED * length(usual)).max(SNAP_OVER_SPREAD * spread);
        for axis in 0..3 {
            if is_snap {
                offset[axis] += (own[axis] - usual[axis]) * elapsed_s;
            }
            mended[at + 1].place[axis] -= offset[axis];
        }
    }
    (offset != [0.0; 3]).then_some(mended)
}

fn fit_line(raw: &[RawPoint], time_s: f64, width_s: f64) -> Sample {
    // The rows on either side always count, however far away they are.
    let after = raw.partition_point(|row| row.time_s <= time_s).clamp(1.min(raw.len() - 1), raw.len() - 1);
    let from = raw.partition_point(|row| row.time_s < time_s - 3.5 * width_s).min(after.saturating_sub(1));
    let to = raw.partition_point(|row| row.time_s <= time_s + 3.5 * width_s).max(after + 1);
    let mut total = 0.0;
    let mut moment = 0.0;
    let mut spread = 0.0;
    let mut sums = [0.0; 3];
    let mut products = [0.0; 3];
    for row in &raw[from..to] {
        let offset = row.time_s - time_s;
        let weight = (-0.5 * (offset / width_s).powi(2)).exp().max(1e-4);
        total += weight;
        moment += weight * offset;
        spread += weight * offset * offset;
        for axis in 0..3 {
            sums[axis] += weight * row.place[axis];
            products[axis] += weight * offset * row.place[axis];
        }
    }
    let determinant = total * spread - moment * moment;
    let velocity = [0, 1, 2].map(|axis| {
        if determinant > 1e-18 { (total * products[axis] - moment * sums[axis]) / determinant } else { 0.0 }
    });
    Sample {
        time_s,
        place: [0, 1, 2].map(|axis| (sums[axis] - velocity[axis] * moment) / total),
        speed: length(velocity),
    }
}
