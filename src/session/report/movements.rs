//! From a noisy path to its separate movements. Lengths are in picture heights.

use serde::Serialize;

use super::sparc::sparc;
use crate::base::units::{quantile, rounded};

pub const RATE_HZ: f64 = 100.0;
/// The width of the smoothing, which passes what an arm can do and not a camera's jitter.
const SMOOTHING_S: f64 = 0.03;
/// A movement lasts while its speed is above this share of its peak.
const EDGE_SHARE: f64 = 0.05;
/// Anything less is jitter. On a noisy path these rise with the noise.
const LEAST_PEAK_SPEED: f64 = 0.015;
const LEAST_EXTENT: f64 = 0.012;
const LEAST_DURATION_S: f64 = 0.12;
/// A peak of speed counts if it stands out by this share of the highest.
const PROMINENCE: f64 = 0.1;

/// Where a track has a mover at one time, before any smoothing.
#[derive(Clone, Copy)]
pub struct RawPoint {
    pub time_s: f64,
    pub place: [f64; 2],
}

/// One moment of a smoothed path.
#[derive(Clone, Copy)]
pub struct Sample {
    pub time_s: f64,
    pub place: [f64; 2],
    pub speed: f64,
}

/// The measures of one movement, from rest to rest.
#[derive(Clone, Debug, Serialize)]
pub struct Movement {
    pub mover: u32,
    pub start: f64,
    pub duration: f64,
    pub distance: f64,
    pub peak_speed: f64,
    pub mean_speed: f64,
    /// `None` if it ends where it began.
    pub path_ratio: Option<f64>,
    pub speed_peaks: usize,
    pub sparc: Option<f64>,
}

pub fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A stretch in which one mover was seen without a break, smoothed and evenly sampled.
pub struct Stretch {
    pub samples: Vec<Sample>,
    /// The standard deviation of the raw places, and of each component of the smoothed velocity.
    noise: f64,
    speed_noise: f64,
}

impl Stretch {
    /// `raw` has rising times. A straight line is fitted around each moment, with Gaussian weights,
    /// so uneven frames need no special care and nothing is delayed.
    pub fn new(raw: &[RawPoint]) -> Self {
        let step_s = quantile(raw.array_windows().map(|[a, b]| b.time_s - a.time_s), 0.5).unwrap_or(SMOOTHING_S);
        // Third differences hold little of any movement. Of noise they have 20 times the power.
        let thirds = raw.array_windows().flat_map(|[a, b, c, d]| {
            [0, 1].map(|axis| (a.place[axis] - 3.0 * (b.place[axis] - c.place[axis]) - d.place[axis]).abs())
        });
        let noise = if step_s < 0.15 { quantile(thirds, 0.5).unwrap_or(0.0) / (0.6745 * 20f64.sqrt()) } else { 0.0 };
        let width_s = SMOOTHING_S.max(0.9 * step_s.min(0.07));
        let start_s = raw[0].time_s;
        let end_s = raw[raw.len() - 1].time_s;
        let times = (0..=((end_s - start_s) * RATE_HZ) as u64).map(|tick| start_s + tick as f64 / RATE_HZ);
        let speed_noise = noise * (step_s / (4.0 * std::f64::consts::PI.sqrt() * width_s.powi(3))).sqrt();
        Self { samples: times.map(|time_s| fit_line(raw, time_s, width_s)).collect(), noise, speed_noise }
    }

    /// The fastest is found first, and takes in everything up to where its speed has fallen away.
    pub fn movements(&self, mover: u32) -> Vec<Movement> {
        let speed = |at: usize| self.samples[at].speed;
        let mut peaks: Vec<usize> =
            (0..self.samples.len()).filter(|&at| speed(at) > LEAST_PEAK_SPEED.max(4.5 * self.speed_noise)).collect();
        peaks.sort_by(|&a, &b| speed(b).total_cmp(&speed(a)));
        let mut taken = vec![false; self.samples.len()];
        let mut movements = Vec::new();
        for peak in peaks {
            if taken[peak] {
                continue;
            }
            let goes_on =
                |&at: &usize| !taken[at] && speed(at) >= (EDGE_SHARE * speed(peak)).max(1.5 * self.speed_noise);
            let span = peak - (0..peak).rev().take_while(goes_on).count()
                ..peak + (peak..taken.len()).take_while(goes_on).count();
            taken[span.clone()].fill(true);
            if let Some(movement) = self.measure(&self.samples[span], mover) {
                movements.push(movement);
            }
        }
        movements
    }

    fn measure(&self, samples: &[Sample], mover: u32) -> Option<Movement> {
        let first = samples.first()?;
        let last = samples.last()?;
        let duration = last.time_s - first.time_s;
        let straight = distance(first.place, last.place);
        let extent = samples.iter().map(|sample| distance(first.place, sample.place)).fold(0.0, f64::max);
        if duration < LEAST_DURATION_S || extent < LEAST_EXTENT.max(8.0 * self.noise) {
            return None;
        }
        let speeds: Vec<f64> = samples.iter().map(|sample| sample.speed).collect();
        let length: f64 = samples.array_windows().map(|[a, b]| distance(a.place, b.place)).sum();
        let peak_speed = speeds.iter().copied().fold(0.0, f64::max);
        Some(Movement {
            mover,
            start: rounded(first.time_s, 3),
            duration: rounded(duration, 3),
            distance: rounded(straight, 4),
            peak_speed: rounded(peak_speed, 4),
            mean_speed: rounded(length / duration, 4),
            path_ratio: (straight > 0.02 * length).then(|| rounded(length / straight, 4)),
            speed_peaks: count_peaks(&speeds, (PROMINENCE * peak_speed).max(4.0 * self.speed_noise)),
            sparc: sparc(&speeds, RATE_HZ).map(|sparc| rounded(sparc, 4)),
        })
    }
}

fn fit_line(raw: &[RawPoint], time_s: f64, width_s: f64) -> Sample {
    // The rows on either side always count, however far away they are.
    let after = raw.partition_point(|row| row.time_s <= time_s).clamp(1.min(raw.len() - 1), raw.len() - 1);
    let from = raw.partition_point(|row| row.time_s < time_s - 3.5 * width_s).min(after.saturating_sub(1));
    let to = raw.partition_point(|row| row.time_s <= time_s + 3.5 * width_s).max(after + 1);
    let mut total = 0.0;
    let mut moment = 0.0;
    let mut spread = 0.0;
    let mut sums = [0.0; 2];
    let mut products = [0.0; 2];
    for row in &raw[from..to] {
        let offset = row.time_s - time_s;
        let weight = (-0.5 * (offset / width_s).powi(2)).exp().max(1e-4);
        total += weight;
        moment += weight * offset;
        spread += weight * offset * offset;
        for axis in 0..2 {
            sums[axis] += weight * row.place[axis];
            products[axis] += weight * offset * row.place[axis];
        }
    }
    let determinant = total * spread - moment * moment;
    let velocity = [0, 1].map(|axis| {
        if determinant > 1e-18 { (total * products[axis] - moment * sums[axis]) / determinant } else { 0.0 }
    });
    Sample {
        time_s,
        place: [0, 1].map(|axis| (sums[axis] - velocity[axis] * moment) / total),
        speed: velocity[0].hypot(velocity[1]),
    }
}

fn count_peaks(speeds: &[f64], prominence: f64) -> usize {
    let mut count = 1;
    let mut rising = true;
    let mut turn = 0.0f64;
    for &speed in speeds {
        turn = if rising { turn.max(speed) } else { turn.min(speed) };
        if (speed - turn).abs() > prominence {
            rising = !rising;
            turn = speed;
            if rising {
                count += 1;
            }
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minimum_jerk(share: f64) -> f64 {
        let t = share.clamp(0.0, 1.0);
        t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t)
    }

    /// `x` is in picture widths. The noise is 0.0007 of the picture.
    fn movements(seed: u64, seconds: f64, x: impl Fn(f64) -> f64) -> Vec<Movement> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut noise = || 0.0007 * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
        let times = (0..(30.0 * seconds) as u32).map(|frame| f64::from(frame) / 30.0);
        Stretch::new(
            &times
                .map(|time_s| RawPoint { time_s, place: [(x(time_s) + noise()) * 4.0 / 3.0, 0.5 + noise()] })
                .collect::<Vec<_>>(),
        )
        .movements(1)
    }

    #[test]
    fn five_reaches_are_five_smooth_straight_movements() {
        for (seed, reach_s) in (0..24).zip([0.6, 1.0, 1.5, 2.5].into_iter().cycle()) {
            let period_s = reach_s + 1.0;
            let path = |time_s: f64| {
                (0..5)
                    .map(|k| 0.6 * (-1f64).powi(k) * minimum_jerk((time_s - 1.0 - f64::from(k) * period_s) / reach_s))
                    .sum::<f64>()
                    + 0.2
            };
            let found = movements(seed, 1.0 + 5.0 * period_s, path);
            assert_eq!(found.len(), 5, "{reach_s} s");
            for movement in found {
                assert!(
                    (movement.sparc.unwrap() + 1.41).abs() < 0.1
                        && movement.path_ratio.unwrap() < 1.03
                        && movement.speed_peaks == 1,
                    "{movement:?}"
                );
                assert!(
                    (movement.peak_speed * reach_s / 1.5 - 1.0).abs() < 0.1
                        && (movement.duration / reach_s - 0.88).abs() < 0.1,
                    "{movement:?}"
                );
            }
        }
    }

    #[test]
    fn two_overlapping_pushes_are_one_rougher_movement() {
        for seed in 0..10 {
            let smooth = movements(seed, 3.0, |time_s| 0.6 * minimum_jerk(time_s - 1.0));
            let pushed = movements(seed, 3.5, |time_s| {
                0.3 * (minimum_jerk((time_s - 1.0) / 0.8) + minimum_jerk((time_s - 1.6) / 0.8))
            });
            assert!(
                pushed.len() == 1
                    && pushed[0].speed_peaks == 2
                    && pushed[0].sparc.unwrap() < smooth[0].sparc.unwrap() - 0.2,
                "{pushed:?}"
            );
        }
    }

    #[test]
    fn noise_alone_is_no_movement() {
        assert!(movements(1, 120.0, |_| 0.5).is_empty());
    }
}
